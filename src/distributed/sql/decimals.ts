// A decimal is held as the digits that it prints, since no one SQL type has room for all. It is computed on as its
// units, a whole number. Where those would need more than 38 digits the result is NULL, and the run says so.
import type { Digits } from "../../analysis/declarations.js";
import { MAX_DECIMAL_DIGITS, SURE_DIGITS } from "../../core/decimal.js";
import { DECIMAL, INTEGER, STRING, type Type } from "../../core/types.js";
import { ROUNDED_PLACES } from "../../functions/decimal-arithmetic.js";
import type { Layers } from "./layers.js";
import { all, matches, quoted, when } from "./text.js";
import { assumed, attempted, type SqlValue, TAGS, tagged } from "./values.js";

/** Makes a column of a value that is used more than once. */
export type Bind = (value: SqlValue) => SqlValue;

/** The kinds of number that decimal arithmetic takes. */
export const EXACT: Type = INTEGER | DECIMAL;

const WIDE = `DECIMAL(${MAX_DECIMAL_DIGITS}, 0)`;
const PLAIN_NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;

const wide = (sql: string): string => `TRY_CAST(${sql} AS ${WIDE})`;
const replaced = (text: string, pattern: string, by: string = ""): string =>
  `regexp_replace(${text}, ${quoted(pattern)}, ${quoted(by).replaceAll("\\u0024", "$")})`;

/** The digits of a value that is an integer or a decimal. */
export function digitsText(value: SqlValue): string {
  return `substr(${tagged(value)}, 2)`;
}

/** With its sign. */
export const wholePart = (digits: string): string => replaced(digits, String.raw`\..*`);
const fractionPart = (digits: string): string => replaced(digits, String.raw`^[^.]*\.?`);
const unsigned = (digits: string): string => `replace(${digits}, '-', '')`;
const isNegative = (digits: string): string => `startswith(${digits}, '-')`;
export const placesOf = (digits: string): string => `length(${fractionPart(digits)})`;
/** The digits before the point, of which 0.5 has none. */
export const wholeLength = (digits: string): string => `length(${replaced(wholePart(digits), "^-?0?")})`;

function unitsAt(digits: string, scale: string): string {
  return wide(`replace(${digits}, '.', '') || repeat('0', ${scale} - ${placesOf(digits)})`);
}

/** The decimal of a number's text, which may have zeros at both ends. */
function fromPlain(text: string): string {
  const trimmed = replaced(replaced(text, String.raw`\.0*\z|(\.\d*[1-9])0*\z`, "$1"), String.raw`^\+?(-?)0*`, "$1");
  const withZero = replaced(replaced(trimmed, String.raw`^(-?)\.`, "$1#."), String.raw`^-?\z`, "#");
  return `('${TAGS.get(DECIMAL)}' || replace(${withZero}, '#', '0'))`;
}

function fromUnits(units: string, scale: string): string {
  const digits = `(repeat('0', ${scale}) || ${unsigned(`CAST(${units} AS STRING)`)})`;
  const point = `length(${digits}) - ${scale}`;
  const sign = `CASE WHEN ${units} < 0 THEN '-' ELSE '' END`;
  return fromPlain(`${sign} || substr(${digits}, 1, ${point}) || '.' || substr(${digits}, ${point} + 1)`);
}

/** Fails for an exponent, and for too many digits. */
export function parseDecimalText(text: string): string {
  const significant = replaced(text, String.raw`^[+-]?0*|\.0*\z|(\.\d*[1-9])0*\z`, "$1");
  const fits = `length(replace(${significant}, '.', '')) <= ${MAX_DECIMAL_DIGITS}`;
  return when(all([matches(text, PLAIN_NUMBER), fits]), fromPlain(text));
}

export function withinDigits(value: SqlValue, { precision, places }: Digits): SqlValue {
  const digits = digitsText(value);
  const fits = all([`${placesOf(digits)} <= ${places}`, `${wholeLength(digits)} <= ${precision - places}`]);
  return attempted(DECIMAL, [value], (decimal) => when(fits, decimal));
}

/** The digits with zeros added, for a decimal that has no more than so many places. */
export function paddedText(digits: string, places: number): string {
  return places === 0 ? digits : `(${wholePart(digits)} || '.' || rpad(${fractionPart(digits)}, ${places}, '0'))`;
}

/** Text that sorts as the numbers do. */
export function orderKey(digits: string): string {
  const [before, after] = [unsigned(wholePart(digits)), fractionPart(digits)];
  const size = `lpad(${before}, ${MAX_DECIMAL_DIGITS}, '0') || rpad(${after}, ${MAX_DECIMAL_DIGITS}, '0')`;
  return `CASE WHEN ${isNegative(digits)} THEN '-' || translate(${size}, '0123456789', '9876543210') ELSE '0' || ${size} END`;
}

/** Whether the double nearest to a decimal is sure to print as that decimal. */
export function survivesDouble(digits: string): string {
  return `length(${replaced(digits, String.raw`^[-0.]*|\.`)}) <= ${SURE_DIGITS}`;
}

