import { Exact } from "./decimals.js";
import { call, type Expression, type Term } from "./program.js";
import type { Random } from "./random.js";
import { spell } from "./values.js";

/** The types of column that a value program can have, each with its awkward values and the expressions that suit it. */
export interface ColumnType {
  /** The values lie close together, so that windows and computed keys find partners. */
  readonly value: (at: number) => Term;
  /** A value near this one. It mostly keeps the order, which is what lets a planner solve for a bound. */
  readonly shifted: (value: Expression, random: Random) => Expression;
  /** A function of a value, which different values may share. */
  readonly key: (random: Random) => (value: Expression) => Expression;
  /** How far one value is after another, and some distances to compare that with. */
  readonly distance?: { readonly of: (a: Expression, b: Expression) => Expression; readonly bounds: readonly Term[] };
  readonly isSummable?: boolean;
}

function numbers(value: (at: number) => Term, steps: readonly Term[], isSummable = true): ColumnType {
  const shifted = (x: Expression, random: Random): Expression => {
    const step = random.pick(steps);
    const factor = random.pick(["2", "2", "3", "-1", "-2", "0", "0.5", "1.0"]);
    const shifts: Expression[] = [
      [x, "+", step],
      [step, "+", x],
      [x, "-", step],
    ];
    const others: Expression[] = [
      [step, "-", x],
      [x, "*", factor],
      [factor, "*", x],
      [x, "/", factor],
      [[x, "+", step], "-", random.pick(steps)],
      [[x, "*", factor], "+", step],
      call("math:floor", x),
      call("math:abs", x),
      call("as_double", x),
    ];
    return random.pick(random.chance(0.7) ? shifts : others);
  };
  const key = (random: Random) => {
    const step = random.pick(steps);
    return random.pick<(x: Expression) => Expression>([
      (x) => call("math:mod", x, "3"),
      (x) => call("math:abs", x),
      (x) => call("math:floor", x),
      (x) => call("math:sqrt", call("math:abs", x)),
      (x) => call("as_double", x),
      (x) => call("as_string", x),
      (x) => [x, "/", "2"],
      (x) => [x, "*", "0"],
      (x) => [x, "+", step],
      (x) => [step, "-", x],
    ]);
  };
  return { value, shifted, key, distance: { of: (a, b) => [a, "-", b], bounds: steps }, isSummable };
}

function dates(value: (at: number) => number): ColumnType {
  const shifted = (x: Expression, random: Random) =>
    call(random.pick(["date:add", "date:add", "date:sub"]), x, random.pick(["0", "1", "1", "2", "-1"]));
  const spelled = (at: number) => spell(new Date(value(at)));
  return {
    value: spelled,
    shifted,
    key: (random) =>
      random.pick<(x: Expression) => Expression>([
        (x) => call("date:diff", x, spelled(3)),
        (x) => call("date:add", x, "1"),
        (x) => call("as_string", x),
      ]),
    distance: { of: (a, b) => call("date:diff", a, b), bounds: ["0", "1", "2"] },
  };
}

/** 0, -1, 1, -2, 2, … */
const zigzag = (at: number) => (at % 2 === 0 ? at / 2 : -(at + 1) / 2);
const around = (centre: bigint) => (at: number) => `${centre + BigInt(zigzag(at))}`;
const onBothSides = (value: (at: number) => bigint) => (at: number) =>
  at % 2 === 0 ? `${value(at / 2)}` : `${-1n - value((at - 1) / 2)}`;
const withZeros = (at: number, value: Term) => (at === 1 ? "-0.0" : value);

const WHOLE = ["0", "1", "1", "2", "3"];
const HALVES = ["0.5", "1.0", "1", "1.5", "2"];
const HOUR_MS = 3_600_000;
/** The last two are ordered one way by code point and the other way by UTF-16 unit. */
const LETTERS = ["a", "A", "b", "", "B", "é", "\uffee", "\u{1f600}"];

