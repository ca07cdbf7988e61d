import { expect, test } from "vitest";
import { compile, ExitCode, type Session } from "../api/library.js";
import type { Size } from "../oracle/data.js";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { type Atom, factText, type Program, programText } from "../oracle/program.js";
import { Random } from "../oracle/random.js";
import { valueProgram } from "../oracle/value-programs.js";
import { canonical } from "../oracle/values.js";
import { run } from "../support/run.js";
import { contains, sampled } from "../temporal/model.js";
import { rangeText } from "../temporal/programs.js";
import { expectEverywhere, expectFailureEverywhere, expectSameFacts } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

const STEPS = 300_000;
const TOO_LARGE = "skipped: too large";
const FAILS = "failed alike";

const sizeFor = (seed: number): Size => (seed % 8 === 0 ? "medium" : "tiny");
/** Every fourth is a plain program, which has the recursions and queries that the planner rewrites. */
const programFor = (seed: number) => (seed % 4 === 1 ? plainProgram(seed) : valueProgram(seed, sizeFor(seed)));

/** The output that the naive evaluator gives, or why there is none. */
function expected(program: Program): string[] | typeof TOO_LARGE | typeof FAILS {
  const model = evaluateNaively(program, { steps: STEPS });
  if (model.outcome === "too large") return TOO_LARGE;
  return model.outcome === "failed" ? FAILS : linesOf(model, program.outputs);
}

test("in batch, ranges, windows and computed keys give the naive evaluator's facts or error", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(60, async (seed) => {
    const program = valueProgram(seed, sizeFor(seed));
    const facts = expected(program);
    if (facts === FAILS) await expectFailureEverywhere(programText(program));
    if (typeof facts === "string") return facts;
    await expectEverywhere(programText(program), facts);
    return facts.length > 0 ? "agreed" : "agreed on no facts";
  });
  expectShare("agreed", 0.5);
  expectShare(FAILS, 0.03);
});

async function factsIn(session: Session, { rules, outputs }: Program): Promise<string[] | typeof FAILS> {
  try {
    const heads = rules.flatMap((rule) => rule.heads);
    const lines: string[] = [];
    for (const name of new Set(outputs)) {
      const terms = heads.find(({ predicate }) => predicate === name)?.terms.map((_, at) => `V${at}`) ?? [];
      const printed = await session.print(factText({ predicate: name, terms }).slice(0, -1));
      lines.push(...printed.split("\n").filter((line) => line.startsWith(name)));
    }
    return lines;
  } catch (cause) {
    expect(cause).toMatchObject({ exitCode: ExitCode.reasoning });
    return FAILS;
  }
}

/** One of the program's facts, now and then as a fact of a derived predicate. */
function edited({ facts, rules }: Program, random: Random): Atom {
  const [fact, head] = [random.pick(facts), random.pick(random.pick(rules).heads)];
  const fits = head.terms.length === fact.terms.length && !rules.some(({ aggregates }) => aggregates?.length);
  return fits && random.chance(0.3) ? { ...fact, predicate: head.predicate } : fact;
}

test("so do they in a session, after each addition and removal", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(15, async (seed) => {
    const [program, random] = [seed % 4 === 3 ? plainProgram(seed) : programFor(seed), new Random(seed)];
    const textOf = (fact: Atom) => factText({ ...fact, terms: fact.terms.map(canonical) });
    const given = new Map(program.facts.map((fact) => [textOf(fact), fact]));
    let where = programText(program).slice(-3000);
    const session = await (await compile(programText(program))).open();
    const derived = program.rules.flatMap(({ heads }) => heads.map(({ predicate }) => predicate));
    let verdict: string = FAILS;
    try {
      for (let step = 0; step < 6; step++) {
        // Later steps read predicates that the session's first plan may have derived only in part.
        const read = {
          ...program,
          outputs: step < 3 ? program.outputs : random.some(1, 3, () => random.pick(derived)),
        };
        const facts = expected({ ...read, outputs: [...new Set(read.outputs)], facts: [...given.values()] });
        if (facts === TOO_LARGE) return facts;
        const found = await factsIn(session, read);
        expect(found === FAILS, where).toBe(facts === FAILS);
        if (found !== FAILS && facts !== FAILS) {
          expectSameFacts(found, facts, where);
          verdict = "agreed";
        }
        for (const fact of random.some(1, 4, () => edited(program, random))) {
          const change = given.delete(textOf(fact)) ? "remove" : "add";
          if (change === "add") given.set(textOf(fact), fact);
          where += `${change} ${factText(fact)}\n`;
          expect(await session[change](factText(fact)), where).toBe(1);
        }
      }
      return verdict;
    } finally {
      await session.close();
    }
  });
  expectShare("agreed", 0.5);
});

test("so do they with explanations, of which each rests on given facts", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(23, async (seed) => {
    const program = programFor(seed);
    const facts = expected(program);
    if (facts === TOO_LARGE || facts.length > 1000) return TOO_LARGE;
    const text = `${programText(program)}@explain("console").`;
    const { exitCode, stdout, stderr } = await run(text);
    expect(exitCode, `${stderr}\n${text}`).toBe(facts === FAILS ? ExitCode.reasoning : 0);
    if (facts === FAILS) return facts;
    const lines = stdout.split("\n").slice(0, -1);
    const told = lines.filter((line) => /^% (since|then|.* is given\.$)/i.test(line));
    expectSameFacts(
      lines.filter((line) => !told.includes(line)),
      facts,
      text,
    );
    expect(told.length, text).toBe(facts.length);
    return "agreed";
  });
  expectShare("agreed", 0.5);
});

test("so do they with time, at each instant", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(23, async (seed) => {
    const [program, random] = [programFor(seed), new Random(seed)];
    // Some predicates have no time, so that strata with and without it meet.
    const timed = new Set(program.facts.map(({ predicate }) => predicate));
    for (const name of [...timed].slice(1)) if (random.chance(0.5)) timed.delete(name);
    const ranges = program.facts.map(({ predicate }) => {
      if (!timed.has(predicate) || random.chance(0.2)) return undefined;
      const from = random.below(3);
      return { from, to: random.between(from + 1, 3), fromClosed: random.chance(0.7), toClosed: random.chance(0.5) };
    });
    const instants = [-0.5, 0, 0.5, 1, 1.5, 2, 2.5, 3];
    const snapshots = instants.map((time) =>
      expected({ ...program, facts: program.facts.filter((_, at) => !ranges[at] || contains(ranges[at], time)) }),
    );
    if (snapshots.includes(TOO_LARGE)) return TOO_LARGE;
    const facts = program.facts.map((fact, at) => ({ ...fact, during: ranges[at] && rangeText(ranges[at]) }));
    const text = programText({ ...program, facts });
    const { exitCode, stdout, stderr } = await run(text);
    expect(exitCode, `${stderr}\n${text}`).toBe(snapshots.includes(FAILS) ? ExitCode.reasoning : 0);
    if (exitCode !== 0) return FAILS;
    for (const [at, time] of instants.entries()) {
      const found = [...sampled(stdout.split("\n").slice(0, -1), time, time).keys()].map((fact) => `${fact}.`);
      expectSameFacts(found, snapshots[at] as string[], `at ${time}\n${text}`);
    }
    return "agreed";
  });
  expectShare("agreed", 0.5);
});
