import { DAY_MS, formatDate, parseDate } from "../../../core/dates.js";
import { type DateValue, dateOf, fitsInteger, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import type { Cell, SourceColumn } from "../../connector.js";
import { JsonCursor, JsonFault } from "../../files/json-values.js";

/** A cell that is not NULL, as a driver gives it. Bytes arrive as `bytesText` spells them. */
export type RawCell = string | number | bigint;

/** How the values of one type of column travel. Both directions give undefined for a value that does not fit. */
export interface Codec {
  readonly type: SourceColumn["type"];
  /** Completes "which is not …". */
  readonly expected: string;
  readonly decode: (raw: RawCell, freshNull: () => Value) => Cell | undefined;
  /** Gives the scalar to store. It refuses what a server would round or cut without a word. */
  readonly encode: (value: Value) => Value | undefined;
}

const INTEGER_TEXT = /^(0|-?[1-9]\d*)$/;
const NUMBER_TEXT = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;
const MOMENT_TEXT = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d(?:\.\d{1,3})?)?\d* ?(?:Z|([-+]\d\d):?(\d\d)?)?)?$/;
const TRUTH = new Map([
  ["t", true],
  ["true", true],
  ["1", true],
  ["f", false],
  ["false", false],
  ["0", false],
]);

function toInteger(value: Value): bigint | undefined {
  if (typeof value === "bigint") return value;
  const isWhole = typeof value === "string" ? INTEGER_TEXT.test(value) : Number.isInteger(value);
  if (!isWhole) return undefined;
  const integer = BigInt(value as string | number);
  return fitsInteger(integer) ? integer : undefined;
}

function toDouble(value: Value): number | undefined {
  const isNumber = typeof value === "string" ? NUMBER_TEXT.test(value) : typeof value === "bigint";
  const double = isNumber ? Number(value) : value;
  return typeof double === "number" && Number.isFinite(double) ? double : undefined;
}

/** Digits past the millisecond are cut, and a time with an offset becomes the time in UTC. */
function toDate(value: Value): DateValue | undefined {
  if (typeof value !== "string") return typeof value === "object" && value.kind === "date" ? value : undefined;
  const [, day, time = "00:00", seconds = ":00", hours = "+0", minutes = "0"] = MOMENT_TEXT.exec(value) ?? [];
  const date = parseDate(`${day} ${time}${seconds}`);
  const offset = Number(hours) * 60 + Number(hours[0] + minutes);
  return date && dateOf(date.ms - offset * 60_000);
}

function toBoolean(value: Value): boolean | undefined {
  return typeof value === "object" ? undefined : TRUTH.get(String(value).toLowerCase());
}

function parseJson(text: string, freshNull: () => Value): Cell | undefined {
  const cursor = Object.assign(new JsonCursor(freshNull), { text: `[${text}]`, complete: true });
  try {
    const { cells } = cursor.members();
    return cells.length === 1 && cursor.peek() === "" ? cells[0] : undefined;
  } catch (cause) {
    if (cause instanceof JsonFault) return undefined;
    throw cause;
  }
}

export const INTEGER: Codec = {
  type: "int",
  expected: "a 64-bit integer",
  decode: toInteger,
  encode: (value) => (typeof value === "boolean" ? BigInt(value) : toInteger(value)),
};

export const DOUBLE: Codec = { type: "double", expected: "a finite number", decode: toDouble, encode: toDouble };

/** A decimal type with digits after the point. Integers are stored with all their digits. */
export const DECIMAL: Codec = { ...DOUBLE, encode: (value) => (toDouble(value) === undefined ? undefined : value) };

/** A decimal type of no fixed scale: integers if the whole column is, else doubles. */
export const NUMBER: Codec = {
  ...DECIMAL,
  type: "untyped",
  decode: (raw) => (toDouble(raw) === undefined ? undefined : String(raw)),
};

export const BOOLEAN: Codec = { type: "boolean", expected: "a boolean", decode: toBoolean, encode: toBoolean };

export const TIMESTAMP: Codec = {
  type: "date",
  expected: "a date",
  // MySQL's zero date stands for none.
  decode: (raw) => toDate(raw) ?? (String(raw).startsWith("0000-00-00") ? null : undefined),
  encode: toDate,
};

export const DAY: Codec = {
  ...TIMESTAMP,
  expected: "a date without a time",
  encode: (value) => {
    const date = toDate(value);
    return date && date.ms % DAY_MS === 0 ? formatDate(date) : undefined;
  },
};

export const TEXT: Codec = {
  type: "string",
  expected: "text",
  decode: (raw) => (typeof raw === "string" ? raw : undefined),
  encode: (value) => cellText(value),
};

/** Any type that we read as its text, such as a UUID or an interval. The server judges what is written to it. */
export const OTHER: Codec = { ...TEXT, decode: (raw) => String(raw) };

export const JSON_VALUE: Codec = {
  type: "any",
  expected: "JSON that Vadalog values can hold",
  decode: (raw, freshNull) => (typeof raw === "string" ? parseJson(raw, freshNull) : raw),
  encode: (value) => jsonCell(value),
};

/** Bytes as PostgreSQL prints them. */
export function bytesText(bytes: Uint8Array): string {
  return `\\x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex")}`;
}
