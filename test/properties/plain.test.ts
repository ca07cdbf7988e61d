import { expect, test } from "vitest";
import type { Size } from "../oracle/data.js";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { expectEverywhere } from "./engine.js";
import { forSeeds, TIMEOUT } from "./seeds.js";

async function compare(seed: number, size: Size): Promise<string> {
  const program = plainProgram(seed, { size });
  const model = evaluateNaively(program, { steps: 300_000 });
  if (model.outcome === "too large") return model.outcome;
  const facts = linesOf(model, program.outputs);
  const threads = await expectEverywhere(programText(program), facts);
  if (facts.length === 0) return "empty";
  return threads > 1 ? "agreed, with helper threads" : "agreed";
}

test.for([
  { size: "tiny", count: 200 },
  { size: "medium", count: 30 },
] as const)("plain programs on $size data give the naive evaluator's facts", { timeout: TIMEOUT }, async (run) => {
  const { shareOf } = await forSeeds(run.count, (seed) => compare(seed, run.size));
  expect(shareOf("agreed, with helper threads")).toBeGreaterThan(0.25);
});
