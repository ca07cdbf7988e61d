import { parseDate } from "../core/dates.js";
import { type DecimalValue, decimalOf, formatDecimal, MAX_DECIMAL_DIGITS, parseDecimal } from "../core/decimal.js";
import { formatValue } from "../core/literal.js";
import type { ScalarType } from "../core/value.js";
import {
  type DateValue,
  doubleOf,
  fitsInteger,
  holdsNull,
  isDecimal,
  isNull,
  isNumeric,
  type Value,
} from "../core/value.js";
import { EvaluationFault } from "./definition.js";
import { checkTextLength, describe, overflow, show } from "./results.js";

/** The names that a program may give a type. */
export const SCALAR_TYPES: ReadonlyMap<string, ScalarType> = new Map([
  ["string", "string"],
  ["text", "string"],
  ["int", "int"],
  ["integer", "int"],
  ["long", "int"],
  ["double", "double"],
  ["float", "double"],
  ["decimal", "decimal"],
  ["boolean", "boolean"],
  ["bool", "boolean"],
  ["date", "date"],
  ["datetime", "date"],
  ["timestamp", "date"],
]);

const WHOLE_NUMBER = /^([+-]?\d+)(?:\.0*)?$/;
const DECIMAL_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const TRUE_WORD = /^(?:true|#?t|yes|y|1)$/i;
const FALSE_WORD = /^(?:false|#?f|no|n|0)$/i;

/** The same value in another type, or an `EvaluationFault` if it has none there: 2.5 is no integer. Nulls stay. */
export function castValue(value: Value, type: ScalarType): Value {
  if (isNull(value)) return value;
  switch (type) {
    case "string":
      return toText(value);
    case "int":
      return toInteger(value) ?? refuse(value, "an integer");
    case "double":
      return toDouble(value) ?? refuse(value, "a double");
    case "decimal":
      return toDecimal(value) ?? refuse(value, `a decimal of up to ${MAX_DECIMAL_DIGITS} digits`);
    case "boolean":
      return toBoolean(value) ?? refuse(value, "a boolean");
    case "date":
      return toDate(value) ?? refuse(value, "a date");
  }
}

/** The text that `+` and `as_string` make of a value. */
export function toText(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value === "boolean") return String(value);
  if (isDecimal(value)) return formatDecimal(value);
  // A null's label depends on the order of evaluation, so it must not leak into a constant.
  if (holdsNull(value)) throw new EvaluationFault(`cannot make text of ${describe(value)}, which holds a null`);
  const text = formatValue(value);
  checkTextLength(text.length);
  return text;
}

/** The number that a text spells, as an integer if it can be one. */
export function parseNumber(text: string): bigint | number | undefined {
  const trimmed = text.trim();
  if (!DECIMAL_NUMBER.test(trimmed)) return undefined;
  const double = Number(trimmed);
  if (!Number.isFinite(double)) return undefined;
  const whole = WHOLE_NUMBER.exec(trimmed);
  return whole ? BigInt(whole[1]) : double + 0;
}

function refuse(value: Value, target: string): never {
  throw new EvaluationFault(`cannot cast ${describe(value)} to ${target}`);
}

function toInteger(value: Value): bigint | undefined {
  const plain = isDecimal(value) && value.scale === 0 ? value.units : value;
  const number = typeof plain === "string" ? parseNumber(plain) : plain;
  if (typeof number !== "bigint" && typeof number !== "boolean" && !Number.isInteger(number)) return undefined;
  const integer = BigInt(number as bigint | boolean | number);
  if (!fitsInteger(integer)) throw overflow(show(value));
  return integer;
}

function toDouble(value: Value): number | undefined {
  const number = typeof value === "string" ? parseNumber(value) : value;
  if (typeof number === "boolean") return Number(number);
  return number !== undefined && isNumeric(number) ? doubleOf(number) : undefined;
}

function toDecimal(value: Value): DecimalValue | undefined {
  if (typeof value === "object") return isDecimal(value) ? value : undefined;
  if (typeof value === "bigint" || typeof value === "boolean") return decimalOf(BigInt(value));
  return parseDecimal(String(value).trim());
}

function toBoolean(value: Value): boolean | undefined {
  if (typeof value === "object" && !isDecimal(value)) return undefined;
  const word = isDecimal(value) ? formatDecimal(value) : String(value).trim();
  if (TRUE_WORD.test(word)) return true;
  return FALSE_WORD.test(word) ? false : undefined;
}

function toDate(value: Value): DateValue | undefined {
  if (typeof value === "string") return parseDate(value.trim().replace(/(:\d\d(?:\.\d+)?)Z$/, "$1"));
  return typeof value === "object" && value.kind === "date" ? value : undefined;
}
