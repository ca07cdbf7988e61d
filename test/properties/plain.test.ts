import { test } from "vitest";
import type { Size } from "../oracle/data.js";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { expectEverywhere } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

async function compare(seed: number, size: Size): Promise<string> {
  const program = plainProgram(seed, { size });
  const model = evaluateNaively(program, { steps: 300_000 });
  if (model.outcome === "too large") return "skipped: too large";
  const facts = linesOf(model, program.outputs);
  // Many random programs derive nothing, and a few of them are enough.
  if (facts.length === 0 && seed % 4 !== 0) return "skipped: no facts";
  const threads = await expectEverywhere(programText(program), facts);
  return threads > 1 ? "agreed, with helper threads" : "agreed";
}

test.for([
  { size: "tiny", count: 150 },
  { size: "medium", count: 25 },
] as const)("plain programs on $size data give the naive evaluator's facts", OPEN_ENDED, async ({ size, count }) => {
  const { expectShare } = await forSeeds(count, (seed) => compare(seed, size));
  expectShare("agreed, with helper threads", 0.2);
});