/** `dividend / divisor` to the nearest whole number, and a tie to the even one. All are columns. */
function roundedQuotient(dividend: string, divisor: string, name: (sql: string) => string): string {
  const size = name(`nullif(abs(${divisor}), 0)`);
  const rest = name(wide(`abs(${dividend}) % ${size}`));
  const below = name(wide(`try_divide(try_subtract(abs(${dividend}), ${rest}), ${size})`));
  const toNext = `try_subtract(${size}, ${rest})`;
  const step = `CASE WHEN ${rest} > ${toNext} OR (${rest} = ${toNext} AND ${below} % 2 = 1) THEN 1 ELSE 0 END`;
  const sign = `CASE WHEN (${dividend} < 0) = (${divisor} < 0) THEN 1 ELSE -1 END`;
  return name(`try_multiply(try_add(${below}, ${wide(step)}), ${wide(sign)})`);
}

function namer(bind: Bind): (sql: string) => string {
  return (sql) => bind({ sql, type: STRING }).sql;
}

/** For operands that are integers or decimals. */
export function calculateDecimal(
  operator: "+" | "-" | "*" | "/" | "%",
  a: SqlValue,
  b: SqlValue,
  bind: Bind,
): SqlValue {
  const name = namer(bind);
  const operands = [a, b].map((value) => assumed(value, EXACT));
  return attempted(DECIMAL, operands, () => {
    const [x, y] = operands.map(digitsText);
    const [p, q] = [x, y].map((digits) => name(placesOf(digits)));
    if (operator === "*") {
      const units = name(`try_multiply(${unitsAt(x, p)}, ${unitsAt(y, q)})`);
      return when(`${p} + ${q} <= ${MAX_DECIMAL_DIGITS}`, fromUnits(units, `(${p} + ${q})`));
    }
    const scale = name(`greatest(${p}, ${q})`);
    if (operator === "/") {
      const divisorScale = name(`greatest(${q}, ${p} - ${ROUNDED_PLACES})`);
      const dividend = name(unitsAt(x, `${divisorScale} + ${ROUNDED_PLACES}`));
      return fromUnits(roundedQuotient(dividend, name(unitsAt(y, divisorScale)), name), `${ROUNDED_PLACES}`);
    }
    const [m, n] = [unitsAt(x, scale), unitsAt(y, scale)];
    const units = { "+": `try_add(${m}, ${n})`, "-": `try_subtract(${m}, ${n})`, "%": wide(`${m} % nullif(${n}, 0)`) };
    return fromUnits(name(units[operator]), scale);
  });
}

export function negateDecimal(value: SqlValue): SqlValue {
  const digits = digitsText(value);
  const negated = `CASE WHEN ${isNegative(digits)} OR ${digits} = '0' THEN ${unsigned(digits)} ELSE '-' || ${digits} END`;
  return { ...value, sql: `('${TAGS.get(DECIMAL)}' || ${negated})` };
}

export function roundDecimal(value: SqlValue, places: number, tiesToEven: boolean, bind: Bind): SqlValue {
  const digits = digitsText(value);
  const kept = `${wholePart(digits)} || rpad(${fractionPart(digits)}, ${places}, '0')`;
  const dropped = `substr(${fractionPart(digits)}, ${places + 1})`;
  const tieGoesUp = all([`${dropped} = '5'`, tiesToEven ? matches(kept, ".*[13579]") : "TRUE"]);
  const step = `CASE WHEN NOT (${dropped} > '5' OR ${tieGoesUp}) THEN 0 WHEN ${isNegative(digits)} THEN -1 ELSE 1 END`;
  const units = namer(bind)(`try_add(${wide(kept)}, ${wide(step)})`);
  return attempted(
    DECIMAL,
    [value],
    (own) => `CASE WHEN ${dropped} = '' THEN ${own} ELSE ${fromUnits(units, `${places}`)} END`,
  );
}

/** The next integer up for 1, and down for -1. */
export function decimalToWhole(value: SqlValue, direction: 1 | -1): SqlValue {
  const digits = digitsText(value);
  const moves = `contains(${digits}, '.') AND ${direction > 0 ? "NOT " : ""}${isNegative(digits)}`;
  const step = `CASE WHEN ${moves} THEN ${direction} ELSE 0 END`;
  return attempted(INTEGER, [value], () => `try_add(TRY_CAST(${wholePart(digits)} AS BIGINT), ${step})`);
}

/** An aggregate for the sum or the mean of a column of integers and decimals. */
export function decimalTotal(value: SqlValue, total: "sum" | "mean", partition: string, layers: Layers): SqlValue {
  const name = (sql: string): string => layers.name(sql);
  const overGroup = (sql: string): string => layers.nameWindow(`${sql} OVER (${partition})`);
  const digits = name(digitsText(value));
  const scale = overGroup(`max(${placesOf(digits)})`);
  const units = name(unitsAt(digits, scale));
  const isWhole = `count(${units}) = count(${digits})`;
  if (total === "sum") {
    return { sql: when(isWhole, fromUnits(`try_sum(${units})`, `max(${scale})`)), type: DECIMAL, canFail: true };
  }
  const sum = { sql: name(fromUnits(overGroup(`try_sum(${units})`), scale)), type: DECIMAL };
  const count = { sql: overGroup(`count(${units})`), type: INTEGER };
  const mean = layers.bind(calculateDecimal("/", sum, count, (one) => layers.bind(one)));
  return { ...mean, sql: when(isWhole, `max(${mean.sql})`) };
}
