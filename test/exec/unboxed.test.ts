import { expect, it, vi } from "vitest";
import type { Formula } from "../../src/analysis/rules.js";
import { decimalOf } from "../../src/core/decimal.js";
import { formatValue } from "../../src/core/literal.js";
import { dateOf, type Value } from "../../src/core/value.js";
import { Engine } from "../../src/exec/engine.js";
import { Evaluator } from "../../src/exec/join/evaluator.js";
import { Query } from "../../src/exec/join/query.js";
import type { FunctionDefinition } from "../../src/functions/definition.js";
import { findFunction } from "../../src/functions/table.js";
import { UNBOXED_FUNCTIONS } from "../../src/functions/unboxed.js";
import type { Pipeline } from "../../src/ir/operators.js";
import { buildPlan } from "../../src/plan/build.js";
import type { PlanLiteral } from "../../src/plan/plan.js";
import { Database } from "../../src/store/database.js";
import { compiled, runWith } from "../properties/engine.js";

const INTEGERS = [0n, 1n, -1n, 2n, 3n, -7n, 2n ** 30n, 2n ** 53n - 1n, -(2n ** 53n) + 1n, 94906267n];
const DOUBLES = [0, 0.5, -0.5, 1, 2.5, -2.5, 0.49999999999999994, 1e-320, 2 ** 53, 1e308, -1e308];
const COLUMNS: Record<string, readonly Value[]> = {
  integer: INTEGERS,
  long: [...INTEGERS, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  double: DOUBLES,
  number: [0n, 3n, -7n, 2n ** 53n - 1n, 0, 3, 0.5, 1e308],
  decimal: [decimalOf(0n), decimalOf(1n), decimalOf(-125n, 2), decimalOf(5n, 1), decimalOf(2n ** 53n - 1n, 3)],
  date: ["0000-01-01", "1969-12-31T23:00:00Z", "2024-02-29", "9999-12-31"].map((text) => dateOf(Date.parse(text))),
  string: ["", "a", "Ab", " ß ", "a😀b", "\uffff", "İ", "abcabc"],
  boolean: [true, false],
  mixed: [1n, 1, decimalOf(1n), "1", dateOf(1), true],
};

const OPERATORS = ["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];
const CALLS = [...UNBOXED_FUNCTIONS].flatMap(([name, overloads]) =>
  overloads.map(({ takes }) => `${name}(${["X", "Y", "3"].slice(0, takes.length)})`),
);
const FORMULAS = new Set([
  ...OPERATORS.map((operator) => `(X ${operator} Y)`),
  ...CALLS,
  ...[
    "-X",
    "(!X)",
    "if(X < Y,X,Y)",
    "(X * 1.22 > Y)",
    "(X * Y - X) / Y",
    "(X + 1 == Y)",
    'concat(X,"-",Y)',
    "is_null(X)",
  ],
]);

it.each([...FORMULAS])("%s has the same results unboxed as on values, for columns of any two types", async (text) => {
  const { program } = await compiled(`@input("p"). o(R) :- p(X,Y), R = ${text}. @output("o").`);
  const body = program.rules[0].body as PlanLiteral[];
  const { formula } = body.find(({ kind }) => kind === "assignment") as { formula: Formula };
  const plan = buildPlan(program, { wanted: ["o"] });
  let unboxedPipelines = 0;
  const observer = {
    performed: () => {},
    compiled: ({ operators }: Pipeline) => {
      if (operators.some((one) => one.kind === "compute" && one.expression.unboxed)) unboxedPipelines++;
    },
  };
  for (const xs of Object.values(COLUMNS)) {
    for (const ys of text.includes("Y") ? Object.values(COLUMNS) : [[0n]]) {
      const { scope } = new Engine(plan, new Database(), { observer });
      const { dictionary } = scope;
      const evaluator = new Evaluator(formula, scope);
      const expected: string[] = [];
      for (const pair of xs.flatMap((X) => ys.map((Y) => ({ X, Y })))) {
        for (const [at, name] of evaluator.variables.entries()) evaluator.args[at] = pair[name as "X"];
        const result = evaluator.value();
        const row = [pair.X, pair.Y].map((value) => dictionary.encode(value));
        if (result === undefined) continue;
        scope.relation("p").insert(row);
        expected.push([pair.X, pair.Y, result].map((value) => formatValue(value)).join());
      }
      const found: string[] = [];
      new Query(scope, body, [], ["X", "Y", "R"]).run(new Int32Array(0), (ids): undefined => {
        found.push(Array.from(ids, (id) => formatValue(dictionary.decode(id))).join());
      });
      expect(found).toEqual(expected);
    }
  }
  expect(unboxedPipelines).toBeGreaterThan(0);
});

it("interns no value that lives only inside a rule", async () => {
  const { program } = await compiled(`@input("p"). @output("o").
    o(X,S) :- p(X,Y), D = X * Y, T = concat("n",X), string_length(T) > 1, not p(D,_), math:sqrt(D) > 1, S = msum(D * 0.5).`);
  const database = new Database();
  const rows = database.relation("p", 2);
  for (let at = 0; at < 1000; at++) rows.insert([7, database.dictionary.encodeDouble(at + 0.5)]);
  const before = database.dictionary.size;
  await new Engine(buildPlan(program, { wanted: ["o"] }), database).run();
  expect(database.count("o")).toBe(1);
  expect(database.dictionary.size - before).toBeLessThan(5);
});

it("calls a function of one value once for each value, on either side of a join", async () => {
  const names = Array.from({ length: 30 }, (_, at) => `n("é${at}").`).join(" ");
  const text = `${names} o(N) :- n(X), n(Y), levenshtein(strip_accents(X),strip_accents(Y)) < 2, N = mcount(). @output("o").`;
  const calls = vi.spyOn(findFunction("strip_accents") as FunctionDefinition, "evaluate");
  const { lines } = await runWith(await compiled(text));
  expect([lines, calls.mock.calls.length]).toEqual([["o(396)."], 60]);
  calls.mockRestore();
});
