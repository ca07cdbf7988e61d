import mysql from "mysql2";
import { DAY_MS } from "../../../core/dates.js";
import type { Value } from "../../../core/value.js";
import { jsonCell } from "../../cells.js";
import { shortestFloat } from "../../single-precision.js";
import {
  BOOLEAN,
  bytesText,
  type Codec,
  DAY,
  DECIMAL,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  OTHER,
  type RawCell,
  TEXT,
  TIMESTAMP,
} from "../sql/codecs.js";
import type { SqlColumn } from "../sql/dialect.js";

const { Types, TypedParameter } = mysql;
const BINARY_CHARSET = 63;
const ENUM_OR_SET_FLAGS = 256 | 2048;

/** A FLOAT arrives widened, so that 0.1 would read as 0.10000000149. */
const SINGLE: Codec = { ...DOUBLE, decode: (raw) => shortestFloat(Number(raw)) };

export function columnOf(field: mysql.FieldPacket): SqlColumn {
  return { name: field.name, codec: codecOf(field) };
}

function codecOf(field: mysql.FieldPacket): Codec {
  if (field.extendedFormat === "json") return JSON_VALUE;
  switch (field.columnType) {
    case Types.TINY:
      return field.columnLength === 1 ? BOOLEAN : INTEGER;
    case Types.BIT:
      return bitsOf(field.columnLength === 1 ? BOOLEAN : INTEGER);
    case Types.SHORT:
    case Types.INT24:
    case Types.LONG:
    case Types.LONGLONG:
      return INTEGER;
    case Types.YEAR:
      // Not INTEGER itself, which could be filtered: the server takes 24 for 2024.
      return { ...INTEGER };
    case Types.FLOAT:
      return SINGLE;
    case Types.DOUBLE:
      return DOUBLE;
    case Types.NEWDECIMAL:
      return field.decimals === 0 ? INTEGER : DECIMAL;
    case Types.DATE:
      return DAY;
    case Types.DATETIME:
    case Types.TIMESTAMP:
      return TIMESTAMP;
    case Types.JSON:
      return JSON_VALUE;
  }
  const isText = field.characterSet !== BINARY_CHARSET && !(Number(field.flags) & ENUM_OR_SET_FLAGS);
  return isText && !field.extendedTypeName ? TEXT : OTHER;
}

function bitsOf(codec: Codec): Codec {
  return {
    ...codec,
    decode: (raw, freshNull) => codec.decode(BigInt(`0${String(raw).slice(1)}`).toString(), freshNull),
  };
}

/** Turns what the driver gives as objects, bytes and geometries, into text. */
export function rawCell(cell: unknown): RawCell | null {
  if (typeof cell !== "object" || cell === null) return cell as RawCell | null;
  return cell instanceof Uint8Array ? bytesText(cell) : JSON.stringify(cell);
}

/** A value with its type stated, since the driver would send an integer as a double. */
export function parameterOf(value: Value): mysql.TypedParameterValue | string | null {
  switch (typeof value) {
    case "string":
      return value;
    case "number":
      return TypedParameter.DOUBLE(value);
    case "bigint":
    case "boolean":
      return TypedParameter.LONGLONG(BigInt(value));
  }
  if (value.kind === "null") return null;
  if (value.kind !== "date") return jsonCell(value);
  // The driver would take text for local time.
  return (value.ms % DAY_MS === 0 ? TypedParameter.DATE : TypedParameter.DATETIME)(new Date(value.ms));
}
