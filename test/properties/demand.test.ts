import { expect, test } from "vitest";
import { explain } from "../explain/support.js";
import { aggregateProblem, FAMILY_NAMES } from "../oracle/aggregate-problems.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { Random } from "../oracle/random.js";
import { run } from "../support/run.js";
import { compiled } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

function textOf(seed: number): string {
  if (seed % 3 === 0) return aggregateProblem(seed, new Random(seed).pick(FAMILY_NAMES)).text;
  const program = plainProgram(seed);
  return programText({ ...program, outputs: program.outputs.slice(-1) });
}

/** The text with constraints that never match, but need every fact of every predicate. */
async function derivingAll(text: string): Promise<string> {
  const { predicates } = (await compiled(text)).program;
  const atoms = [...predicates.values()].map(({ name, arity }) => `${name}(${new Array(arity).fill("_")})`);
  return `${text}\nnever(1).\n${atoms.map((atom) => `#F :- ${atom}, not never(1).`).join("\n")}`;
}

test("a run that derives only what is in demand explains its output as a whole run does", OPEN_ENDED, async () => {
  await forSeeds(30, async (seed) => {
    const text = `${textOf(seed)}\n@explain("console").`;
    const [part, whole] = [await run(text, { maxFacts: 3000 }), await run(await derivingAll(text), { maxFacts: 3000 })];
    if (whole.exitCode !== 0) return "skipped: too large";
    expect(part.stdout, text).toBe(whole.stdout);
    return "agreed";
  });
});

test("so it explains why one fact holds, and why another does not", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(30, async (seed) => {
    const [text, random] = [textOf(seed), new Random(seed)];
    const { stdout, exitCode } = await run(text, { maxFacts: 3000 });
    const facts = stdout.split("\n").slice(0, -1);
    if (exitCode !== 0 || facts.length === 0) return "skipped: no facts or too many";
    // Half of one fact and half of another may hold or not.
    const [first, second] = [random.pick(facts), random.pick(facts)].map((fact) => fact.split(","));
    const fact =
      first.length === second.length && !stdout.includes("{") ? `${[first[0], ...second.slice(1)]}` : `${first}`;
    const [part, whole] = [await explain(text, fact), await explain(await derivingAll(text), fact)];
    expect(part, `${fact}\n${text}`).toEqual(whole);
    return facts.includes(fact) ? "holds" : "does not hold";
  });
  expectShare("holds", 0.3);
});
