import { expect, it } from "vitest";
import { dateOf, listOf, setOf, structOf } from "../../src/core/value.js";
import { Dictionary } from "../../src/store/dictionary.js";
import { NONE } from "../../src/store/ids.js";

const values = [
  ...[true, false, "1", "", 1, 0.5, 2 ** 53, dateOf(1)],
  ...[1n, -(2n ** 30n), -(2n ** 30n) - 1n, 2n ** 30n - 1n, 2n ** 30n, 2n ** 53n, 2n ** 53n + 1n, -(2n ** 63n)],
  ...[listOf([1n]), listOf([1]), setOf([1n]), listOf(["a", 1n]), structOf([["a", 1n]]), listOf([listOf([])])],
];

it("gives each constant an id of its own, and the constant back", () => {
  const dictionary = new Dictionary();
  const ids = values.map((value) => dictionary.encode(value));
  expect(new Set(ids).size).toBe(values.length);
  expect(structuredClone(values).map((value) => dictionary.encode(value))).toEqual(ids);
  expect(ids.map((id) => dictionary.decode(id))).toEqual(values);
});

it("has one zero", () => {
  const dictionary = new Dictionary();
  expect(dictionary.decode(dictionary.encode(-0))).toBe(0);
  expect(dictionary.encode(0)).toBe(dictionary.encode(-0));
});

it("pairs an integer with the double that equals it, and no other", () => {
  const dictionary = new Dictionary();
  const [one, wide, odd, oneDouble, wideDouble, half] = [1n, 2n ** 53n, 2n ** 53n + 1n, 1, 2 ** 53, 0.5].map((value) =>
    dictionary.encode(value),
  );
  const twins = [one, wide, odd, oneDouble, wideDouble, half].map((id) => dictionary.nextTwin(id, id));
  expect(twins).toEqual([oneDouble, wideDouble, NONE, one, wide, NONE]);
});
