import fc from "fast-check";
import { expect, test } from "vitest";
import { ROW_NUMBER } from "../../src/store/internal/row-index.js";
import { StoredRelation } from "../../src/store/internal/stored-relation.js";

const rowOf = ({ data, arity }: StoredRelation, row: number) => [...data.subarray(row * arity, (row + 1) * arity)];

function indexedRows(relation: StoredRelation, payload: number[]) {
  const index = relation.index([0], payload);
  index.refresh();
  const rows: string[] = [];
  for (let group = 0; group < index.groupCount; group++) {
    for (let at = index.bounds[2 * group]; at < index.bounds[2 * group + 1]; at += payload.length) {
      const entry = [...index.pool.words.subarray(at, at + payload.length)];
      rows.push(`${payload[0] === ROW_NUMBER ? rowOf(relation, entry[0]) : [index.keys.keys[group], ...entry]}`);
    }
  }
  return rows.sort();
}

test.for([0, 1, 2, 3])("a relation of %i columns follows a plain set through insertions and removals", (arity) => {
  const step = fc.tuple(fc.nat(9), fc.array(fc.nat(11), { minLength: arity, maxLength: arity }));
  const steps = fc.array(step, { minLength: 200, maxLength: 600 });
  const property = fc.property(steps, fc.constantFrom(1, 100_003), (steps, spread) => {
    const relation = new StoredRelation("p", arity);
    const model = new Set<string>();
    for (const [action, values] of steps) {
      const row = values.map((value, column) => (column === 0 && arity > 1 ? value % 3 : value * spread));
      expect(relation.has(row)).toBe(model.has(`${row}`));
      if (action < 5) {
        relation.insert(row);
        model.add(`${row}`);
      } else if (action < 9) {
        relation.key.set(row);
        expect(relation.removeKey() >= 0).toBe(model.delete(`${row}`));
      } else if (arity > 1) {
        expect(indexedRows(relation, [ROW_NUMBER])).toEqual([...model].sort());
        expect(indexedRows(relation, [1, 2].slice(0, arity - 1))).toEqual([...model].sort());
      }
    }
    expect(Array.from({ length: relation.count }, (_, row) => `${rowOf(relation, row)}`).sort()).toEqual(
      [...model].sort(),
    );
  });
  fc.assert(property, { seed: 8, numRuns: 15 });
});

test.for([0, 1])("pairs that are grouped by column %i keep their numbers in lists, tables and windows", (pairKey) => {
  const step = fc.tuple(fc.nat(9), fc.nat(2), fc.integer({ min: -60, max: 60 }));
  const steps = fc.array(step, { minLength: 300, maxLength: 900 });
  const property = fc.property(steps, fc.constantFrom(1, 3, 100_003), fc.nat(300), (steps, spread, loaded) => {
    const relation = new StoredRelation("p", 2);
    relation.pairKey = pairKey;
    for (const [at, [action, key, value]] of steps.entries()) {
      const row = pairKey === 0 ? [key, value * spread] : [value * spread, key];
      const isThere = relation.has(row);
      if (at < loaded || action < 6) relation.insert(row);
      else expect(relation.removeKey() >= 0).toBe(isThere);
    }
    const numbers = Array.from({ length: relation.count }, (_, row) => row);
    const found = numbers.map((row) => {
      relation.loadKey(relation, row);
      return relation.rowOfKey();
    });
    expect(found).toEqual(numbers);
  });
  fc.assert(property, { seed: 8, numRuns: 30 });
});

test("emptying one large group leaves its index right", () => {
  const relation = new StoredRelation("p", 2);
  for (let value = 0; value < 5000; value++) relation.insert([0, value]);
  indexedRows(relation, [1]);
  for (let value = 0; value < 4998; value++) {
    relation.key.set([0, value]);
    relation.removeKey();
  }
  expect(indexedRows(relation, [1])).toEqual(["0,4998", "0,4999"]);
});
