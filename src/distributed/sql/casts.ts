import { DAY_MS } from "../../core/dates.js";
import { BOOLEAN, COLLECTION, DATE, DECIMAL, DOUBLE, INTEGER, mayBe, NUMBER, STRING } from "../../core/types.js";
import { digitsText, parseDecimalText, wholePart } from "./decimals.js";
import { asDouble, fitsInteger } from "./order.js";
import { doubleLiteral, integerLiteral, matches, quoted, when } from "./text.js";
import { Unsupported } from "./unsupported.js";
import { attempted, byKind, computed, type SqlValue } from "./values.js";

const ISO_DATE = String.raw`\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,3})?)?`;
const DECIMAL_NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;
const WHOLE_NUMBER = String.raw`[+-]?\d+(?:\.0*)?`;
/** What JavaScript's `trim` removes. */
const SPACE = "[\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]";

/** NULL for an infinity or NaN, and 0 for -0. */
export function finite(double: string): string {
  return when(`abs(${double}) <= ${doubleLiteral(Number.MAX_VALUE)}`, `${double} + 0e0`);
}

export function stripped(text: string): string {
  return `regexp_replace(${text}, ${quoted(`^${SPACE}+|${SPACE}+\\z`)}, '')`;
}

/** A double that is a whole number, as an integer if it fits. */
export function wholeToInteger(double: string, whole: string): string {
  return when(fitsInteger(double), `TRY_CAST(${whole} AS BIGINT)`);
}

/** Java has no formatting of doubles that always gives JavaScript's digits. */
export function toText(value: SqlValue): SqlValue {
  if (mayBe(value.type, DOUBLE)) throw new Unsupported("making text of a double");
  if (mayBe(value.type, COLLECTION)) throw new Unsupported("making text of a collection");
  const printed = (one: SqlValue): SqlValue => computed(STRING, [one], (x) => `CAST(${x} AS STRING)`);
  return byKind(
    value,
    [STRING, (text) => text],
    [INTEGER, printed],
    [DECIMAL, (decimal) => computed(STRING, [decimal], () => digitsText(decimal))],
    [BOOLEAN, printed],
    [DATE, (date) => computed(STRING, [date], dateText)],
  );
}

export function dateText(ms: string): string {
  const full = `date_format(timestamp_millis(${ms}), 'yyyy-MM-dd HH:mm:ss.SSS')`;
  return `regexp_replace(${full}, ${quoted(String.raw`(?: 00:00:00)?\.000\z`)}, '')`;
}

export function parsedDate(text: string): string {
  return when(matches(text, ISO_DATE), `unix_millis(TRY_CAST(${text} AS TIMESTAMP))`);
}

/** NULL outside the years 0 to 9999. */
export function inCalendar(ms: string): string {
  const [first, last] = ["0000-01-01T00:00:00Z", "9999-12-31T23:59:59.999Z"].map(Date.parse).map(integerLiteral);
  return when(`${ms} BETWEEN ${first} AND ${last}`, ms);
}

export function startOfDay(ms: string): string {
  return `(${ms} - pmod(${ms}, ${integerLiteral(DAY_MS)}))`;
}

function parsedDouble(text: string): string {
  return when(matches(text, DECIMAL_NUMBER), finite(`TRY_CAST(${text} AS DOUBLE)`));
}

function parsedWhole(text: string): string {
  return `TRY_CAST(regexp_replace(${text}, ${quoted(String.raw`\.0*\z`)}, '') AS BIGINT)`;
}

/** A fraction is cut off, or else it makes the cast fail. */
export function toInteger(value: SqlValue, cutsFraction: boolean): SqlValue {
  const ofDouble = (x: string): string =>
    when(
      cutsFraction ? "TRUE" : `${x} = floor(${x})`,
      wholeToInteger(x, `CASE WHEN ${x} < 0 THEN ceil(${x}) ELSE floor(${x}) END`),
    );
  const ofDigits = (digits: string): string =>
    when(cutsFraction ? "TRUE" : `NOT contains(${digits}, '.')`, `TRY_CAST(${wholePart(digits)} AS BIGINT)`);
  const ofText = (text: string): string =>
    `CASE WHEN ${matches(text, WHOLE_NUMBER)} THEN ${parsedWhole(text)} ` +
    `WHEN ${matches(text, DECIMAL_NUMBER)} THEN ${ofDouble(`TRY_CAST(${text} AS DOUBLE)`)} END`;
  return byKind(
    value,
    [INTEGER, (integer) => integer],
    [DOUBLE, (double) => attempted(INTEGER, [double], ofDouble)],
    [DECIMAL, (decimal) => attempted(INTEGER, [decimal], () => ofDigits(digitsText(decimal)))],
    [BOOLEAN, (truth) => computed(INTEGER, [truth], (x) => `CAST(${x} AS BIGINT)`)],
    [STRING, (text) => attempted(INTEGER, [text], (x) => ofText(stripped(x)))],
  );
}

export function toDouble(value: SqlValue): SqlValue {
  return byKind(
    value,
    [NUMBER, asDouble],
    [BOOLEAN, (truth) => computed(DOUBLE, [truth], (x) => `CAST(${x} AS DOUBLE)`)],
    [STRING, (text) => attempted(DOUBLE, [text], (x) => parsedDouble(stripped(x)))],
  );
}

export function toDecimal(value: SqlValue): SqlValue {
  if (mayBe(value.type, DOUBLE)) throw new Unsupported("making a decimal of a double");
  const parsed = (text: SqlValue): SqlValue => attempted(DECIMAL, [text], parseDecimalText);
  return byKind(
    value,
    [DECIMAL, (decimal) => decimal],
    [INTEGER | BOOLEAN, (whole) => parsed(toText(toInteger(whole, false)))],
    [STRING, (text) => parsed(computed(STRING, [text], stripped))],
  );
}

export function toBoolean(value: SqlValue): SqlValue {
  const ofNumber = (x: string): string => `CASE WHEN ${x} = 1 THEN TRUE WHEN ${x} = 0 THEN FALSE END`;
  const ofWord = (word: string): string =>
    `CASE WHEN ${matches(word, "(?i)true|#?t|yes|y|1")} THEN TRUE WHEN ${matches(word, "(?i)false|#?f|no|n|0")} THEN FALSE END`;
  return byKind(
    value,
    [BOOLEAN, (truth) => truth],
    [DECIMAL, (decimal) => attempted(BOOLEAN, [decimal], () => ofWord(digitsText(decimal)))],
    [INTEGER | DOUBLE, (number) => attempted(BOOLEAN, [asDouble(number)], ofNumber)],
    [STRING, (text) => attempted(BOOLEAN, [text], (x) => ofWord(stripped(x)))],
  );
}

export function toDate(value: SqlValue): SqlValue {
  const withoutZone = (text: string): string =>
    `CASE WHEN ${matches(text, ".{19,}Z")} THEN substr(${text}, 1, length(${text}) - 1) ELSE ${text} END`;
  return byKind(
    value,
    [DATE, (date) => date],
    [STRING, (text) => attempted(DATE, [text], (x) => parsedDate(withoutZone(stripped(x))))],
  );
}
