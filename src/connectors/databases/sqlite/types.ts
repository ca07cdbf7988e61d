import { doubleOf, isComposite, isNull, isNumeric, listOf, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import {
  BOOLEAN,
  bytesIn,
  type Codec,
  DECIMAL,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  type RawCell,
  rawText,
  type Stored,
  storedOf,
  TEXT,
  TIMESTAMP,
} from "../sql/codecs.js";
import type { InexactReading } from "../sql/dialect.js";
import { doublePrecision, type Loss } from "../sql/losses.js";
import type { SqlType } from "../sql/types.js";
import { SQLITE } from "./dialect.js";

/** A column with no type, in which each cell has its own. */
const DYNAMIC: Codec = {
  type: "any",
  expected: "a finite number",
  decode: (raw) =>
    typeof raw === "object" ? rawText(raw) : typeof raw === "number" && !Number.isFinite(raw) ? undefined : raw,
  encode: (value) => (typeof value === "object" ? cellText(value) : value),
};

const BLOB: Codec = { ...DYNAMIC, encode: (value) => bytesIn(value) ?? DYNAMIC.encode(value) };

/** What a column of numeric affinity takes for a number. */
const NUMBER_TEXT = /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i;

/** Such a column turns the text of a number into that number, and a whole double into an integer. */
const numericAffinity: Loss = (value) => {
  if (typeof value === "bigint" || typeof value === "number") return undefined;
  const text = cellText(value);
  if (!NUMBER_TEXT.test(text) || INTEGER.encode(text) !== undefined) return undefined;
  return /\.0$/.test(text) ? `turn it into the number ${Number(text)}` : doublePrecision(value);
};

/** Marks bytes that are to be stored as text. */
const AS_TEXT = "text";

/** Any column can hold bytes, which read as the text that spells them, and text that is not UTF-8. */
const BYTES_OR_TEXT: InexactReading = {
  mayGive: (value) => typeof value === "string" && (value.startsWith("\\x") || value.includes("\ufffd")),
  storable: {
    select: (column) => `CASE typeof(${column}) WHEN 'text' THEN hex(${column}) ELSE ${column} END`,
    stored: (raw) => (typeof raw === "string" ? listOf([`\\x${raw}`, AS_TEXT]) : storedOf(raw)),
  },
};

/** SQLite's CSV import leaves empty text in columns of any type, and it reads as a null. */
const EMPTY_TEXT: InexactReading = { mayGive: isNull, condition: (column) => `${column} = ''` };

const OTHER_SPELLING: InexactReading = {
  condition: (column) =>
    `(${column} IS NOT date(${column}) AND (${column} IS NOT datetime(${column}) OR ${column} GLOB '* 00:00:00'))`,
};

const PAST_DOUBLES: InexactReading = {
  mayGive: (value) => isNull(value) || (isNumeric(value) && Math.abs(doubleOf(value)) > Number.MAX_SAFE_INTEGER),
  condition: (column) => `(typeof(${column}) = 'text' OR ${column} NOT BETWEEN -9e15 AND 9e15)`,
};

/** SQLite takes any words for a type. The first pattern that matches decides. */
const DECLARED_TYPES: readonly (readonly [RegExp, SqlType])[] = [
  [/^BOOL/i, { codec: BOOLEAN, inexact: { condition: (column) => `typeof(${column}) = 'text'` } }],
  [/^(DATE|TIMESTAMP)/i, { codec: TIMESTAMP, inexact: OTHER_SPELLING }],
  [/^JSON\b/i, { codec: JSON_VALUE, inexact: {} }],
  [/\b(BIG|SMALL|TINY|MEDIUM)?INT(EGER|\d+)?\b/i, { codec: INTEGER, inexact: EMPTY_TEXT }],
  [/CHAR|CLOB|TEXT/i, { codec: TEXT, inexact: BYTES_OR_TEXT }],
  [/REAL|FLOA|DOUB/i, { codec: DOUBLE, loss: doublePrecision, inexact: EMPTY_TEXT }],
  [/^(DECIMAL|NUMERIC)\s*\(\s*\d+\s*,\s*[1-9]/i, { codec: DECIMAL, loss: decimalAsDouble, inexact: PAST_DOUBLES }],
  [/BLOB/i, { codec: BLOB, inexact: BYTES_OR_TEXT }],
  [/^$/, { codec: DYNAMIC, inexact: BYTES_OR_TEXT }],
];

export function sqlTypeOf(declaredType: string): SqlType {
  const known = DECLARED_TYPES.find(([pattern]) => pattern.test(declaredType));
  return known?.[1] ?? { codec: DYNAMIC, loss: numericAffinity, inexact: BYTES_OR_TEXT };
}

/** SQLite ignores the digits that a DECIMAL declares. The zeros that end "1.50" are no loss in such a column. */
function decimalAsDouble(value: Value): string | undefined {
  return numericAffinity(typeof value === "string" ? value.replace(/(\.\d*[1-9])0+$|\.0+$/, "$1") : value);
}

/** The driver gives an integer as a double. So it is selected as text, with a letter that tells it from real text. */
export function tagged(column: string): string {
  return `CASE typeof(${column}) WHEN 'integer' THEN 'i' || ${column} WHEN 'text' THEN 't' || ${column} ELSE ${column} END`;
}

export function untagged(cell: unknown): RawCell | null {
  if (typeof cell === "string") return cell[0] === "i" ? BigInt(cell.slice(1)) : cell.slice(1);
  return cell as RawCell | null;
}

export function placeholderOf(stored: Stored): string {
  return isComposite(stored) && stored.items[1] === AS_TEXT ? "CAST(? AS TEXT)" : SQLITE.placeholder(stored, 0);
}

/** What the driver binds to the dialect's placeholder for this value. */
export function parameterOf(value: Value): string | number | null {
  if (typeof value === "bigint") return BigInt.asIntN(32, value) === value ? Number(value) : String(value);
  if (typeof value !== "object") return typeof value === "boolean" ? Number(value) : value;
  if (value.kind === "null") return null;
  return value.kind === "date" ? cellText(value) : jsonCell(value);
}
