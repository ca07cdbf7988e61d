import { describe, expect, test } from "vitest";
import { aggregateType, operationType } from "../../src/analysis/types/formulas.js";
import { programTypes } from "../../src/analysis/types/program.js";
import { decimalOf } from "../../src/core/decimal.js";
import { formatValue } from "../../src/core/literal.js";
import { describeType, elementsOf, INTEGER, NULL, typeOfValue, unionOf } from "../../src/core/types.js";
import { dateOf, isNull, listOf, setOf, structOf, type Value } from "../../src/core/value.js";
import { EvaluationFault } from "../../src/functions/definition.js";
import { applyBinary, applyUnary } from "../../src/functions/operators.js";
import { AGGREGATES, FUNCTIONS } from "../../src/functions/table.js";
import { diagnose } from "../../src/runtime/compile.js";

async function programOf(text: string) {
  return (await diagnose({ entries: [{ path: "main.vada", text }], workingDirectory: import.meta.dirname })).program;
}

async function columnsOfP(text: string, found?) {
  return programTypes(await programOf(text), found)
    .columnsOf("p")
    ?.map(describeType)
    .join(", ");
}

describe("the types of a program", () => {
  test.each([
    ["facts", 'p(1,"a"). p(2.5,"b").', "integer or double, string"],
    ["a join, which keeps what both sides have", 'a(1). a("x"). b("y"). b(2.0). p(X) :- a(X), b(X).', "string"],
    ["arithmetic", "a(1,2.0,3m). p(X+X,X/Y,X*Z,Y-Z) :- a(X,Y,Z).", "integer, double, decimal, double"],
    ["a double literal beside a decimal", "a(3m). p(X*1.5) :- a(X).", "decimal"],
    ["+ on text", 'a(1). p(X+"th") :- a(X).', "string"],
    ["a recursion that widens", "p(1). p(X/2.0) :- p(X), X > 0.1.", "integer or double"],
    ["functions", 'a("x"). p(string_length(X),as_date(X),X == "y") :- a(X).', "integer, date, boolean"],
    ["elements", 'a("x y"). p(collections:explode(split(X," "))) :- a(X).', "string"],
    ["aggregates", "a(1). p(msum(X),mavg(X),mcount(),list(X)) :- a(X).", "integer, double, integer, list"],
    ["nulls, which operations pass on", "a(1). q(Z) :- a(X). p(Z,Z+1,is_null(Z)) :- q(Z).", "null, null, boolean"],
    ["an equality", 'a("x"). p(Z) :- a(X). Z = X :- p(Z), a(X).', "string or null"],
    ["declarations", '@input("a"). @mapping("a",0,"n","int"). p(X) :- a(X).', "integer or null"],
    ["a join that cannot match", 'a(1). b("1"). p(X) :- a(X), b(X).', undefined],
    ["a constant that cannot match", "a(1,2.0). p(X) :- a(X,2).", undefined],
  ])("follow from %s", async (_, text, expected) => {
    expect(await columnsOfP(text)).toBe(expected);
  });

  test("take what was found in a source over what is declared", async () => {
    const text = '@input("a"). p(X*2) :- a(X).';
    expect(await columnsOfP(text)).toBe("integer or double or decimal or null");
    expect(await columnsOfP(text, new Map([["a", [INTEGER]]]))).toBe("integer");
  });

  test("know nothing of a function of the user's own, whatever its name", async () => {
    const text = '@implement("lower","javascript","./f.mjs","f"). a(1). p(lower(X)) :- a(X).';
    expect(await columnsOfP(text)).toContain("integer or double");
  });

  test("let a total hold what another rule adds to it", async () => {
    const program = await programOf("a(1). b(2.5). p(S) :- a(X), S = msum(X), S > 0. p(S) :- b(X), S = msum(X).");
    expect(describeType(programTypes(program).inRule(program.rules[0]).variable("S"))).toContain("double");
  });

  test("see an equality replace a null inside a list", async () => {
    const program = await programOf("a(1). q(Z) :- a(X). p([Z]) :- q(Z). Z = X :- q(Z), a(X).");
    expect(elementsOf(programTypes(program).columnsOf("p")[0])).toBe(INTEGER | NULL);
  });

  test("reach the end of a long chain that is written backwards", async () => {
    const rules = Array.from({ length: 2000 }, (_, at) => `${at ? `q${at}` : "p"}(X) :- q${at + 1}(X).`);
    expect(await columnsOfP(`${rules.join("\n")} q2000(#T).`)).toBe("boolean");
  });
});

