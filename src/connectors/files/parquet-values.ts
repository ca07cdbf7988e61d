import { isUtf8 } from "node:buffer";
import * as duck from "@duckdb/node-api";
import type { ColumnType } from "../../analysis/declarations.js";
import { DAY_MS, fitsDate } from "../../core/dates.js";
import {
  commonScale,
  type DecimalValue,
  decimalOf,
  fitsDecimal,
  MAX_DECIMAL_DIGITS,
  parseDecimal,
  SURE_DIGITS,
  unitsAt,
} from "../../core/decimal.js";
import { dateOf, fitsInteger, isNull, listOf, structOf, type Value } from "../../core/value.js";
import { cellText } from "../cells.js";
import type { Cell, SourceColumn } from "../connector.js";
import { shortestFloat } from "../single-precision.js";

/** What reading a value may need besides the value. */
export interface Reading {
  readonly freshNull: () => Value;
  /** Whether a DECIMAL is read as a decimal, and not as an integer or a double. */
  readonly isExact?: boolean;
  /** Reports a value that is read with a loss. */
  readonly rounded: (what: string) => void;
  /** Throws for a value that a fact cannot hold. */
  readonly refuse: (what: string) => never;
}

const SURE_UNITS = 10n ** BigInt(SURE_DIGITS);
const Id = duck.DuckDBTypeId;

export function sourceType(type: duck.DuckDBType): SourceColumn["type"] {
  const name = Id[type.typeId];
  if (type.typeId === Id.DECIMAL) return type.scale === 0 ? "int" : "double";
  if (/INT$|INTEGER$/.test(name)) return "int";
  if (/^(?:FLOAT|DOUBLE)$/.test(name)) return "double";
  if (/^(?:DATE|TIMESTAMP)/.test(name)) return "date";
  return name === "BOOLEAN" ? "boolean" : name === "VARCHAR" ? "string" : "any";
}

/** Turns the values of a DuckDB type into cells. What has no counterpart, such as a time of day, becomes text. */
export function cellReader(type: duck.DuckDBType, reading: Reading): (value: duck.DuckDBValue) => Cell {
  const convert = converter(type, reading);
  return (value) => (value === null ? null : convert(value as never));
}

function converter(type: duck.DuckDBType, reading: Reading): (value: never) => Cell {
  const inner = (of: duck.DuckDBType): ((value: duck.DuckDBValue) => Value) => {
    const read = cellReader(of, reading);
    return (value) => read(value) ?? reading.freshNull();
  };
  switch (type.typeId) {
    case Id.BOOLEAN:
    case Id.VARCHAR:
      return (value: boolean | string) => value;
    case Id.DOUBLE:
      return (value: number) => double(value, reading);
    case Id.FLOAT:
      return (value: number) => double(shortestFloat(value), reading);
    case Id.DECIMAL:
      if (reading.isExact) return (value: duck.DuckDBDecimalValue) => exactDecimal(value, reading);
      return (value: duck.DuckDBDecimalValue) =>
        type.scale === 0 ? integer(value.value, reading) : nearestDouble(value, reading);
    case Id.DATE:
      return ({ days }: duck.DuckDBDateValue) => date(BigInt(days) * BigInt(DAY_MS), 1n, reading);
    case Id.TIMESTAMP:
    case Id.TIMESTAMP_TZ:
      return ({ micros }: duck.DuckDBTimestampValue) => date(micros, 1000n, reading);
    case Id.TIMESTAMP_NS:
      return ({ nanos }: duck.DuckDBTimestampNanosecondsValue) => date(nanos, 1_000_000n, reading);
    case Id.TIMESTAMP_MS:
      return ({ millis }: duck.DuckDBTimestampMillisecondsValue) => date(millis, 1n, reading);
    case Id.TIMESTAMP_S:
      return ({ seconds }: duck.DuckDBTimestampSecondsValue) => date(seconds * 1000n, 1n, reading);
    case Id.BLOB:
      return ({ bytes }: duck.DuckDBBlobValue) => Buffer.from(bytes).toString(isUtf8(bytes) ? "utf8" : "hex");
    case Id.LIST:
    case Id.ARRAY: {
      const item = inner(type.valueType);
      return ({ items }: duck.DuckDBListValue) => listOf(items.map(item));
    }
    case Id.STRUCT: {
      const fields = type.entryTypes.map(inner);
      return ({ entries }: duck.DuckDBStructValue) =>
        structOf(type.entryNames.map((name, at) => [name, fields[at](entries[name])]));
    }
    case Id.MAP: {
      const [keyOf, itemOf] = [inner(type.keyType), inner(type.valueType)];
      return ({ entries }: duck.DuckDBMapValue) =>
        structOf(entries.map(({ key, value }) => [cellText(keyOf(key)), itemOf(value)]));
    }
    default:
      return sourceType(type) === "int" ? (value: number | bigint) => integer(BigInt(value), reading) : String;
  }
}

function integer(value: bigint, reading: Reading): Cell {
  return fitsInteger(value) ? value : reading.refuse(`${value} does not fit in 64 bits`);
}

