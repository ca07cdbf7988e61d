import { expect, test } from "vitest";
import { evaluateNaively, linesOf } from "../oracle/evaluate.js";
import { programText } from "../oracle/program.js";
import { recordProgram } from "../oracle/record-programs.js";
import { run } from "../support/run.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

test("alternatives and named columns give the naive evaluator's facts", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(25, async (seed) => {
    const program = recordProgram(seed);
    const model = evaluateNaively(program, { steps: 100_000 });
    if (model.outcome === "too large") return "skipped: too large";
    const facts = program.facts.filter(({ predicate }) => predicate !== "row");
    // Every fourth run is explained, which replays it. Its comments are left out, and its facts have no names.
    const explained = seed % 4 === 0 ? '@explain("console").' : "";
    const text = `${program.declarations} ${explained}\n${programText({ ...program, facts })}`;
    const { stdout, stderr, exitCode } = await run(text, { files: { "row.csv": program.csv } });
    const printed = stdout.split("\n").filter((line) => /^\w/.test(line));
    const expected = linesOf(model, program.outputs);
    expect([exitCode, printed.sort()], text + stderr).toEqual([0, expected.sort()]);
    expect(stdout, "a helper shows in an explanation").not.toContain(";");
    return expected.length > 0 ? "agreed" : "agreed on nothing";
  });
  expectShare("agreed", 0.7);
});