describe("the stated type covers every result", () => {
  const A_NULL: Value = { kind: "null", label: 0 };
  const VALUES: Value[] = [
    ...[1n, 2n, 0.5, 2, decimalOf(15n, 1), true, "1", "int", "2025-01-01", dateOf(0), A_NULL, listOf([])],
    ...[
      listOf([A_NULL, 1n, "a"]),
      listOf([setOf([0.5]), true]),
      listOf([2n, 0.5]),
      setOf([1n]),
      structOf([["1", 0.5]]),
    ],
  ];
  const PAIRS = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));
  const CALLS = [
    [],
    ...VALUES.map((a) => [a]),
    ...PAIRS,
    ...PAIRS.flatMap((pair) => [1n, "1"].map((c) => [...pair, c])),
  ];

  /** The calls whose result is not of the stated type. */
  function uncovered(
    calls: Value[][],
    compute: (args: Value[]) => Value | undefined,
    stated: (types: number[]) => number,
  ) {
    return calls.flatMap((args) => {
      try {
        const result = compute(args) ?? A_NULL;
        return typeOfValue(result) & ~stated(args.map(typeOfValue)) ? args.map((arg) => formatValue(arg)).join() : [];
      } catch (thrown) {
        if (thrown instanceof EvaluationFault) return [];
        throw thrown;
      }
    });
  }
  const statedFor = (operation) => (types: number[]) => operationType({ ...operation, args: [] }, types, new Set());

  test.each(FUNCTIONS)("of $name", ({ name, minArgs, maxArgs, seesNulls, evaluate }) => {
    const calls = CALLS.filter(
      (args) => args.length >= minArgs && args.length <= maxArgs && (seesNulls || !args.some(isNull)),
    );
    const compute = (args: Value[]) => evaluate(args, { startedAt: dateOf(0) });
    expect(uncovered(calls, compute, statedFor({ kind: "call", name }))).toEqual([]);
  });

  test.each(["+", "-", "*", "/", "|", "&", "<", "==", "in"] as const)("of the operator %s", (operator) => {
    const calls = PAIRS.filter(([a, b]) => !isNull(a) && (!isNull(b) || operator === "|"));
    const compute = ([a, b]: Value[]) => applyBinary(operator, a, b);
    expect(uncovered(calls, compute, statedFor({ kind: "binary", operator }))).toEqual([]);
  });

  test.each(["-", "!"] as const)("of the sign %s", (operator) => {
    const calls = VALUES.map((value) => [value]);
    expect(uncovered(calls, ([a]) => applyUnary(operator, a), statedFor({ kind: "unary", operator }))).toEqual([]);
  });

  test.each(AGGREGATES)("of the aggregate $name", ({ name, skipsNulls, operands, start }) => {
    const usable = CALLS.filter((values) => values.length > 0 && !(skipsNulls && values.some(isNull)));
    const calls = operands
      ? usable.flatMap((args) => (args.length === operands.length ? [[listOf(args)]] : []))
      : usable;
    const total = (values: Value[]) => {
      const accumulator = start();
      for (const value of values) accumulator.add(value);
      return accumulator.result();
    };
    // Each rule that adds to a total is typed alone.
    const stated = (types: number[]) => unionOf(types.map((type) => aggregateType({ aggregate: name }, type, false)));
    expect(uncovered(calls, total, stated)).toEqual([]);
  });
});
