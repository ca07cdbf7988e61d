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
