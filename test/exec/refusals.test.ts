import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ExitCode } from "../../src/core/diagnostic.js";
import { printed, run } from "../support/run.js";

test("a rule outside the guarantee is refused with its place, its variables and the way out", async () => {
  const text = 'n(1). n(Y), s(X,Y) :- n(X).\npair(Left,Right) :- n(Left), n(Right).\n@output("pair").';
  const { exitCode, stdout, stderr } = await run(text);
  expect([exitCode, stdout]).toEqual([ExitCode.program, ""]);
  for (const phrase of ["main.vada:2", "Left and Right", "dom(*)", "@relaxedSafety"]) expect(stderr).toContain(phrase);
  expect(await printed(`@relaxedSafety. ${text}`)).toContain("pair(1,1).");
});

describe.each([
  ["a clash of constants", "A = B :- age(P,A), age(P,B).", ["different constants", 'age("kim",30)', 'age("kim",31)']],
  ["a constraint on an unnamed aggregate", "n(2). n(5). #F :- n(V), msum(V) > 3.", ["where the aggregate is 7"]],
  ["a constraint on two", "n(2). n(5). #F :- n(V), mmax(V) > mmin(V).", ["where the aggregates are 5 and 2"]],
  ["a violated constraint", "#F :- age(P,A), A > 30.", ["constraint is violated", 'age("kim",31)']],
  ["a clash through a null", "A = N :- age(P,A), card(P,N).", ["different constants", "30", "31", 'card("kim",']],
])("%s", (_, rule, phrases) => {
  test("shows the rule and the facts, and writes nothing", async () => {
    const text = `age("kim",30). age("kim",31). card(P,N) :- age(P,_).\n${rule}
      @output("card"). @output("age"). @bind("age","csv",".","ages.csv").`;
    const { exitCode, stdout, stderr, folder } = await run(text, { files: {} });
    expect([exitCode, stdout, readdirSync(folder)]).toEqual([ExitCode.reasoning, "", []]);
    for (const phrase of ["main.vada:2", rule, ...phrases]) expect(stderr).toContain(phrase);
  });
});

describe("an aggregate that never settles", () => {
  const text = 'e(1,2,1). e(2,1,-2). d(1,0).\nd(Y,D) :- d(X,C), e(X,Y,W), D = mmin(C + W).\n@output("d").';

  test.each([
    [{}, "never settles"],
    [{ maxFacts: 1000 }, "limit of 1000"],
  ])("ends at a limit with its rule named, under %j", async (limits, phrase) => {
    const { exitCode, stdout, stderr } = await run(text, limits);
    expect([exitCode, stdout]).toEqual([ExitCode.limit, ""]);
    expect(stderr).toContain("main.vada:2");
    expect(stderr).toContain(phrase);
  });
});

test("a contribution that lowers a recursive sum stops the run", async () => {
  const text = "e(1,2,5). e(2,3,-1). on(1). on(Y) :- s(Y,S), S > 0.\ns(Y,S) :- on(X), e(X,Y,W), S = msum(W,<X>).";
  const { exitCode, stderr } = await run(`${text} @output("s").`);
  expect(exitCode).toBe(ExitCode.reasoning);
  expect(stderr).toContain("main.vada:2");
});

describe("a failed expression", () => {
  const DATA = 'v(6,2). v(6,0). ok(2). @output("q").\n';

  test.each(["Q = V / D, v(V,D), D != 0", "v(V,D), Q = V / D, ok(D)", "v(V,D), Q = V / D, not v(V,0), ok(V)"])(
    "does not count where the rest of %s fails",
    async (body) => {
      expect(await printed(`${DATA}q(Q) :- ${body}. q(3) :- ok(2).`)).toEqual(["q(3)."]);
    },
  );

  test("counts although a test of its result might have failed", async () => {
    const { exitCode, stderr } = await run(`${DATA}q(Q) :- v(V,D), Q = V / D, Q > 100.`);
    expect(exitCode).toBe(ExitCode.reasoning);
    for (const phrase of ["main.vada:2", "V = 6", "D = 0"]) expect(stderr).toContain(phrase);
  });
});
