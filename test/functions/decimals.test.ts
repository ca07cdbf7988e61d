import { describe, expect, it } from "vitest";
import { parseDecimal } from "../../src/core/decimal.js";
import { formatValue } from "../../src/core/literal.js";
import { dateOf, type Value } from "../../src/core/value.js";
import { EvaluationFault } from "../../src/functions/definition.js";
import { applyBinary, orderValues } from "../../src/functions/operators.js";
import { aggregateNamed, findFunction } from "../../src/functions/table.js";
import { DECIMAL_OPERATIONS, Exact, fitting, product, rounded } from "../oracle/decimals.js";
import { Random } from "../oracle/random.js";
import { printed, run } from "../support/run.js";

const RUNS = 1000;

/** Runs of nines, zeros and fives make carries and ties common. */
function randomText(random: Random): string {
  const alphabet = random.pick(["0123456789", "09", "05", "1"]);
  const length = random.between(1, random.pick([2, 6, 19, 38]));
  const digits = random.some(length, length, () => random.pick([...alphabet])).join("");
  return `${random.pick(["", "-"])}${digits}e-${random.below(random.pick([3, 20, 39]))}`;
}

function ours(compute: () => Value): string | undefined {
  try {
    return formatValue(compute());
  } catch (thrown) {
    if (thrown instanceof EvaluationFault) return undefined;
    throw thrown;
  }
}

const call = (name: string, ...args: Value[]) => findFunction(name).evaluate(args, { startedAt: dateOf(0) });

function total(name: "msum" | "mprod" | "mavg", values: Value[]): Value {
  const accumulator = aggregateNamed(name).start();
  for (const value of values) accumulator.add(value);
  return accumulator.result();
}

describe("decimal arithmetic agrees with decimal.js", () => {
  it.each([
    ...["+", "-", "*", "/"].map((operator) => [
      operator,
      ([a, b]) => applyBinary(operator as "+", a, b),
      ([a, b]) => DECIMAL_OPERATIONS[operator](a, b),
    ]),
    ["math:mod", ([a, b]) => call("math:mod", a, b), ([a, b]) => DECIMAL_OPERATIONS["math:mod"](a, b)],
    ["math:abs", ([a]) => call("math:abs", a), ([a]) => a.abs()],
    ["math:round", ([a]) => call("math:round", a, 1n), ([a]) => a.toDecimalPlaces(1, Exact.ROUND_HALF_UP)],
    ["math:bround", ([a]) => call("math:bround", a, -1n), ([a]) => fitting(a.toNearest(10))],
    [
      "math:ceil",
      ([a]) => call("math:ceil", a),
      ([a]) => (a.abs().lt(2 ** 63) ? BigInt(a.ceil().toFixed()) : undefined),
    ],
    ["as_double", ([a]) => call("as_double", a), ([a]) => a.toNumber() + 0],
    ["<", ([a, b]) => orderValues(a, b), ([a, b]) => a.comparedTo(b)],
    ["msum", (all) => total("msum", all), (all) => fitting(Exact.sum(...all))],
    ["mavg", (all) => total("mavg", all), (all) => rounded(Exact.sum(...all).dividedBy(all.length))],
    ["mprod", (all) => total("mprod", all), product],
  ] as [string, (args: Value[]) => Value, (args: Exact[]) => Exact | bigint | number | undefined][])(
    "in %s",
    (_, compute, expected) => {
      const random = new Random(1);
      const differing = random.some(RUNS, RUNS, () => {
        const texts = random.some(2, 4, () => randomText(random));
        const theirs = expected(texts.map((text) => new Exact(text)));
        const wanted =
          typeof theirs === "object" ? `${theirs.toFixed()}m` : theirs === undefined ? theirs : formatValue(theirs);
        const got = ours(() => compute(texts.map((text) => parseDecimal(text))));
        return got === wanted ? [] : [{ texts, got, wanted }];
      });
      expect(differing.flat().slice(0, 3)).toEqual([]);
    },
  );
});

