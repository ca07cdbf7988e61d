import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatPlan } from "../../src/plan/print.js";
import { compile } from "../../src/runtime/compile.js";
import { planFor } from "../../src/runtime/load.js";
import { evaluated, explain, tree } from "../explain/support.js";
import { vadalog } from "../support/cli.js";
import { printed } from "../support/run.js";
import { sampled } from "./model.js";
import { EVERYTHING, programs, programText } from "./programs.js";

const ALARM = `warm(1)@[0,3). warm(1)@[3,9]. muted(1)@[8,8].
room(1). watched(X) :- room(X).
alarm(X) :- [-][0,5] warm(X), watched(X), not muted(X).
rang(At) :- alarm(_)@temporalAtom(At,_,#T,_).`;

describe("explain", () => {
  test("goes from timeless facts into time and out again", async () => {
    expect(await tree(ALARM, "rang(X)")).toBe(`
rang(5)  [by 4]
└─ alarm(1)@[5,8)  [by 3]
   ├─ [-][0,5] warm(1)@[5,9]  [by its operator]
   │  ├─ warm(1)@[0,3)  [given at 1]
   │  └─ warm(1)@[3,9]  [given at 1]
   ├─ watched(1)  [by 2]
   │  └─ room(1)  [given at 2]
   └─ not muted(1)
`);
  });

  test("names no other rule that has the same operator", async () => {
    const program = "on@[0,4].\na :- [-][0,1] on.\nb :- [-][0,1] on.\nboth :- a, b.";
    expect(await tree(program, "b")).toMatch(/^\nb@\[1,4\] +\[by 3\]\n.*\[by its operator\]\n.*\[given at 1\]\n$/);
  });

  test("shows why a fact lacks an instant", async () => {
    const { stdout } = await explain(ALARM, "alarm(1)", { at: "8" });
    expect(stdout).toMatch(
      /^alarm\(1\)@\[8,8\] +\[does not hold\]\n.*\[5,8\) and \(8,9\]\n(.*\n){3}.*not muted\(1\) +\[fails\]\n$/,
    );
    expect(await tree(ALARM, "alarm(1)@[4.5,6]")).toMatch(/\[-\]\[0,5\] warm\(1\) +\[fails\]/);
    expect(await tree(ALARM, "alarm(1)@(8,9]")).toMatch(/^\nalarm\(1\)@\(8,9\] +\[by 3\]/);
    expect(await tree(ALARM, "alarm(1)@[6,5]")).toContain("[6,5] is not an interval");
  });

  test("follows a state through thousands of steps", async () => {
    const { stdout } = await explain("s@[0,0]. s :- [-][1,1] s. @temporal(0,4000).", "s@[4000,4000]");
    expect(stdout).toContain("s@[0,0]  [given at main.vada:1]");
  });

  test("derives a violated constraint", async () => {
    const { stdout, exitCode } = await explain("a@[0,5]. b@(3,9].\n#F :- a, b.", "#F");
    expect([exitCode, stdout]).toEqual([2, expect.stringMatching(/^#F@\(3,5\].*\n.*a@\[0,5\].*\n.*b@\(3,9\]/)]);
  });

  test("@explain tells each interval, in the words of a model", async () => {
    const program = `a(1)@[1,2]. b(X) :- a(X). @model("b","['n:int']","[n] is on"). @output("b"). @explain("console").`;
    expect(await printed(program)).toEqual(["b(1)@[1,2].", "% since a(1)@[1,2], then 1 is on during [1,2]."]);
  });

  test("in random programs, every step has premises until it reaches facts of the text", async () => {
    await fc.assert(
      fc.asyncProperty(programs(EVERYTHING), async (program) => {
        const text = `${programText(program)} @temporal(0,16).`;
        const stated = sampled(await printed(programText({ ...program, strata: [] }), { only: [..."abepqrs"] }), 0, 16);
        const { explainer } = await evaluated(text);
        for (const step of explainer.explain({ predicate: "r", terms: [{ kind: "variable", name: "X" }] }).steps) {
          if (step.kind === "derived") expect(step.premises, `${step.fact}\n${text}`).not.toEqual([]);
          for (const [fact, times] of step.kind === "given" ? sampled([`${step.fact}.`], -1, 17) : []) {
            expect(stated.get(fact), `${step.fact}\n${text}`).toEqual(expect.arrayContaining(times));
          }
        }
      }),
      { seed: 9, numRuns: 25 * Number(process.env.TEMPORAL_RUNS ?? 1) },
    );
  }, 120_000);
});

test("a plan marks the strata that run over time, and no others", async () => {
  const compiled = await compile({
    entries: [{ path: "main.vada", text: ALARM }],
    workingDirectory: import.meta.dirname,
  });
  const text = formatPlan(planFor(compiled, ["rang"]));
  expect(text).toMatch(/^stratum \d+ over time: \[-\]\[0,5\] warm$/m);
  expect(text).toMatch(/^stratum \d+: watched$/m);
  expect(compiled.diagnostics.map(({ hint }) => hint)).toEqual([expect.stringContaining('@output("rang")')]);
});

test("fmt keeps what a temporal program means", async () => {
  const { stdout } = await vadalog(["fmt", "-"], { stdin: ALARM.replaceAll(", ", " ,") });
  expect(await printed(stdout, { only: ["alarm", "rang"] })).toEqual([
    "alarm(1)@[5,8).",
    "alarm(1)@(8,9].",
    "rang(5).",
  ]);
});
