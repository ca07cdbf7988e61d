import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FIRST_INTERNED, FIRST_NULL, MIN_SMALL } from "../../src/store/ids.js";
import { ROW_NUMBER } from "../../src/store/internal/row-index.js";
import { StoredRelation } from "../../src/store/internal/stored-relation.js";
import { KeyMap } from "../../src/store/key-map.js";

// Runs of ids at the edges of each range, dense and sparse, so that sets change form in both directions.
const near = (start, width) => fc.integer({ min: start, max: start + width });
const id = fc.oneof(
  { weight: 6, arbitrary: near(-40, 200) },
  { weight: 2, arbitrary: near(0, 5000) },
  near(FIRST_NULL, 60),
  near(MIN_SMALL - 30, 60),
  near(FIRST_INTERNED - 30, 60),
  near(2 ** 31 - 61, 60),
);
const ids = fc.oneof(...[id, near(-40, 200), near(FIRST_NULL, 900)].map((one) => fc.constant(one)));
const rowsOf = (arity) =>
  ids.chain((value) => {
    const columns = Array.from({ length: arity }, (_, column) =>
      column < arity - 1 ? fc.oneof(near(0, 2), id) : value,
    );
    return fc.array(fc.tuple(...columns), { maxLength: 400, size: "max" });
  });
const check = (property) => fc.assert(property, { seed: 1, numRuns: 25 });
const listed = ({ data, arity, count }) =>
  Array.from({ length: count }, (_, row) => [...data.subarray(row * arity, (row + 1) * arity)]);

describe.each([0, 1, 2, 3, 5])("a relation of %i columns", (arity) => {
  it("holds each row once, in the order of arrival, also after it is cleared", () => {
    const relation = new StoredRelation("p", arity);
    check(
      fc.property(rowsOf(arity), rowsOf(arity), (rows, others) => {
        relation.clear();
        const model = new Map();
        const expected = rows.map((row) => !model.has(`${row}`) && !!model.set(`${row}`, row));
        expect(rows.map((row) => relation.insert(row))).toEqual(expected);
        expect(listed(relation)).toEqual([...model.values()]);
        const asked = [...rows, ...others];
        expect(asked.map((row) => relation.has(row))).toEqual(asked.map((row) => model.has(`${row}`)));
      }),
    );
  });

  it("forgets retired rows when it is compacted", () => {
    check(
      fc.property(rowsOf(arity), (rows) => {
        const relation = new StoredRelation("p", arity);
        for (const row of rows) relation.insert(row);
        const before = listed(relation);
        for (let row = 0; row < relation.count; row += 3) relation.retire(row);
        relation.compact();
        expect(listed(relation)).toEqual(before.filter((_, row) => row % 3 !== 0));
        expect(before.map((row) => relation.has(row))).toEqual(before.map((_, row) => row % 3 !== 0));
      }),
    );
  });
});

it.each([[[0]], [[0, 1]]])("an index by the columns %j keeps up with its relation", (keyColumns) => {
  check(
    fc.property(rowsOf(3), (rows) => {
      const relation = new StoredRelation("p", 3);
      const index = relation.index(keyColumns, [2, ROW_NUMBER]);
      rows.forEach((row, at) => {
        relation.insert(row);
        if (at % 7 === 0) index.refresh();
      });
      index.refresh();
      const expected = new Map();
      listed(relation).forEach((row, number) => {
        const key = `${keyColumns.map((column) => row[column])}`;
        expected.set(key, [...(expected.get(key) ?? []), row[2], number]);
      });
      const found = [...expected.keys()].map((text) => {
        const key = text.split(",").map(Number);
        index.tuples.key.set(key);
        const group = key.length === 1 ? index.keys.find(key[0]) : index.tuples.find();
        return [...index.pool.words.subarray(index.bounds[2 * group], index.bounds[2 * group + 1])];
      });
      expect(found).toEqual([...expected.values()]);
    }),
  );
});

it("a key map numbers keys in the order of their arrival", () => {
  check(
    fc.property(rowsOf(1), id, (rows, absent) => {
      const keys = rows.flat();
      const order = [...new Set(keys)];
      const map = new KeyMap();
      expect(keys.map((key) => map.intern(key))).toEqual(keys.map((key) => order.indexOf(key)));
      expect(map.find(absent)).toBe(order.indexOf(absent));
    }),
  );
});
