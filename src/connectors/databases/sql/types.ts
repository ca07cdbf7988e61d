// The column types that PostgreSQL and MariaDB have alike.
import { isDecimal, isNull, type Value } from "../../../core/value.js";
import { DECIMAL, INTEGER, TIMESTAMP, WIDE_INTEGER } from "./codecs.js";
import type { SqlColumn } from "./dialect.js";
import { decimalPlaces, secondPlaces } from "./losses.js";

export type SqlType = Omit<SqlColumn, "name">;

/** A double tells any two numbers of this many digits apart. */
const DOUBLE_DIGITS = 15;
/** Any number of this many digits has 64 bits. */
const INTEGER_DIGITS = 18;
const MILLISECONDS = 3;

export function decimalColumn(precision: number, places: number): SqlType {
  if (places === 0) return { codec: precision > INTEGER_DIGITS ? WIDE_INTEGER : INTEGER };
  const type = { codec: DECIMAL, loss: decimalPlaces(places) };
  if (precision <= DOUBLE_DIGITS) return type;
  // A declared decimal is read with all its digits. Where the scale is free, only its zeros at the end are lost.
  const isExact = (value: Value): boolean =>
    isNull(value) || typeof value === "bigint" || (isDecimal(value) && places !== Infinity);
  return { ...type, inexact: { mayGive: (value) => !isExact(value) } };
}

/** `isFiner` is the condition for a time with digits past the millisecond. */
export function timestampColumn(places: number, isFiner: (column: string) => string): SqlType {
  const inexact = places > MILLISECONDS ? { condition: isFiner } : undefined;
  return { codec: TIMESTAMP, loss: secondPlaces(places), inexact };
}
