import { describe, expect, it } from "vitest";
import { MAX_NESTING, MAX_TEXT_LENGTH } from "../../src/core/limits.js";
import { dateOf, listOf, MAX_INTEGER, MIN_INTEGER, setOf } from "../../src/core/value.js";
import { castValue } from "../../src/functions/casts.js";
import { applyBinary, applyUnary } from "../../src/functions/operators.js";
import { faultOf, NULL } from "./faults.js";

describe("operators", () => {
  it.each([
    [-9n, "/", 4n, -2n],
    [9n, "/", 4, 2.25],
    [MAX_INTEGER - 1n, "+", 1n, MAX_INTEGER],
    [-1, "*", 0, 0],
    [2, "+", "x", "2.0x"],
    ["on ", "+", dateOf(0), "on 1970-01-01"],
    [1n, "==", 1, true],
    [2n ** 53n + 1n, "==", 2 ** 53, false],
    [2n ** 53n + 1n, ">", 2 ** 53, true],
    ["1", "==", 1n, false],
    [listOf([1n]), "==", listOf([1]), false],
    [listOf([1n]), "!=", setOf([1n]), true],
    ["\uffff", "<", "😀", true],
    [NULL, "==", { ...NULL }, true],
    [NULL, "!=", 1n, true],
    [NULL, "<=", NULL, false],
    [1n, ">", NULL, false],
    [2, "in", setOf([1n, 2n, "a"]), true],
    [2n, "in", setOf([1n, 2, "a"]), true],
    [3n, "!in", listOf([1n]), true],
    [NULL, "in", listOf([NULL]), true],
    [1n, "in", NULL, false],
    [setOf([2n]), "|", listOf([1n, 2n]), setOf([1n, 2n])],
    [listOf([2n]), "|", listOf([1n, 2n]), listOf([2n, 1n, 2n])],
    [setOf([]), "|", NULL, setOf([NULL])],
    [1n, "|", listOf([2n]), listOf([1n, 2n])],
    [setOf([1n, 2n]), "&", setOf([2n, 3n]), setOf([2n])],
  ])("%o %s %o", (left, operator, right, result) => {
    expect(applyBinary(operator, left, right)).toEqual(result);
  });

  it.each([
    [1n, "/", 0n, "division by zero in 1 / 0"],
    [0, "/", 0, "division by zero in 0.0 / 0.0"],
    [MIN_INTEGER, "/", -1n, "integer overflow: -9223372036854775808 / -1 does not fit in 64 bits"],
    [1e308, "*", 10n, "overflow: 1e+308 * 10 is not a finite number"],
    ["a", "-", 1n, '- needs numbers, but got the string "a" and the integer 1'],
    ["a", "<", 1n, 'cannot compare the string "a" with the integer 1'],
    [1n, "|", 2n, "| needs a list or set, but got the integer 1 and the integer 2"],
    ["a", "in", "abc", 'in needs a list or set on its right, but got the string "abc"'],
    ["a", "+", listOf([NULL]), "cannot make text of the list [z1], which holds a null"],
  ])("%o %s %o has no result", (left, operator, right, message) => {
    expect(faultOf(() => applyBinary(operator, left, right))).toMatchObject({ message, isLimit: false });
  });

  it("negates without making -0.0 or overflowing", () => {
    expect([applyUnary("-", 0), applyUnary("-", 3n), applyUnary("!", true)]).toEqual([0, -3n, false]);
    expect(faultOf(() => applyUnary("-", MIN_INTEGER)).message).toContain("overflow");
    expect(faultOf(() => applyUnary("!", 1n)).message).toBe("! needs a boolean, but got the integer 1");
  });

  it("stops at the limits of length and nesting", () => {
    const longest = "x".repeat(MAX_TEXT_LENGTH);
    expect(faultOf(() => applyBinary("+", longest, "x")).isLimit).toBe(true);
    let deep = listOf([]);
    for (let depth = 1; depth < MAX_NESTING; depth++) deep = listOf([deep, deep]);
    const struct = { kind: "struct", keys: ["k"], items: [deep.items[0]] };
    expect(faultOf(() => applyBinary("|", setOf([]), struct)).isLimit).toBe(true);
  });
});

describe("castValue", () => {
  it.each([
    [" 9007199254740993 ", "int", 9007199254740993n],
    ["3.00", "int", 3n],
    [3, "int", 3n],
    [3n, "double", 3],
    ["-0.0", "double", 0],
    [1n, "string", "1"],
    [true, "string", "true"],
    ["TRUE", "boolean", true],
    [0n, "boolean", false],
    ["1970-01-01T00:00:01Z", "date", dateOf(1000)],
    [NULL, "int", NULL],
  ])("casts %o to %s", (value, type, result) => {
    expect(castValue(value, type)).toEqual(result);
  });

  it.each([
    [2.5, "int", "cannot cast the double 2.5 to an integer"],
    ["", "int", 'cannot cast the string "" to an integer'],
    ["9223372036854775808", "int", 'integer overflow: "9223372036854775808" does not fit in 64 bits'],
    ["0x10", "double", 'cannot cast the string "0x10" to a double'],
    ["1e999", "double", 'cannot cast the string "1e999" to a double'],
    [2n, "boolean", "cannot cast the integer 2 to a boolean"],
    ["2023-02-29", "date", 'cannot cast the string "2023-02-29" to a date'],
  ])("refuses %o as %s", (value, type, message) => {
    expect(faultOf(() => castValue(value, type)).message).toBe(message);
  });
});
