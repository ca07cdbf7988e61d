// How values travel to and from the types that all SQL databases have.
import { DAY_MS, formatDate, parseDate } from "../../../core/dates.js";
import { type DecimalValue, formatDecimal, MAX_DECIMAL_DIGITS, parseDecimal } from "../../../core/decimal.js";
import { JsonFault, parseJson } from "../../../core/json.js";
import {
  type DateValue,
  dateOf,
  doubleOf,
  fitsInteger,
  isDecimal,
  isNumeric,
  listOf,
  type Value,
} from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import type { Cell, SourceColumn } from "../../connector.js";

/** A cell that is not NULL, as a driver gives it. */
export type RawCell = string | number | bigint | Uint8Array;

/** A scalar to store. Collections are stored as text, which leaves a list free to stand for bytes: see `storedOf`. */
export type Stored = Value;

/** How the values of one type of column travel. Both directions give undefined for a value that does not fit. */
export interface Codec {
  readonly type: SourceColumn["type"];
  /** Completes "which is not …". */
  readonly expected: string;
  readonly decode: (raw: RawCell, freshNull: () => Value) => Cell | undefined;
  readonly encode: (value: Value) => Stored | undefined;
  /** For a type that holds more digits than `decode` gives: all of them, spelled one way. */
  readonly digits?: (raw: RawCell) => string | undefined;
  /** Takes its place for a column that is declared to hold decimals, and reads them with all their digits. */
  readonly exact?: Codec;
}

const INTEGER_TEXT = /^(0|-?[1-9]\d*)$/;
const NUMBER_TEXT = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;
const MOMENT_TEXT = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d(?:\.\d{1,3})?)?(\d*) ?(?:Z|([-+]\d\d):?(\d\d)?)?)?$/;
const BYTES_TEXT = /^\\x[\da-f]*$/;
const JSON_STRING_OR_NUMBER = /"(?:[^"\\]+|\\.)*"|-?\d[\d.eE+-]*/g;
const TRUTH = new Map([
  ["t", true],
  ["true", true],
  ["1", true],
  ["f", false],
  ["false", false],
  ["0", false],
]);

function toInteger(value: Value | RawCell): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "object") return "units" in value ? toInteger(formatDecimal(value)) : undefined;
  const isWhole = typeof value === "string" ? INTEGER_TEXT.test(value) : Number.isInteger(value);
  if (!isWhole) return undefined;
  const integer = BigInt(value);
  return fitsInteger(integer) ? integer : undefined;
}

function toDouble(value: Value | RawCell): number | undefined {
  if (value instanceof Uint8Array) return undefined;
  const isNumber = typeof value === "string" ? NUMBER_TEXT.test(value) : isNumeric(value);
  const double = isDecimal(value) ? doubleOf(value) : isNumber ? Number(value) : Number.NaN;
  return Number.isFinite(double) ? double : undefined;
}

/** A number or its text, with every digit. */
export function toDecimal(value: Value): DecimalValue | undefined {
  return isDecimal(value) ? value : parseDecimal(cellText(value), Infinity);
}

interface Moment {
  readonly date: DateValue;
  /** The digits past the millisecond, without trailing zeros. */
  readonly finer: string;
}

/** A time with an offset becomes the time in UTC. */
function toMoment(value: Value | RawCell): Moment | undefined {
  if (typeof value === "object") return "ms" in value ? { date: value, finer: "" } : undefined;
  const [, day, time = "00:00", seconds = ":00", finer = "", hours = "+0", minutes = "0"] =
    MOMENT_TEXT.exec(String(value)) ?? [];
  const date = parseDate(`${day} ${time}${seconds}`);
  const offset = Number(hours) * 60 + Number(hours[0] + minutes);
  return date && { date: dateOf(date.ms - offset * 60_000), finer: finer.replace(/0+$/, "") };
}

function momentText({ date, finer }: Moment): string {
  return new Date(date.ms).toISOString().replace("T", " ").replace("Z", finer);
}

function toBoolean(value: Value | RawCell): boolean | undefined {
  return typeof value === "object" ? undefined : TRUTH.get(String(value).toLowerCase());
}

function jsonOf(raw: RawCell, freshNull: () => Value, isExact: boolean): Cell | undefined {
  if (typeof raw === "number" || typeof raw === "bigint") return raw;
  const text = rawText(raw);
  const json = /\d{19}/.test(text) ? text.replace(JSON_STRING_OR_NUMBER, wideIntegerAsDouble) : text;
  try {
    return parseJson(json, freshNull, isExact);
  } catch (cause) {
    if (cause instanceof JsonFault) return undefined;
    throw cause;
  }
}

