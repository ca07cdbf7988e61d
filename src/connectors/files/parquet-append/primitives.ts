// Turns a value into what a primitive column of a Parquet file stores, if it reads back as the same.
import { isUtf8 } from "node:buffer";
import type { SchemaElement } from "hyparquet";
import { DAY_MS, parseDate } from "../../../core/dates.js";
import { type DecimalValue, parseDecimal, powerOfTen, printedDecimal, unitsAt } from "../../../core/decimal.js";
import { orUndefined } from "../../../core/or-undefined.js";
import { equalDecimal, isNumeric, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import { shortestFloat } from "../../single-precision.js";

type Stored = boolean | number | bigint | Uint8Array;

export interface Primitive {
  /** As SQL calls the type. */
  readonly name: string;
  /** Undefined if the value does not fit. */
  readonly encode: (value: Value) => Stored | undefined;
}

/** Asked about text that is both some text's bytes and the hexadecimal digits of others. True picks the others. */
export type HexPolicy = (text: string) => boolean;

const NANOSECONDS: Readonly<Record<string, bigint>> = { MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n };
const INTEGER_NAMES: Readonly<Record<number, string>> = { 8: "TINYINT", 16: "SMALLINT", 32: "INTEGER", 64: "BIGINT" };
const JULIAN_DAY_OF_1970 = 2_440_588;
const TIME_OF_DAY = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?(?:\+00)?$/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

export function primitiveOf(element: SchemaElement, meansBytes: HexPolicy): Primitive {
  const { type, logical_type: logical, converted_type: converted } = element;
  const name: string = logical?.type ?? converted?.replace(/_.*/, "") ?? type ?? "";
  const unit = NANOSECONDS[logical && "unit" in logical ? logical.unit : (converted?.split("_")[1] ?? "")];
  const whole = (number: bigint | undefined): Stored | undefined =>
    number === undefined ? undefined : storedInteger(number, element);
  const inUnits = (nanoseconds: bigint | undefined): Stored | undefined =>
    nanoseconds !== undefined &&
    nanoseconds % unit === 0n &&
    BigInt.asIntN(64, nanoseconds / unit) === nanoseconds / unit
      ? whole(nanoseconds / unit)
      : undefined;
  switch (name) {
    case "BOOLEAN":
      return { name, encode: (value) => BOOLEANS.get(cellText(value)) };
    case "INTEGER":
    case "INT":
    case "UINT":
    case "INT32":
    case "INT64":
      return integer(element);
    case "DECIMAL": {
      const { precision = 0, scale = 0 } = logical?.type === "DECIMAL" ? logical : element;
      const limit = powerOfTen(precision);
      return {
        name: `DECIMAL(${precision},${scale})`,
        encode: (value) => whole(unitsOf(value, scale, 1n - limit, limit)),
      };
    }
    case "FLOAT":
      return { name, encode: (value) => floatOf(value, (double) => shortestFloat(Math.fround(double))) };
    case "DOUBLE":
      return { name, encode: (value) => floatOf(value, (double) => double) };
    case "DATE":
      return { name, encode: onDate((ms) => (ms % DAY_MS === 0 ? ms / DAY_MS : undefined)) };
    case "TIMESTAMP":
      return { name, encode: onDate((ms) => inUnits(BigInt(ms) * NANOSECONDS.MILLIS)) };
    case "INT96":
      return { name: "TIMESTAMP", encode: onDate(int96Of) };
    case "TIME":
      return { name, encode: (value) => inUnits(nanosecondsOfDay(cellText(value))) };
    case "STRING":
    case "UTF8":
    case "ENUM":
      return { name: "VARCHAR", encode: (value) => Buffer.from(cellText(value)) };
    case "JSON":
      return { name, encode: jsonOf };
    case "UUID":
      return {
        name,
        encode: (value) => (UUID.test(cellText(value)) ? fromHex(cellText(value).replaceAll("-", "")) : undefined),
      };
    case "BYTE_ARRAY":
    case "BSON":
    case "FIXED_LEN_BYTE_ARRAY": {
      const length = type === "BYTE_ARRAY" ? undefined : element.type_length;
      return {
        name: length ? `BINARY(${length})` : "BLOB",
        encode: (value) => bytesOf(cellText(value), length, meansBytes),
      };
    }
    default:
      return { name, encode: () => undefined };
  }
}

const BOOLEANS: ReadonlyMap<string, boolean> = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));

