import fc from "fast-check";
import { expect, test } from "vitest";
import { removeRepeats } from "../../../src/engine/storage/repeats.js";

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
  // Among this many rows, some hundred pairs share a hash of 32 bits.
  const count = 1_000_000;
  const data = new Int32Array(2 * count).map((_, at) => (at % 2 === 0 ? at % 2000 : Math.imul(at, 7919) >>> 1));
  expect(removeRepeats({ arity: 2, count, data })).toBe(count);
});
