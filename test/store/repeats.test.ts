import fc from "fast-check";
import { expect, test } from "vitest";
import { removeRepeats } from "../../src/store/repeats.js";
import { HASH_FACTOR, HASH_SHIFT, hashOf } from "../../src/store/tuple-table.js";

test("the first of equal rows stay, in their order", () => {
  const shapes = [fc.constantFrom(1, 2, 5), fc.constantFrom(1, 40, 40_000), fc.constantFrom(1, 7, 2 ** 30)] as const;
  fc.assert(
    fc.property(...shapes, (arity, count, spread) => {
      let state = 1;
      const data = Int32Array.from({ length: arity * count }, () => {
        state = (state * 48_271) % 2_147_483_647;
        return state % spread;
      });
      const rows = (length: number) =>
        Array.from({ length }, (_, at) => `${data.subarray(at * arity, (at + 1) * arity)}`);
      const expected = [...new Set(rows(count))];
      expect(rows(removeRepeats({ arity, count, data })).join(" ")).toBe(expected.join(" "));
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("different rows with the same hash both stay", () => {
  const rows = Array.from({ length: 50 }, (_, first) => {
    // The second column undoes what the first did to the hash.
    const hash = Math.imul(2 ^ first, HASH_FACTOR);
    return [first, hash ^ (hash >>> HASH_SHIFT)];
  });
  const data = Int32Array.from([...rows, ...rows].flat());
  expect(new Set(rows.map((_, row) => hashOf(data, 2 * row, 2))).size).toBe(1);
  expect(removeRepeats({ arity: 2, count: 100, data })).toBe(50);
});
