import { test } from "vitest";
import { cyclicProgram } from "../oracle/cyclic-programs.js";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { type Program, programText } from "../oracle/program.js";
import { expectEverywhere } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

async function compare(program: Program, seed: number): Promise<string> {
  const model = evaluateNaively(program, { steps: 400_000 });
  if (model.outcome === "too large") return "skipped: too large";
  const facts = linesOf(model, program.outputs);
  // Many random programs derive nothing, and a few of them are enough.
  if (facts.length === 0 && seed % 4 !== 0) return "skipped: no facts";
  const threads = await expectEverywhere(programText(program), facts);
  return threads > 1 ? "agreed, with helper threads" : "agreed";
}

test.for([
  { size: "tiny", count: 80 },
  { size: "medium", count: 20 },
] as const)("plain programs on $size data give the naive evaluator's facts", OPEN_ENDED, async ({ size, count }) => {
  const { expectShare } = await forSeeds(count, (seed) => compare(plainProgram(seed, { size }), seed));
  expectShare("agreed, with helper threads", 0.2);
});

test("cyclic bodies on skewed data give the naive evaluator's facts", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(12, (seed) => compare(cyclicProgram(seed), seed));
  expectShare("agreed, with helper threads", 0.2);
});

test("a scan of a relation that shards made meets each row once, though a negation joins its pieces", async () => {
  const text = `e(1,2). e(2,3). e(5,6).
    path(X,Y) :- e(X,Y). path(X,Z) :- path(X,Y), e(Y,Z).
    first(X,Y) :- path(X,Y), not path(_,X).
    @output("first").`;
  await expectEverywhere(text, ["first(1,2).", "first(1,3).", "first(5,6)."]);
});
