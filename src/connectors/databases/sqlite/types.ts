import type { Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import {
  BOOLEAN,
  bytesText,
  type Codec,
  DECIMAL,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  type RawCell,
  TEXT,
  TIMESTAMP,
} from "../sql/codecs.js";

/** A column with no type, in which each cell has its own. */
const DYNAMIC: Codec = {
  type: "any",
  expected: "a finite number",
  decode: (raw) => (typeof raw === "number" && !Number.isFinite(raw) ? undefined : raw),
  encode: (value) => (typeof value === "object" ? cellText(value) : value),
};

/** SQLite takes any words for a type. The first pattern that matches decides. */
const DECLARED_TYPES: readonly (readonly [RegExp, Codec])[] = [
  [/^BOOL/i, BOOLEAN],
  [/^(DATE|TIMESTAMP)/i, TIMESTAMP],
  [/^JSON\b/i, JSON_VALUE],
  [/\b(BIG|SMALL|TINY|MEDIUM)?INT(EGER|\d+)?\b/i, INTEGER],
  [/CHAR|CLOB|TEXT/i, TEXT],
  [/REAL|FLOA|DOUB/i, DOUBLE],
  [/^(DECIMAL|NUMERIC)\s*\(\s*\d+\s*,\s*[1-9]/i, DECIMAL],
];

export function codecOf(declaredType: string): Codec {
  return DECLARED_TYPES.find(([pattern]) => pattern.test(declaredType))?.[1] ?? DYNAMIC;
}

/** The driver gives an integer as a double. So it is selected as text, with a letter that tells it from real text. */
export function tagged(column: string): string {
  return `CASE typeof(${column}) WHEN 'integer' THEN 'i' || ${column} WHEN 'text' THEN 't' || ${column} ELSE ${column} END`;
}

export function untagged(cell: unknown): RawCell | null {
  if (typeof cell === "string") return cell[0] === "i" ? BigInt(cell.slice(1)) : cell.slice(1);
  return cell instanceof Uint8Array ? bytesText(cell) : (cell as number | null);
}

/** What the driver binds to the dialect's placeholder for this value. */
export function parameterOf(value: Value): string | number | null {
  if (typeof value === "bigint") return BigInt.asIntN(32, value) === value ? Number(value) : String(value);
  if (typeof value !== "object") return typeof value === "boolean" ? Number(value) : value;
  if (value.kind === "null") return null;
  return value.kind === "date" ? cellText(value) : jsonCell(value);
}