export const NUMBER_TYPES = {
  small: numbers(around(0n), [...WHOLE, "0.5"]),
  "around 2^30": numbers(
    onBothSides((at) => 2n ** 30n + BigInt(zigzag(at))),
    WHOLE,
  ),
  "around 2^31": numbers(around(2n ** 31n), WHOLE),
  milliseconds: numbers((at) => `${1.7e12 + at * 500}`, ["500", "1000", "1001", "1e3"]),
  "around 2^53": numbers(around(2n ** 53n), [...WHOLE, "1.0"]),
  "near 2^63": numbers(
    onBothSides((at) => 2n ** 63n - 1n - BigInt(at)),
    WHOLE,
  ),
  "below 2^63": numbers((at) => `${2n ** 63n - 5n - BigInt(at)}`, WHOLE),
  halves: numbers((at) => withZeros(at, spell(zigzag(at) / 2)), HALVES),
  // A sum of these is rounded, so a condition that is solved for one side may hold for other values.
  tenths: numbers((at) => spell(at / 10), ["0.1", "0.2", "0.3", "1e16"]),
  "doubles around 2^53": numbers((at) => spell(2 ** 53 + 2 * zigzag(at)), ["1", "1.0", "2", "3.0"]),
  "huge doubles": numbers((at) => spell(zigzag(at) * 2e306), ["1", "2e306", "1.7e308"], false),
  "integers and doubles": numbers((at) => withZeros(at, `${Math.floor(at / 3)}${["", ".0", ".5"][at % 3]}`), HALVES),
  "integers and doubles around 2^53": numbers(
    (at) => (at % 3 === 0 ? spell(2 ** 53 + 2 * zigzag(at / 3)) : around(2n ** 53n)(at)),
    [...WHOLE, "1.0"],
  ),
  cents: numbers((at) => spell(new Exact(zigzag(at)).times("0.05")), ["0.05m", "0.1", "1", "0.15m"]),
  "decimals around 2^53 units": numbers(
    (at) => spell(new Exact(around(2n ** 53n)(at)).dividedBy(100)),
    ["0.01m", "0.02", "1", "0.001m"],
  ),
  "decimals of 38 digits": numbers(
    (at) => `${"9".repeat(19)}.${"9".repeat(15)}${9999 - 10 * at}m`,
    ["1e-18", "0m", "1"],
  ),
  "integers, doubles and decimals": numbers(
    (at) => `${Math.floor(at / 5)}${["", ".0", "m", ".1", ".1m"][at % 5]}`,
    ["1m", "0.1m", "0.1", "1"],
  ),
  "integers of every width": numbers(
    (at) => `${[0n, 2n ** 30n, 2n ** 53n][at % 3] + BigInt(zigzag(Math.floor(at / 3)))}`,
    [...WHOLE, `${2 ** 30}`],
  ),
} satisfies Record<string, ColumnType>;

const OTHER_TYPES = {
  days: dates((at) => Date.UTC(2024, 1, 27 + at)),
  "times around 1970": dates((at) => zigzag(at) * 9 * HOUR_MS),
  "the last days": dates((at) => Date.UTC(9999, 11, 30) - at * 12 * HOUR_MS),
  strings: {
    value: (at) => spell([...at.toString(LETTERS.length)].map((digit) => LETTERS[Number(digit)]).join("")),
    shifted: (x, random) => random.pick<Expression>([[x, "+", '"a"'], [x, "+", '"b"'], call("to_lower", x)]),
    key: (random) => {
      const name = random.pick(["to_lower", "to_upper", "string_length"]);
      return (x) => call(name, x);
    },
  },
} satisfies Record<string, ColumnType>;

/** Mostly numbers. Arithmetic and `<` fail on the others, unless the rule keeps those out. */
const MIXED: ColumnType = {
  ...NUMBER_TYPES.small,
  value: (at) =>
    [NUMBER_TYPES.small, NUMBER_TYPES.halves, OTHER_TYPES.strings, OTHER_TYPES.days][at % 4].value(at >> 2),
  shifted: (x, random) => [x, random.pick(["+", "-", "*"] as const), random.pick(HALVES)],
  key: (random) => random.pick<(x: Expression) => Expression>([(x) => call("as_string", x), (x) => [x, "*", "1"]]),
};

export function randomColumnType(random: Random): ColumnType {
  if (random.chance(0.1)) return MIXED;
  return random.pick(Object.values<ColumnType>(random.chance(0.7) ? NUMBER_TYPES : OTHER_TYPES));
}
