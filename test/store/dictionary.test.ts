import { expect, it } from "vitest";
import { decimalOf } from "../../src/core/decimal.js";
import { dateOf, listOf, setOf, structOf, type Value } from "../../src/core/value.js";
import { Dictionary } from "../../src/store/dictionary.js";
import { NONE } from "../../src/store/ids.js";

const values = [
  ...[true, false, "1", "", 1, 0.5, 2 ** 53, dateOf(1)],
  ...[decimalOf(1n), decimalOf(1n, 1), decimalOf(10n ** 30n + 1n, 2), ...["a", "b"].map((end) => end.padStart(17_000))],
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

it("finds the numbers that equal one, whether or not that one has an id", () => {
  const dictionary = new Dictionary();
  for (const value of [1n, 2n ** 53n, 2n ** 53n + 1n, 1, 2 ** 53, 0.5, decimalOf(5n, 1)]) dictionary.encode(value);
  const equalTo = (value: Value) => {
    const ids = new Int32Array(3);
    return Array.from(ids.subarray(0, dictionary.findEqual(value, ids)), (id) => dictionary.decode(id));
  };
  expect(equalTo(decimalOf(1n))).toEqual([1, 1n]);
  expect(equalTo(2n ** 53n)).toEqual([2n ** 53n, 2 ** 53]);
  expect(equalTo(2n ** 53n + 1n)).toEqual([2n ** 53n + 1n]);
  expect(equalTo(0.5)).toEqual([0.5, decimalOf(5n, 1)]);
  expect(equalTo(7)).toEqual([7n]);
  expect(equalTo("1")).toEqual([]);
});

it("finds without adding", () => {
  const dictionary = new Dictionary();
  const interned = values.filter((value) => typeof value !== "boolean" && typeof value !== "bigint");
  expect(interned.map((value) => dictionary.find(value))).toEqual(interned.map(() => NONE));
  expect(dictionary.size).toBe(2);
  expect(values.map((value) => dictionary.encode(value))).toEqual(values.map((value) => dictionary.find(value)));
});

it("reads a decimal at any scale that keeps it exact", () => {
  const dictionary = new Dictionary();
  const id = dictionary.encodeUnits(-1250, 2);
  expect(dictionary.decode(id)).toEqual(decimalOf(-125n, 1));
  expect([0, 1, 3, 20].map((scale) => dictionary.unitsOf(id, scale))).toEqual([Number.NaN, -125, -12500, Number.NaN]);
});
