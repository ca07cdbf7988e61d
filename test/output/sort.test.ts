import fc from "fast-check";
import { expect, test } from "vitest";
import { formatFact } from "../../src/core/literal.js";
import { compareSequences, compareValues, dateOf, listOf, setOf, type Value } from "../../src/core/value.js";
import { FORMATS } from "../../src/output/formats.js";
import { NullNames } from "../../src/output/null-names.js";
import { applyPost } from "../../src/output/post.js";
import { valuesOfRow } from "../../src/output/row-values.js";
import { lendHelpers } from "../properties/helpers.js";
import { nullOf, tableOf, textOf } from "./tables.js";

const text = fc.string({ unit: fc.constantFrom("a", "b", '"', "é", "\uff5e", "😀", "\n"), maxLength: 3 });
const smallInteger = fc.integer({ min: -(2 ** 30), max: 2 ** 30 - 1 }).map(BigInt);
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
const scalar = fc.oneof(
  fc.boolean(),
  fc.bigInt({ min: -3n, max: 3n }),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.constantFrom(-1, 0, 1.5, 2),
  fc.nat(3).map((days) => dateOf(days * 86_400_000)),
  text,
);
const mixed = fc.oneof(scalar, fc.array(scalar, { maxLength: 2 }).map(listOf), fc.array(scalar).map(setOf));
const facts = fc
  .array(fc.constantFrom<fc.Arbitrary<Value>>(text, smallInteger, double, mixed), { minLength: 1, maxLength: 3 })
  .chain((columns) => fc.array(fc.tuple(...columns), { minLength: 1, maxLength: 40 }));

function sorted(values: Value[][], steps = [], threading = {}) {
  const { table, dictionary } = tableOf("p", values);
  const rows = applyPost(table.rows, steps, dictionary, threading);
  return Array.from({ length: rows.count }, (_, row) => valuesOfRow(rows, row, dictionary));
}

test("rows are sorted and printed as comparing and formatting their values one by one would", () => {
  fc.assert(
    fc.property(facts, (values) => {
      const { table, dictionary } = tableOf("p", values);
      const rows = applyPost(table.rows, [], dictionary);
      const lines = values.toSorted(compareSequences).map((fact) => `${formatFact("p", fact)}.\n`);
      expect(textOf(FORMATS.facts([{ ...table, rows }], { dictionary, nulls: new NullNames() }))).toBe(lines.join(""));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a descending key comes first, and the other columns break its ties", () => {
  fc.assert(
    fc.property(facts, (values) => {
      const column = values[0].length - 1;
      const expected = values.toSorted((a, b) => compareValues(b[column], a[column]) || compareSequences(a, b));
      expect(sorted(values, [{ kind: "orderby", keys: [{ column, descending: true }] }])).toEqual(expected);
    }),
    { seed: 2 },
  );
});

test("nulls come last and are equal, so later columns decide and ties keep their order", () => {
  const [a, b, c] = [nullOf(7), nullOf(3), nullOf(5)];
  expect(
    sorted([
      [a, 2n],
      [b, 2n],
      [c, 1n],
      ["z", 9n],
    ]),
  ).toEqual([
    ["z", 9n],
    [c, 1n],
    [a, 2n],
    [b, 2n],
  ]);
});

test("nulls inside collections are equal too", () => {
  const [first, second] = [listOf([nullOf(9), 1n]), listOf([nullOf(0), 2n])];
  expect(sorted([[second], [first]])).toEqual([[first], [second]]);
});

test.each([1, 2, 4])("long runs of ties are sorted by the later columns, on %i threads", (threads) => {
  const spreads = fc.array(fc.constantFrom(1, 3, 50, 100_000), { minLength: 2, maxLength: 4 });
  fc.assert(
    fc.property(spreads, fc.nat(), fc.nat(1), (sizes, seed, helperMs) => {
      const row = fc.tuple(...sizes.map((size) => fc.noBias(fc.nat(size)).map(BigInt)));
      const values = fc.sample(row, { seed, numRuns: 1500 });
      const threading = { threads, startHelper: lendHelpers(), tuning: { helpedRows: 0, helperMs } };
      expect(sorted(values, [], threading).join(" ")).toBe(values.toSorted(compareSequences).join(" "));
    }),
    { seed: threads, numRuns: 12 },
  );
});
