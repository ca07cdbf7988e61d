import mysql from "mysql2";
import { DAY_MS } from "../../../core/dates.js";
import { isNull, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import { shortestFloat } from "../../single-precision.js";
import { listed } from "../../wording.js";
import {
  BOOLEAN,
  BYTES,
  bytesOf,
  type Codec,
  DAY,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  OTHER,
  type RawCell,
  rawText,
  storedOf,
  TEXT,
} from "../sql/codecs.js";
import type { InexactReading, SqlColumn } from "../sql/dialect.js";
import {
  decimalPlaces,
  doublePrecision,
  firstLoss,
  type Loss,
  secondPlaces,
  singlePrecision,
  spacesPast,
  trailingSpaces,
} from "../sql/losses.js";
import { decimalColumn, type SqlType, timestampColumn } from "../sql/types.js";

const { Types, TypedParameter } = mysql;
const BINARY_CHARSET = 63;
const ENUM_OR_SET_FLAGS = 256 | 2048;
const UNSIGNED_FLAG = 32;
const ZEROFILL_FLAG = 64;
/** The `decimals` of a FLOAT or DOUBLE that declares none. */
const ANY_PLACES = 31;

/** A FLOAT arrives widened, so that 0.1 would read as 0.10000000149. */
const SINGLE: Codec = { ...DOUBLE, decode: (raw) => shortestFloat(Number(raw)) };

/** `TINYINT(1)`, which BOOLEAN stands for. The session reads it as integers if it meets another number than 0 and 1. */
export const FLAG: Codec = { ...BOOLEAN };

/** The same column to a write, which has to find its rows however they were read. */
export const WRITTEN_FLAG: Codec = {
  ...INTEGER,
  expected: "a boolean or an integer",
  encode: (value) => BOOLEAN.encode(value) ?? INTEGER.encode(value),
};

const ZERO_DATE: InexactReading = { mayGive: isNull, condition: (column) => `YEAR(${column}) = 0` };

export function columnOf(field: mysql.FieldPacket): SqlColumn {
  const type = sqlTypeOf(field);
  const isPadded = Number(field.flags) & ZEROFILL_FLAG && field.columnType === Types.NEWDECIMAL;
  return { name: field.name, ...type, codec: isPadded ? withoutPadding(type.codec) : type.codec };
}

function sqlTypeOf(field: mysql.FieldPacket): SqlType {
  const { columnType, columnLength = 0, decimals } = field;
  if (field.extendedFormat === "json" || columnType === Types.JSON) {
    return { codec: JSON_VALUE, comparedAsText: true, inexact: {} };
  }
  const rounding = decimals < ANY_PLACES ? [decimalPlaces(decimals)] : [];
  switch (columnType) {
    case Types.TINY:
      return { codec: columnLength === 1 ? FLAG : INTEGER };
    case Types.BIT:
      return { codec: bitsOf(columnLength === 1 ? BOOLEAN : INTEGER) };
    case Types.SHORT:
    case Types.INT24:
    case Types.LONG:
    case Types.LONGLONG:
      return { codec: INTEGER };
    case Types.YEAR:
      // Not INTEGER itself, which could be filtered: the server takes 24 for 2024.
      return {
        codec: { ...INTEGER },
        loss: (value) => (/^[1-9]\d?$/.test(String(INTEGER.encode(value))) ? "add a century to it" : undefined),
      };
    case Types.FLOAT:
      return { codec: SINGLE, loss: firstLoss(singlePrecision, ...rounding) };
    case Types.DOUBLE:
      return { codec: DOUBLE, loss: firstLoss(doublePrecision, ...rounding) };
    case Types.NEWDECIMAL:
      // The length counts the point and the sign too, if there are any.
      return decimalColumn(
        columnLength - Math.sign(decimals) - Number(!(Number(field.flags) & UNSIGNED_FLAG)),
        decimals,
      );
    case Types.DATE:
      return { codec: DAY, inexact: ZERO_DATE };
    case Types.DATETIME:
    case Types.TIMESTAMP: {
      const type = timestampColumn(decimals, (column) => `(MICROSECOND(${column}) % 1000 <> 0 OR YEAR(${column}) = 0)`);
      return { ...type, inexact: type.inexact ?? ZERO_DATE };
    }
    case Types.TIME:
      return { codec: OTHER, loss: firstLoss(clockTime, secondPlaces(decimals)) };
    case Types.GEOMETRY:
      return {
        codec: OTHER,
        comparedAsText: true,
        inexact: { storable: { select: (column) => `CAST(${column} AS BINARY)`, stored: storedOf } },
      };
  }
  if (field.extendedTypeName || Number(field.flags) & ENUM_OR_SET_FLAGS) return { codec: OTHER };
  return { codec: field.characterSet === BINARY_CHARSET ? BYTES : TEXT };
}

/** The server takes 1030 for 00:10:30, and drops the day of a date. */
const clockTime: Loss = (value) => (/^-?(\d+ )?\d+:\d/.test(cellText(value)) ? undefined : "turn it into another time");

/** What a result's fields do not tell, from the type as `SHOW COLUMNS` spells it. */
export function lossOfDeclared(type: string): Loss | undefined {
  const [, name, inBrackets] = /^(\w+)\((.*)\)/s.exec(type) ?? [];
  const length = Number(inBrackets);
  switch (name) {
    case "char":
      return trailingSpaces;
    case "varchar":
      return spacesPast(length);
    case "binary":
      return (value) => {
        const stored = BYTES.encode(value) as Value;
        return (bytesOf(stored) ?? Buffer.from(String(stored))).length < length
          ? `pad it to ${length} bytes`
          : undefined;
      };
    case "enum":
    case "set":
      return membership(inBrackets, name === "set");
  }
  return undefined;
}

/** The server takes a number for the index of a member, and ignores case and spaces at the end. */
function membership(list: string, isSet: boolean): Loss {
  const escapes: Readonly<Record<string, string>> = { n: "\n", r: "\r", 0: "\0" };
  const members = [...list.matchAll(/'((?:[^']|'')*)'/g)].map(([, member]) =>
    member.replace(/''|\\(.)/gs, (_match, escaped = "'") => escapes[escaped] ?? escaped),
  );
  // The catalogue has a question mark for each character of four bytes.
  const isMember = (text: string): boolean =>
    text === "" || members.includes(text) || members.includes(text.replace(/[\u{10000}-\u{10ffff}]/gu, "?"));
  return (value) => {
    const text = cellText(value);
    const isKept = (isSet ? text.split(",") : [text]).every(isMember);
    return isKept ? undefined : `not hold it as it is: its members are ${listed(members)}`;
  };
}

function withoutPadding(codec: Codec): Codec {
  return { ...codec, decode: (raw, freshNull) => codec.decode(String(raw).replace(/^0+(?=\d)/, ""), freshNull) };
}

function bitsOf(codec: Codec): Codec {
  const numberOf = (raw: RawCell): RawCell =>
    raw instanceof Uint8Array ? BigInt(`0${rawText(raw).slice(1)}`).toString() : raw;
  return { ...codec, decode: (raw, freshNull) => codec.decode(numberOf(raw), freshNull) };
}

/** The driver gives a geometry as objects, which become their text. */
export function rawCell(cell: unknown): RawCell | null {
  const isObject = typeof cell === "object" && cell !== null && !(cell instanceof Uint8Array);
  return isObject ? JSON.stringify(cell) : (cell as RawCell | null);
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
