import { expect, test } from "vitest";
import { Dictionary } from "../../src/store/dictionary.js";

test("each double keeps one id while the table grows, and the two zeros share theirs", () => {
  const dictionary = new Dictionary();
  const doubles = [0, 5e-324, -Number.MAX_VALUE, ...Array.from({ length: 5000 }, (_, at) => (at + 1) / 8)];
  const ids = doubles.map((double) => dictionary.encodeDouble(double));
  expect(doubles.map((double) => dictionary.encodeDouble(double))).toEqual(ids);
  expect(ids.map((id) => dictionary.decode(id))).toEqual(doubles);
  expect(dictionary.encodeDouble(-0)).toBe(ids[0]);
});