describe("decimals in a program", () => {
  const answer = async (text: string) => (await printed(`${text} @output("q").`)).join(" ");

  it.each([
    ["q(12.50m). q(12.5m). q(-0.00m). q(1m). q(1.0). q(1).", "q(0m). q(1). q(1.0). q(1m). q(12.5m)."],
    ["a(1). b(1m). q(X) :- a(X), b(X).", ""],
    ["a(1m). a(0.1m). b(1). b(1.0). b(0.1). b(2). q(X,Y) :- a(X), b(Y), X == Y.", "q(0.1m,0.1). q(1m,1). q(1m,1.0)."],
    ["a(3m,0.1). q(N * 0.1, N * R, 0.1 - N, -N) :- a(N,R).", "q(0.3m,0.30000000000000004,-2.9m,-3m)."],
    ["a(1m). q(N * 0.12345678901234567891, N + 1e-50) :- a(N).", "q(0.12345678901234567891m,1.0)."],
    ['@param("rate",1.22). a(10m). q(N * ${rate}) :- a(N).', "q(12.2m)."],
    ["a(0.1m). q(math:max(N,0.3), N in [0.1], N in {0.1,2}) :- a(N).", "q(0.3m,#T,#T)."],
    ['q(as_decimal(0.1), as_decimal("1e3"), as_int(-2.7m), "EUR " + 2.50m).', 'q(0.1m,1000m,-2,"EUR 2.5").'],
    [
      "a(1m). a(2). a(2.5m). q(msum(X), mavg(X), mmax(X), mmedian(X)) :- a(X).",
      "q(5.5m,1.833333333333333333m,2.5m,2.0).",
    ],
    ['e(1,2,0.1m). e(2,3,0.2m). e(1,3,1). q(Y,D) :- #SSSP(e,"source=1").', "q(1,0m). q(2,0.1m). q(3,0.3m)."],
    [
      "e(1,2,1000000000000000000.1m). e(2,3,-0.25m). q(X,Y,D) :- #ASP(e).",
      "q(1,2,1000000000000000000.1m). q(1,3,999999999999999999.85m). q(2,3,-0.25m).",
    ],
    [
      "e(1,2). q(1,T) :- T = msum(8m). q(Y,T) :- q(X,V), e(X,Y), V * 0.5m > 1m, T = msum(V * 0.5m).",
      "q(1,8m). q(2,4m).",
    ],
    ["p(1.5m)@[0,5]. p(2)@[3,8]. q(S) :- p(V), S = msum(V).", "q(1.5m)@[0,3). q(2)@(5,8]. q(3.5m)@[3,5]."],
    ["a(0.5m). a(0.25). q(msum(X), mprod(X)) :- a(X).", "q(0.75,0.125)."],
  ])("%s", async (text, expected) => {
    expect(await answer(text)).toBe(expected);
  });

  it.each([
    [`q(${"9".repeat(39)}m).`, 1, "more than 38 digits"],
    [`a(${"9".repeat(38)}m). q(X + 1) :- a(X).`, 2, "decimal overflow"],
    ["a(0m). q(1m / X) :- a(X).", 2, "division by zero"],
    ["q(as_decimal(1e300)).", 2, "to a decimal of up to 38 digits"],
  ])("%s is an error", async (text, exitCode, message) => {
    expect(await run(`${text} @output("q").`)).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
  });
});

it("ranks each contributor once, by its best match", async () => {
  const sales = Array.from({ length: 200 }, (_, at) => `s(${at % 20},${(at * 37) % 101}m).`);
  const best = Array.from({ length: 20 }, (_, who) => [
    who,
    Math.max(...sales.flatMap((_, at) => (at % 20 === who ? (at * 37) % 101 : []))),
  ]);
  const expected = best.sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([who]) => who);
  const text = `${sales.join(" ")} q(A,B) :- s(W,V), A = top(W,V,4,<W>), B = top(W,V,0). @output("q").`;
  expect(await printed(text)).toEqual([`q([${expected.slice(0, 4)}],[]).`]);
});

it("explains a ranking aggregate with its arguments as they are written", async () => {
  const text = 's("a",1.5m). s("b",9m). q(B) :- s(W,V), B = argmax(W,V). @output("q"). @explain("console").';
  expect((await printed(text))[1]).toBe(
    '% since s("a",1.5m) and s("b",9m) and "b" = argmax(("a",1.5m),("b",9m)), then q("b").',
  );
});

describe("a name that programs may already use", () => {
  it("is an atom when it stands alone, defined or not", async () => {
    const result = await run('a("x"). q(X) :- a(X), not soundex(X), not year(X,1). @output("q").');
    expect(result).toMatchObject({ exitCode: 0, stdout: 'q("x").\n' });
  });

  it("can be implemented", async () => {
    const text = '@implement("lpad","javascript","./f.mjs","f"). q(lpad(1)). @output("q").';
    expect(await printed(text, { files: { "f.mjs": "export const f = (x) => x + 1;" } })).toEqual(["q(2)."]);
  });
});