function exactDecimal({ value, scale }: duck.DuckDBDecimalValue, reading: Reading): Cell {
  const decimal = decimalOf(value, scale);
  return fitsDecimal(decimal) ? decimal : reading.refuse(`a decimal has more than ${MAX_DECIMAL_DIGITS} digits`);
}

function nearestDouble(decimal: duck.DuckDBDecimalValue, reading: Reading): number {
  const nearest = Number(`${decimal}`);
  if (decimal.value > -SURE_UNITS && decimal.value < SURE_UNITS) return nearest;
  if (parseDecimal(String(nearest))?.units !== decimalOf(decimal.value, decimal.scale).units) {
    reading.rounded("decimals that are not declared as such are rounded to doubles");
  }
  return nearest;
}

function double(value: number, reading: Reading): Cell {
  if (Number.isFinite(value)) return value;
  if (!Number.isNaN(value)) return reading.refuse("a number is infinite");
  reading.rounded("NaN is read as a null");
  return null;
}

function date(ticks: bigint, perMillisecond: bigint, reading: Reading): Cell {
  const rest = ((ticks % perMillisecond) + perMillisecond) % perMillisecond;
  const ms = Number((ticks - rest) / perMillisecond);
  if (!fitsDate(ms)) return reading.refuse("a date lies outside the years 0 to 9999");
  if (rest !== 0n) reading.rounded("times are cut to milliseconds");
  return dateOf(ms);
}

/** The one type of some values, `SQLNULL` if they do not show any, or undefined if they have several. */
export function commonType(values: readonly Value[]): duck.DuckDBType | undefined {
  const present = values.filter((value) => !isNull(value));
  const [first] = present;
  if (first === undefined) return duck.SQLNULL;
  if (typeof first !== "object") {
    if (present.some((value) => typeof value !== typeof first)) return undefined;
    return { string: duck.VARCHAR, bigint: duck.BIGINT, number: duck.DOUBLE }[typeof first as string] ?? duck.BOOLEAN;
  }
  if (present.some((value) => typeof value !== "object" || value.kind !== first.kind)) return undefined;
  const alike = present as (typeof first)[];
  if (first.kind === "decimal") return decimalType(alike as DecimalValue[]);
  if (first.kind === "date") {
    return alike.every((value) => "ms" in value && value.ms % DAY_MS === 0) ? duck.DATE : duck.TIMESTAMP;
  }
  const itemsOf = (value: Value & object): readonly Value[] => ("items" in value ? value.items : []);
  if (first.kind !== "struct") {
    const element = commonType(alike.flatMap(itemsOf));
    return element && duck.LIST(storable(element));
  }
  const keys = JSON.stringify(first.keys);
  if (first.keys.length === 0 || alike.some((value) => "keys" in value && JSON.stringify(value.keys) !== keys)) {
    return undefined;
  }
  const fields = first.keys.map((_, at) => commonType(alike.map((value) => itemsOf(value)[at])));
  return fields.every((field) => field !== undefined)
    ? new duck.DuckDBStructType(
        first.keys,
        fields.map((field) => storable(field)),
      )
    : undefined;
}

/** The widest type with enough places, so that sums and products have room. Undefined if no type holds them all. */
function decimalType(decimals: readonly DecimalValue[]): duck.DuckDBType | undefined {
  const places = commonScale(decimals);
  return places === undefined ? undefined : duck.DECIMAL(MAX_DECIMAL_DIGITS, places);
}

/** A column that shows no type is stored as it is declared, or else as text. */
export function storable(type: duck.DuckDBType, declared?: ColumnType): duck.DuckDBType {
  if (type.typeId !== Id.SQLNULL) return type;
  return (
    {
      int: duck.BIGINT,
      double: duck.DOUBLE,
      decimal: duck.DECIMAL(MAX_DECIMAL_DIGITS, 0),
      boolean: duck.BOOLEAN,
      date: duck.DATE,
    }[`${declared}`] ?? duck.VARCHAR
  );
}

export function storedValue(value: Value, type: duck.DuckDBType): duck.DuckDBValue {
  if (isNull(value)) return null;
  if (type.typeId === Id.VARCHAR) return cellText(value);
  if (typeof value !== "object") return value;
  if (value.kind === "decimal") {
    const { width, scale } = type as duck.DuckDBDecimalType;
    return duck.decimalValue(unitsAt(value, scale), width, scale);
  }
  if (value.kind === "date") {
    return type.typeId === Id.DATE ? duck.dateValue(value.ms / DAY_MS) : duck.timestampValue(BigInt(value.ms) * 1000n);
  }
  if (type.typeId === Id.LIST) return duck.listValue(value.items.map((item) => storedValue(item, type.valueType)));
  const { entryNames, entryTypes } = type as duck.DuckDBStructType;
  return duck.structValue(
    Object.fromEntries(entryNames.map((name, at) => [name, storedValue(value.items[at], entryTypes[at])])),
  );
}
