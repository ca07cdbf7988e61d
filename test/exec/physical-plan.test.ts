import { expect, it } from "vitest";
import { execute } from "../../src/ir/execute.js";
import type { Pipeline } from "../../src/ir/operators.js";
import type { Statement } from "../../src/ir/statements.js";
import { verifyPipeline, verifyStatements } from "../../src/ir/verify.js";
import { variable } from "../../src/plan/terms.js";
import { physicalPlan } from "../../src/runtime/physical-plan.js";
import { compiled } from "../properties/engine.js";

const numbers = (count: number, fact: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => fact(at)).join(" ");

async function planOf(text: string): Promise<string> {
  const program = await compiled(text);
  return physicalPlan(program, program.program.outputs, {}, { stdout: () => {}, warn: () => {} });
}

it("shows the search that a window leads to, and the types of its values", async () => {
  const plan = await planOf(
    `${numbers(200, (at) => `t(${at}.5).`)}\nnext(T,U) :- t(T), t(V), V > T, U = mmin(V). @output("next").`,
  );
  expect(plan).toContain("range t(V), only its first and last match");
  expect(plan).toContain("sorted by V as key# for T < key# [double]");
  expect(plan).toContain("main.vada:2");
});

it("shows the shards and the unions of a closure, and only the branch that ran", async () => {
  const edges = numbers(2400, (at) => `e(${at % 60},${(at * 7 + (at >> 6)) % 61}).e(${at + 100},${at % 60}).`);
  const plan = await planOf(`${edges} p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). @output("p").`);
  expect(plan).toContain("fixpoint in shards, by column 1 of p");
  expect(plan).not.toContain("open");
  const small = await planOf(`e(1,2). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). @output("p").`);
  expect(small).not.toContain("shards");
  expect(small).toContain("insert p(From,To), checked in a set for each key");
});

it("finds a variable that nothing binds, and a loop that nothing leaves", () => {
  const atom = { kind: "atom", predicate: "p", terms: [variable("X")] } as const;
  const operators: Pipeline["operators"] = [
    { kind: "scan", atom, loads: [], skipsRetired: false },
    { kind: "insert", atom, method: "pairs" },
  ];
  expect(verifyPipeline({ feed: "rows", steps: [], operators })).toEqual([expect.stringContaining("X is not bound")]);
  expect(verifyStatements([{ kind: "loop", body: [] }])).toEqual(["a loop has no exit"]);
});

it("leaves a loop only when its test has failed more often in a row than its patience", () => {
  type Step = { kind: "test" | "work" };
  const loop: Statement<Step> = {
    kind: "loop",
    body: [{ kind: "exit", unless: { kind: "test" }, patience: 1 }, { kind: "work" }],
  };
  const outcomes = [true, false, true, false, false, true];
  let rounds = 0;
  execute<Step>([loop], ({ kind }) => (kind === "test" ? outcomes.shift() : ++rounds > 0));
  expect([rounds, outcomes]).toEqual([4, [true]]);
});
