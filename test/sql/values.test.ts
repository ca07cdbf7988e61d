import fc from "fast-check";
import { expect, test } from "vitest";
import { formatValue } from "../../src/core/literal.js";
import { dateOf, listOf, MAX_INTEGER, MIN_INTEGER, type Value } from "../../src/core/value.js";
import { printed } from "../support/run.js";
import { rowsOf, runQuery } from "./helpers.js";

const integers = fc.oneof(fc.bigInt(MIN_INTEGER, MAX_INTEGER), fc.bigInt(-3n, 3n));
const scalars: fc.Arbitrary<Value>[] = [
  integers,
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((double) => double + 0),
  fc.string({ unit: "grapheme" }),
  fc.boolean(),
  fc.integer({ min: -2e12, max: 4e12 }).map(dateOf),
  fc.integer({ min: -9999, max: 9999 }).map((days) => dateOf(days * 86_400_000)),
];
const lists = [...scalars, fc.array(integers, { maxLength: 2 }).map(listOf)].map((item) =>
  fc.array(item, { maxLength: 3 }).map(listOf),
);

test("random facts of every type come back from a query as they went in", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(...scalars, ...lists), { minLength: 1, maxLength: 20 }), async (rows) => {
      const facts = rows.map((row) => `p(${row.map((value) => formatValue(value))}).`).join("\n");
      const copied = await printed(`${facts} r() <- SELECT * FROM p. @output("r").`);
      expect(copied).toEqual(
        await printed(`${facts} @output("p").`).then((all) => all.map((one) => `r${one.slice(1)}`)),
      );
    }),
    { numRuns: 8, seed: 7 },
  );
});

test("many rows keep their values and nulls, whether these repeat or not", async () => {
  const setup = `n(0). n(X + 1) :- n(X), X < 4999.
    p(X, "k" + math:mod(X, 3), [math:mod(X, 2)], X / 2.0, X * 10000000000) :- n(X), X >= 10.
    p(X, A, B, C, D) :- n(X), X < 10.
    copy() <- SELECT * FROM p.
    same(X) :- p(X, A, B, C, D), copy(X, A, B, C, D).`;
  const query = "SELECT COUNT(*), COUNT(copy_1), COUNT(copy_2), COUNT(copy_4), (SELECT COUNT(*) FROM same) FROM copy";
  expect(await rowsOf(query, setup)).toEqual(["5000,4990,4990,4990,4990"]);
});

test("a labelled null is NULL, and each NULL is a new labelled null", async () => {
  const setup = "a(1). b(X, Z) :- a(X). p(X, Z, [X, Z]) :- b(X, Z). p(2, 5, [6]).";
  expect(await rowsOf("SELECT p_0, p_1 IS NULL, p_1, p_1, p_2 FROM p", setup)).toEqual([
    "1,#T,z1,z2,[1,z3]",
    "2,#F,5,5,[6]",
  ]);
});

test("integers beside doubles become doubles, sets become lists, and structs stay", async () => {
  const setup = `p(1, {2,1}, struct("k", 1)). p(2.5, [0.5], struct("k", 2)).`;
  expect(await rowsOf("SELECT p_0, p_1, p_2.k, p_2 FROM p", setup)).toEqual([
    '1.0,[1.0,2.0],1,struct("k",1)',
    '2.5,[0.5],2,struct("k",2)',
  ]);
});

test("a column of several types is text, with a warning only if the query sees it", async () => {
  const setup = `p(1, "a"). p(2, 30).`;
  const seen = await runQuery("SELECT p_1 FROM p", setup);
  expect([seen.stdout, seen.diagnostics.map(({ code }) => code)]).toEqual(['r("30").\nr("a").\n', ["mixed-column"]]);
  expect((await runQuery("SELECT p_0 FROM p", setup)).diagnostics).toEqual([]);
});

test("decimals, wide sums and times of day get the nearest type", async () => {
  expect(
    await rowsOf("SELECT 1.50, 7 / 2, SUM(3), 2::DECIMAL(5,0), TIME '10:30', MAX(now()) > DATE '2020-01-01'"),
  ).toEqual(['1.5,3.5,3,2,"10:30:00",#T']);
});

test.for([
  ["a predicate without facts", "a(1). t(X, X, X) :- a(X), X > 1.", "t_0", "t_1", "t_2"],
  ["a file with only a header", '@bind("t","csv useHeaders=true",".","header.csv").', "n", "s", "d"],
  ["an empty file", '@bind("t","csv useHeaders=true",".","empty.csv").', "n", "t_4", "d"],
])("%s fits any query", async ([, setup, number, text, date]) => {
  const files = { "header.csv": "n,s,d\n", "empty.csv": "" };
  const query = `SELECT COUNT(*), SUM(${number} + 1), MAX(upper(${text})), MAX(year(${date})) FROM t`;
  expect(await rowsOf(query, setup, { files })).toEqual(["0,z1,z2,z3"]);
  const copy = `${setup} copy() <- SELECT * FROM t. r(X) :- copy(X,Y,Z). @output("r").`;
  expect(await printed(copy, { files })).toEqual([]);
});

test("a literal beyond the range of doubles is infinite", async () => {
  expect(await rowsOf("SELECT n FROM (VALUES (7)) AS t(n) WHERE n < 1e999 AND n > -1e999")).toEqual(["7"]);
});

test("a column of empty lists fits a list of any type", async () => {
  expect(await rowsOf("SELECT 1 IN p_0, p_0 FROM p", "p([]).")).toEqual(["#F,[]"]);
});

test("the order in which rules derived the facts does not show", async () => {
  const query = "SELECT string_agg(p_0, '') FROM p";
  expect(await rowsOf(query, `a("z"). a("x"). a("y"). p(X) :- a(X).`)).toEqual(['"xyz"']);
});
