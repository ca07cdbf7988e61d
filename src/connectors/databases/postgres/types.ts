import pg from "pg";
import { isNull, listOf, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import {
  BOOLEAN,
  type Codec,
  DAY,
  DECIMAL,
  DOUBLE,
  INTEGER,
  JSON_VALUE,
  NUMBER,
  OTHER,
  TEXT,
  TIMESTAMP,
} from "../sql/codecs.js";
import type { SqlColumn } from "../sql/dialect.js";

const { builtins } = pg.types;

/** Each built-in type that we know, the id of its array type, and its codec. All but json have an exact `=`. */
const KNOWN_TYPES: readonly (readonly [number, number, Codec])[] = [
  [builtins.BOOL, 1000, BOOLEAN],
  [builtins.INT2, 1005, INTEGER],
  [builtins.INT4, 1007, INTEGER],
  [builtins.INT8, 1016, INTEGER],
  [builtins.FLOAT4, 1021, DOUBLE],
  [builtins.FLOAT8, 1022, DOUBLE],
  [builtins.NUMERIC, 1231, DECIMAL],
  [builtins.TEXT, 1009, TEXT],
  [builtins.VARCHAR, 1015, TEXT],
  [builtins.BPCHAR, 1014, OTHER],
  [builtins.UUID, 2951, OTHER],
  [builtins.DATE, 1182, DAY],
  [builtins.TIMESTAMP, 1115, TIMESTAMP],
  [builtins.TIMESTAMPTZ, 1185, TIMESTAMP],
  [builtins.JSON, 199, JSON_VALUE],
  [builtins.JSONB, 3807, JSON_VALUE],
];

/** The driver's typings describe this as a function. */
const arrayParser = pg.types.arrayParser as unknown as { create(text: string): { parse(): NestedText[] } };

type NestedText = string | null | NestedText[];

export function columnOf(name: string, type: number, modifier: number, hasLooseCollation: boolean = false): SqlColumn {
  const known = KNOWN_TYPES.find(([scalar, array]) => type === scalar || type === array);
  if (!known) return { name, codec: OTHER, comparedAsText: true };
  if (type === known[1]) return { name, codec: arrayOf(known[2]), comparedAsText: true };
  const codec = type === builtins.NUMERIC ? numericOf(modifier) : known[2];
  return { name, codec, comparedAsText: hasLooseCollation || type === builtins.JSON };
}

function numericOf(modifier: number): Codec {
  if (modifier < 0) return NUMBER;
  const scale = (modifier - 4) & 0xffff;
  return scale === 0 ? INTEGER : DECIMAL;
}

function arrayOf(element: Codec): Codec {
  const decodeItem = (item: NestedText, freshNull: () => Value): Value | undefined => {
    if (!Array.isArray(item)) return item === null ? freshNull() : (element.decode(item, freshNull) ?? undefined);
    const items = item.map((inner) => decodeItem(inner, freshNull));
    return items.includes(undefined) ? undefined : listOf(items as Value[]);
  };
  return {
    type: "any",
    expected: `a list in which each item is ${element.expected}`,
    decode: (raw, freshNull) => decodeItem(arrayParser.create(String(raw)).parse(), freshNull),
    encode: (value) => (typeof value === "object" && "items" in value ? parameterText(value) : undefined),
  };
}

/** A value as the server reads it. A list or a set is an array, as `id = ANY(${ids})` needs. */
export function parameterText(value: Value): string {
  if (typeof value !== "object" || !("items" in value)) return cellText(value);
  if (value.kind === "struct") return jsonCell(value);
  const items = value.items.map((item) => {
    if (isNull(item)) return "NULL";
    const isArray = typeof item === "object" && (item.kind === "list" || item.kind === "set");
    return isArray ? parameterText(item) : `"${parameterText(item).replace(/["\\]/g, "\\$&")}"`;
  });
  return `{${items}}`;
}
