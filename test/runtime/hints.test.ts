import { expect, test } from "vitest";
import { ExitCode } from "../../src/core/diagnostic.js";
import { run } from "../support/run.js";

const errorOf = async (text) => {
  const { exitCode, diagnostics } = await run(`${text} @output("p").`);
  return { exitCode, hint: diagnostics.find(({ severity }) => severity === "error")?.hint };
};

test.each([
  ["2025-03-01 + 1", "date:add"],
  ["2025-03-01 - 2025-02-01", "date:diff"],
  ['"3" * 2', "as_int"],
  ['"3" < 2', "as_int"],
  ['2025-03-01 > "2025-01-01"', "without quotes"],
  ["1 < 2 < 3", "A < X, X < B"],
  ["[1] + [2]", "| unites"],
  ["{1,2} - {1}", "collections:difference"],
])("the operands of %s do not fit, and the error says what would", async (expression, hint) => {
  expect(await errorOf(`p(X) :- X = ${expression}.`)).toEqual({
    exitCode: ExitCode.reasoning,
    hint: expect.stringContaining(hint),
  });
});

test.each([
  ["p(X) :- a(X), not X = 2.", "not (X == 2)"],
  ["p(N) :- a(X), N = count(*).", "mcount()"],
  ["p(N) :- a(X), N = count(distinct X).", "mcount(<X>)"],
  ["p(X) :- a(X), X = 1 || X = 2.", "compare with `==`"],
  ["p(N) :- a(X), N = SUM(X).", "sum(X)"],
  ["a(1). p(X) :- a(X), !a(X + 1).", "negated with `not`"],
  ["X > 0 :- p(X).", "#F :- body"],
  ["X = Y + 1 :- p(X,Y).", "compute in the body"],
  ["X = Y, Y = Z :- p(X,Y,Z).", "a rule for each equality"],
])("%s is a habit from another language, and the error gives ours", async (rule, hint) => {
  expect(await errorOf(rule)).toEqual({ exitCode: ExitCode.program, hint: expect.stringContaining(hint) });
});

test("an interval with one end is told to have two", async () => {
  expect((await run("p@[3].")).stderr).toContain("expected an interval with two ends");
});