function integer(element: SchemaElement): Primitive {
  const { type, logical_type: logical, converted_type: converted } = element;
  const { bitWidth, isSigned } =
    logical?.type === "INTEGER"
      ? logical
      : { bitWidth: Number(/\d+/.exec(converted ?? type ?? "")?.[0]), isSigned: !converted?.startsWith("U") };
  const end = 1n << BigInt(isSigned ? bitWidth - 1 : bitWidth);
  const encode = (value: Value): Stored | undefined => {
    const number = unitsOf(value, 0, isSigned ? -end : 0n, end);
    return number === undefined ? undefined : storedInteger(number, element);
  };
  return { name: (isSigned ? "" : "U") + INTEGER_NAMES[bitWidth], encode };
}

/** In two's complement, and as bytes with the highest first. */
function storedInteger(number: bigint, { type, type_length }: SchemaElement): Stored {
  if (type === "INT32") return Number(BigInt.asIntN(32, number));
  if (type === "INT64") return BigInt.asIntN(64, number);
  const length = type === "BYTE_ARRAY" ? (number.toString(16).length >> 1) + 1 : (type_length ?? 0);
  return fromHex(
    BigInt.asUintN(8 * length, number)
      .toString(16)
      .padStart(2 * length, "0"),
  );
}

function exactNumberOf(value: Value): DecimalValue | undefined {
  if (typeof value === "boolean") return equalDecimal(BigInt(value));
  if (typeof value !== "string") return isNumeric(value) ? equalDecimal(value) : undefined;
  // Text such as "007" would not read back with its characters.
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value) ? parseDecimal(value, Infinity) : undefined;
}

/** The number times `10^scale`, if that is whole, at least `least`, and below `end`. */
function unitsOf(value: Value, scale: number, least: bigint, end: bigint): bigint | undefined {
  const number = exactNumberOf(value);
  const units = number && number.scale <= scale ? unitsAt(number, scale) : undefined;
  return units !== undefined && units >= least && units < end ? units : undefined;
}

function floatOf(value: Value, readBack: (double: number) => number): number | undefined {
  if (typeof value === "number") return readBack(value) === value || Math.fround(value) === value ? value : undefined;
  const number = exactNumberOf(value);
  const double = number && readBack(Number(`${number.units}e${-number.scale}`));
  if (!number || double === undefined || !Number.isFinite(double)) return undefined;
  const printed = printedDecimal(double);
  return printed.units === number.units && printed.scale === number.scale ? double : undefined;
}

function onDate(encode: (ms: number) => Stored | undefined): Primitive["encode"] {
  return (value) => {
    const date = typeof value === "string" ? parseDate(value) : value;
    return typeof date === "object" && date.kind === "date" ? encode(date.ms) : undefined;
  };
}

/** The old timestamp of Hive and Spark: the nanoseconds of the day, and then the Julian day. */
function int96Of(ms: number): Uint8Array {
  const day = Math.floor(ms / DAY_MS);
  const bytes = Buffer.alloc(12);
  bytes.writeInt32LE(day + JULIAN_DAY_OF_1970, bytes.writeBigInt64LE(BigInt(ms - day * DAY_MS) * NANOSECONDS.MILLIS));
  return bytes;
}

function nanosecondsOfDay(text: string): bigint | undefined {
  const [match, hours, minutes, seconds, fraction = ""] = TIME_OF_DAY.exec(text) ?? [];
  if (!match) return undefined;
  return BigInt(`${(Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)}${fraction.padEnd(9, "0")}`);
}

/** A JSON column is read as its text. */
function jsonOf(value: Value): Uint8Array | undefined {
  if (typeof value !== "string") return Buffer.from(jsonCell(value));
  return orUndefined(() => JSON.parse(value)) === undefined ? undefined : Buffer.from(value);
}

/** Bytes are read as the text that they spell, or else as hexadecimal digits. This is the way back. */
function bytesOf(text: string, length: number | undefined, meansBytes: HexPolicy): Uint8Array | undefined {
  const decoded = /^(?:[\da-f]{2})+$/.test(text) ? fromHex(text) : undefined;
  const isHex = decoded && !isUtf8(decoded) && (length === undefined ? meansBytes(text) : decoded.length === length);
  const bytes = isHex ? decoded : Buffer.from(text);
  return bytes.length === (length ?? bytes.length) ? bytes : undefined;
}

function fromHex(digits: string): Buffer {
  return Buffer.from(digits, "hex");
}
