import { DECIMAL, DOUBLE, INTEGER, mayBe, NUMBER, STRING } from "../../core/types.js";
import { finite, toText, wholeToInteger } from "./casts.js";
import { type Bind, calculateDecimal, decimalToWhole, EXACT, negateDecimal, roundDecimal } from "./decimals.js";
import { asDouble, compare, sortKey } from "./order.js";
import { all, any, when } from "./text.js";
import {
  assumed,
  attempted,
  byKind,
  choose,
  computed,
  FAILED,
  heldAs,
  isOf,
  requiring,
  type SqlValue,
} from "./values.js";

type Formula = (a: string, b: string) => string;
export type Operator = "+" | "-" | "*" | "/" | "%";

/** The one quotient that overflows is that by -1, and Spark has no `div` that answers it with NULL. */
const ON_INTEGERS: Readonly<Record<Operator, Formula>> = {
  "+": (a, b) => `try_add(${a}, ${b})`,
  "-": (a, b) => `try_subtract(${a}, ${b})`,
  "*": (a, b) => `try_multiply(${a}, ${b})`,
  "/": (a, b) => `CASE WHEN ${b} = -1 THEN try_subtract(0L, ${a}) ELSE ${a} div nullif(nullif(${b}, 0L), -1L) END`,
  "%": (a, b) => `(${a} % nullif(CASE WHEN ${b} = -1 THEN 1L ELSE ${b} END, 0L))`,
};

/** Beyond this, a number with its decimals has more digits than a double is sure to keep. */
const MAX_SCALED = "1e14";

export function calculate(operator: Operator, a: SqlValue, b: SqlValue, bind: Bind): SqlValue {
  const integers = attempted(INTEGER, [assumed(a, INTEGER), assumed(b, INTEGER)], ON_INTEGERS[operator]);
  const divides = operator === "/" || operator === "%";
  const doubles = attempted(DOUBLE, [asDouble(a), asDouble(b)], (x, y) =>
    finite(`(${x} ${operator} ${divides ? `nullif(${y}, 0e0)` : y})`),
  );
  return choose(
    [all([isOf(a, INTEGER), isOf(b, INTEGER)]), integers],
    [any([isOf(a, DOUBLE), isOf(b, DOUBLE)]), doubles],
    [
      all([isOf(a, EXACT), isOf(b, EXACT)]),
      mayBe(a.type | b.type, DECIMAL) ? calculateDecimal(operator, a, b, bind) : FAILED,
    ],
  );
}

export function plus(a: SqlValue, b: SqlValue, bind: Bind): SqlValue {
  const joinsText = any([isOf(a, STRING), isOf(b, STRING)]);
  if (joinsText === "FALSE") return calculate("+", a, b, bind);
  // Only what can meet a string is made into text.
  const textOf = (own: SqlValue, other: SqlValue): SqlValue =>
    mayBe(other.type, STRING) ? toText(own) : assumed(own, STRING);
  const joined = computed(STRING, [textOf(a, b), textOf(b, a)], (x, y) => `(${x} || ${y})`);
  return choose([joinsText, joined], ["TRUE", calculate("+", a, b, bind)]);
}

export function negate(value: SqlValue): SqlValue {
  return byKind(
    value,
    [INTEGER, (integer) => attempted(INTEGER, [integer], (x) => `try_subtract(0L, ${x})`)],
    [DOUBLE, (double) => computed(DOUBLE, [double], (x) => `(0e0 - ${x})`)],
    [DECIMAL, negateDecimal],
  );
}

export function absolute(value: SqlValue): SqlValue {
  return byKind(value, [NUMBER, (x) => choose([`${asDouble(x).sql} < 0`, negate(x)], ["TRUE", x])]);
}

/** The next integer up for 1, and down for -1. */
export function nextWhole(value: SqlValue, direction: 1 | -1): SqlValue {
  return toWhole(
    value,
    (x) => `${direction > 0 ? "ceil" : "floor"}(${x})`,
    (decimal) => decimalToWhole(decimal, direction),
  );
}

/** The integer that `whole` makes of a double, or `ofDecimal` of a decimal. An integer stays as it is. */
function toWhole(value: SqlValue, whole: (x: string) => string, ofDecimal: (x: SqlValue) => SqlValue): SqlValue {
  return byKind(
    value,
    [INTEGER, (integer) => integer],
    [DOUBLE, (double) => attempted(INTEGER, [double], (x) => wholeToInteger(x, whole(x)))],
    [DECIMAL, ofDecimal],
  );
}

/** The whole number nearest to `size * scale`. A tie is one in the digits that print, so 2.675 is one. */
function nearest(size: string, scale: string, tiesToEven: boolean): string {
  const below = `CAST(floor(${size} * ${scale}) AS DOUBLE)`;
  const middle = `((${below} + 5e-1) / ${scale})`;
  const tieGoesUp = tiesToEven ? `${size} = ${middle} AND ${below} % 2e0 = 1e0` : `${size} = ${middle}`;
  return `(${below} + CASE WHEN ${size} > ${middle} OR ${tieGoesUp} THEN 1e0 ELSE 0e0 END)`;
}

/** Past 2^53 a local run rounds the digits that print, which SQL cannot see. */
export function round(value: SqlValue, tiesToEven: boolean, bind: Bind): SqlValue {
  return toWhole(
    value,
    (x) =>
      `CASE WHEN abs(${x}) > ${2 ** 53}e0 THEN NULL WHEN ${x} = floor(${x}) THEN ${x} ELSE sign(${x}) * ${nearest(`abs(${x})`, "1e0", tiesToEven)} END`,
    (decimal) => decimalToWhole(bind(roundDecimal(decimal, 0, tiesToEven, bind)), 1),
  );
}

export function roundToPlaces(value: SqlValue, places: number, tiesToEven: boolean, bind: Bind): SqlValue {
  const scale = `1e${places}`;
  const rounded = (x: string): string =>
    `CASE WHEN abs(${x}) * ${scale} < ${MAX_SCALED} THEN sign(${x}) * ${nearest(`abs(${x})`, scale, tiesToEven)} / ${scale} + 0e0 ` +
    `WHEN abs(${x}) >= ${2 ** 52}e0 OR ${x} = floor(${x}) THEN ${x} END`;
  return byKind(
    value,
    [INTEGER, (integer) => integer],
    [DOUBLE, (double) => attempted(DOUBLE, [double], rounded)],
    [DECIMAL, (decimal) => roundDecimal(decimal, places, tiesToEven, bind)],
  );
}

export function squareRoot(value: SqlValue): SqlValue {
  return attempted(DOUBLE, [asDouble(value)], (x) => when(`${x} >= 0`, `sqrt(abs(${x}))`));
}

/** The lesser or the greater of two values that `<` can compare. */
export function extreme(operator: "<" | ">", a: SqlValue, b: SqlValue): SqlValue {
  const type = a.type | b.type;
  const [x, y] = [a, b].map((value) => ({ type, sql: heldAs(value, type) }));
  const comparable = compare(operator, a, b);
  if (comparable === FAILED) return FAILED;
  return requiring([comparable], choose([`${sortKey(x)} ${operator} ${sortKey(y)}`, a], ["TRUE", b]));
}
