import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareValues, listOf, MAX_INTEGER, MIN_INTEGER, setOf } from "../../src/core/value.js";
import { findAggregate } from "../../src/functions/table.js";
import { faultOf, NULL } from "./faults.js";

const RUNS = { seed: 17, numRuns: 400 };

function aggregate(name, values) {
  const accumulator = findAggregate(name).start();
  for (const value of values) accumulator.add(value);
  return accumulator.result();
}

/** The same values in reverse order, each arriving as the replacement of another. */
function byReplacing(name, values, firsts) {
  const accumulator = findAggregate(name).start();
  const earlier = values.map((_, at) => firsts[at % firsts.length]);
  for (const value of earlier) accumulator.add(value);
  for (const [at, value] of values.toReversed().entries()) accumulator.replace(earlier[at], value);
  return accumulator.result();
}

/** A number as an exact decimal: `digits / 10^places`. */
function decimal(number) {
  let whole = number;
  let places = 0n;
  for (; typeof whole === "number" && !Number.isInteger(whole); places++) whole *= 2;
  return { digits: BigInt(whole) * 5n ** places, places };
}

// Reading decimal text rounds correctly, which makes it an independent judge.
const nearest = ({ digits, places }) => Number(`${digits}e-${places}`) + 0;

const plus = (a, b) =>
  a.places < b.places ? plus(b, a) : { ...a, digits: a.digits + b.digits * 10n ** (a.places - b.places) };
const times = (a, b) => ({ digits: a.digits * b.digits, places: a.places + b.places });

const nearTies = fc
  .tuple(fc.integer({ min: -3, max: 3 }), fc.constantFrom(-106, -54, -53, -52, -1, 0, 1, 53, 54))
  .map(([digits, exponent]) => digits * 2 ** exponent);
const doubles = (bound) => fc.double({ min: -bound, max: bound, noNaN: true }).map((double) => double + 0);
const some = (item) => fc.array(item, { minLength: 1, maxLength: 8 });

describe("sums and products", () => {
  it("rounds the exact sum, in any order and after any replacements", () => {
    const numbers = some(fc.oneof(nearTies, nearTies, doubles(1e306), fc.bigInt(MIN_INTEGER, MAX_INTEGER)));
    const property = fc.property(numbers, numbers, (drawn, firsts) => {
      const values = [...drawn, 0];
      const sum = nearest(values.map(decimal).reduce(plus));
      expect(aggregate("msum", values)).toBe(sum);
      expect(byReplacing("msum", values, firsts)).toBe(sum);
      expect(byReplacing("mavg", values, firsts)).toBe(sum / values.length + 0);
    });
    fc.assert(property, RUNS);
  });

  it("rounds the exact product, in any order and after any replacements", () => {
    const fraction = fc.integer({ min: -1000, max: 1000 }).map((thousandths) => thousandths / 1000);
    const factors = some(fc.oneof(fraction, nearTies, fc.bigInt(-(2n ** 54n), 2n ** 54n)));
    const property = fc.property(factors, factors, (drawn, firsts) => {
      const values = [...drawn, 1];
      const product = nearest(values.map(decimal).reduce(times));
      expect(aggregate("mprod", values)).toBe(product);
      expect(byReplacing("mprod", values, firsts)).toBe(product);
    });
    fc.assert(property, RUNS);
  });

  it("is an exact integer again when the last double is replaced", () => {
    expect(byReplacing("msum", [2n ** 62n, 1n], [0.1, 1e300])).toBe(2n ** 62n + 1n);
    expect(byReplacing("mprod", [3n ** 20n, -(3n ** 19n), 1n], [0.1, 0, 1e-300])).toBe(-(3n ** 39n));
  });

  it("judges overflow on the result alone", () => {
    expect(aggregate("msum", [MAX_INTEGER, 1n, -2n])).toBe(MAX_INTEGER - 1n);
    expect(aggregate("msum", [1e308, 1e308, -1e308])).toBe(1e308);
    expect(aggregate("mavg", [1e308, 1e308])).toBe(1e308);
    expect(aggregate("mprod", [MAX_INTEGER, MAX_INTEGER, 0n])).toBe(0n);
    expect(aggregate("mprod", [2 ** 1000, 2 ** 1000, 2 ** -1000])).toBe(2 ** 1000);
    expect(aggregate("mprod", Array(5000).fill(-0.5))).toBe(0);
  });

  it.each([
    ["msum", [MAX_INTEGER, 1n], "integer overflow: the sum 9223372036854775808 does not fit in 64 bits"],
    ["msum", [1e308, 1e308, 0.5], "overflow: the sum is not a finite number"],
    ["mprod", Array(200).fill(3n), "integer overflow: the product does not fit in 64 bits"],
    ["mprod", [1e200, 1e200], "overflow: the product is not a finite number"],
    ["msum", ["1"], 'msum needs numbers, but got the string "1"'],
    ["mmedian", [true], "mmedian needs numbers, but got the boolean #T"],
    ["mmin", [1n, "a"], 'cannot compare the integer 1 with the string "a"'],
  ])("%s has no result (%#)", (name, values, message) => {
    expect(faultOf(() => aggregate(name, values)).message).toBe(message);
  });

  it("knows which contributions go against a recursion", () => {
    expect([-1n, 0n, 0.5].map(findAggregate("sum").opposes)).toEqual([true, false, false]);
    expect([-0.5, 0n, 1n, 1.5].map(findAggregate("prod").opposes)).toEqual([true, false, false, true]);
  });
});

describe("the other aggregates", () => {
  it("collects the same values in any order and after any replacements", () => {
    const value = fc.oneof(fc.bigInt(0n, 30n), fc.constantFrom(1, "a", NULL, listOf([1n, 77n])));
    const many = fc.array(value, { minLength: 1, maxLength: 150, size: "max" });
    const property = fc.property(many, many, (values, firsts) => {
      const expected = {
        list: listOf(values.toSorted(compareValues)),
        set: setOf(values),
        munion: setOf(values.flatMap((one) => one.items ?? [one])),
        mcount: BigInt(values.length),
      };
      for (const [name, result] of Object.entries(expected)) {
        expect(aggregate(name, values)).toEqual(result);
        expect(byReplacing(name, values, firsts)).toEqual(result);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 60 });
  });

  it.each([
    ["mmin", [1, 1n, 2n], 1n],
    ["mmax", [1, 1n, 0n], 1],
    ["mmax", ["b", "a"], "b"],
    ["mmedian", [9n, 1n, 1n], 1],
    ["mmedian", [9n, 1n, 2.5, 3n], 2.75],
    ["mmedian", [1e308, 1e308], 1e308],
    ["mavg", [1n, 2n], 1.5],
  ])("%s of %o", (name, values, result) => {
    expect([aggregate(name, values), aggregate(name, values.toReversed())]).toEqual([result, result]);
  });
});