/** jsonb prints 1e30 with all its zeros. */
function wideIntegerAsDouble(token: string): string {
  return INTEGER_TEXT.test(token) && !fitsInteger(BigInt(token)) ? `${token}.0` : token;
}

export const INTEGER: Codec = {
  type: "int",
  expected: "a 64-bit integer",
  decode: toInteger,
  encode: (value) => (typeof value === "boolean" ? BigInt(value) : toInteger(value)),
};

export const DOUBLE: Codec = { type: "double", expected: "a finite number", decode: toDouble, encode: toDouble };

const EXACT_DECIMAL: Codec = {
  type: "decimal",
  expected: `a decimal of up to ${MAX_DECIMAL_DIGITS} digits`,
  decode: (raw) => parseDecimal(rawText(raw)),
  encode: (value) => (toDouble(value) === undefined ? undefined : value),
  digits: (raw) => {
    const decimal = toDecimal(storedOf(raw));
    return decimal && formatDecimal(decimal);
  },
};

/** A decimal type with digits after the point. What is written keeps all its digits. */
export const DECIMAL: Codec = { ...EXACT_DECIMAL, ...DOUBLE, encode: EXACT_DECIMAL.encode, exact: EXACT_DECIMAL };

/** A decimal type without digits after the point, and with more before it than an integer has. */
export const WIDE_INTEGER: Codec = {
  ...INTEGER,
  exact: {
    ...EXACT_DECIMAL,
    expected: `a whole number of up to ${MAX_DECIMAL_DIGITS} digits`,
    encode: (value) => (isDecimal(value) && value.scale === 0 ? value : INTEGER.encode(value)),
  },
};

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
  decode: (raw) => toMoment(raw)?.date ?? (String(raw).startsWith("0000-00-00") ? null : undefined),
  encode: (value) => {
    const moment = toMoment(value);
    return moment?.finer ? momentText(moment) : moment?.date;
  },
  digits: (raw) => {
    const moment = toMoment(raw);
    return moment && momentText(moment);
  },
};

export const DAY: Codec = {
  type: "date",
  expected: "a date without a time",
  decode: TIMESTAMP.decode,
  encode: (value) => {
    const moment = toMoment(value);
    return moment?.finer === "" && moment.date.ms % DAY_MS === 0 ? formatDate(moment.date) : undefined;
  },
};

export const TEXT: Codec = {
  type: "string",
  expected: "text",
  decode: (raw) => (typeof raw === "number" || typeof raw === "bigint" ? undefined : rawText(raw)),
  encode: (value) => cellText(value),
};

/** Any type that we read as its text, such as a UUID or an interval. The server judges what is written to it. */
export const OTHER: Codec = { ...TEXT, decode: rawText };

export const BYTES: Codec = { ...OTHER, encode: (value) => bytesIn(value) ?? cellText(value) };

function jsonCodec(isExact: boolean): Codec {
  return {
    type: "any",
    expected: "JSON that Vadalog values can hold",
    decode: (raw, freshNull) => jsonOf(raw, freshNull, isExact),
    encode: (value) => jsonCell(value),
  };
}

export const JSON_VALUE: Codec = { ...jsonCodec(false), exact: jsonCodec(true) };

/** Bytes are spelled as PostgreSQL prints them. */
export function rawText(raw: RawCell): string {
  if (!(raw instanceof Uint8Array)) return String(raw);
  return `\\x${Buffer.from(raw.buffer, raw.byteOffset, raw.length).toString("hex")}`;
}

/** The bytes that a value spells, if it spells any. */
export function bytesIn(value: Value): Stored | undefined {
  return typeof value === "string" && value.length % 2 === 0 && BYTES_TEXT.test(value) ? listOf([value]) : undefined;
}

/** What has to be stored to get this cell again. */
export function storedOf(raw: RawCell): Stored {
  return raw instanceof Uint8Array ? listOf([rawText(raw)]) : raw;
}

export function bytesOf(stored: Stored): Buffer | undefined {
  if (typeof stored !== "object" || stored.kind !== "list") return undefined;
  return Buffer.from(String(stored.items[0]).slice(2), "hex");
}

/** A cell that decodes as the stored value would. */
export function rawOf(stored: Stored): RawCell {
  if (typeof stored === "boolean") return BigInt(stored);
  return typeof stored === "object" ? (bytesOf(stored) ?? cellText(stored)) : stored;
}
