import pg from "pg";
import { doubleOf, isComposite, isNull, isNumeric, listOf, type Value } from "../../../core/value.js";
import { cellText, jsonCell } from "../../cells.js";
import { BOOLEAN, type Codec, DAY, DECIMAL, DOUBLE, INTEGER, JSON_VALUE, NUMBER, OTHER, TEXT } from "../sql/codecs.js";
import type { InexactReading } from "../sql/dialect.js";
import {
  decimalPlaces,
  doublePrecision,
  type Loss,
  secondPlaces,
  singlePrecision,
  spacesPast,
  trailingSpaces,
} from "../sql/losses.js";
import { decimalColumn, type SqlType, timestampColumn } from "../sql/types.js";

/** A domain or an array, and the type that it is made of. */
export interface DerivedType {
  readonly base: number;
  readonly isArray: boolean;
  readonly modifier: number;
}

type NestedText = string | null | NestedText[];

const { builtins } = pg.types;
const NAME = 19;
const NAME_BYTES = 63;
/** A modifier that holds a length has the size of a header added to it. */
const HEADER = 4;
const MICROSECONDS = 6;

/** The driver's typings describe this as a function. */
const arrayParser = pg.types.arrayParser as unknown as { create(text: string): { parse(): NestedText[] } };

/** The padding of `char(n)` is no part of the value. */
const PADDED: Codec = { ...OTHER, decode: (raw) => String(raw).replace(/(?<! ) +$/, "") };

const NEGATIVE_ZERO: InexactReading = {
  mayGive: (value) => isNumeric(value) && doubleOf(value) === 0,
  condition: (column) => `(${column} = 0 AND ${column}::text = '-0')`,
};

/** `modifier` is what stands in brackets after the type, packed into a number, or -1. */
export function sqlTypeOf(type: number, modifier: number, derivedTypes: ReadonlyMap<number, DerivedType>): SqlType {
  const derived = derivedTypes.get(type);
  if (!derived) return scalarOf(type, modifier);
  if (!derived.isArray) return sqlTypeOf(derived.base, derived.modifier, derivedTypes);
  return arrayOf(sqlTypeOf(derived.base, modifier, derivedTypes));
}

function scalarOf(type: number, modifier: number): SqlType {
  const places = modifier < 0 ? MICROSECONDS : Math.min(modifier & 0xffff, MICROSECONDS);
  switch (type) {
    case builtins.BOOL:
      return { codec: BOOLEAN };
    case builtins.INT2:
    case builtins.INT4:
    case builtins.INT8:
      return { codec: INTEGER };
    case builtins.FLOAT4:
      return { codec: DOUBLE, loss: singlePrecision, inexact: NEGATIVE_ZERO };
    case builtins.FLOAT8:
      return { codec: DOUBLE, loss: doublePrecision, inexact: NEGATIVE_ZERO };
    case builtins.NUMERIC:
      if (modifier < 0) return { ...decimalColumn(Infinity, Infinity), codec: NUMBER };
      // The scale has eleven bits, and may be negative.
      return decimalColumn((modifier - HEADER) >> 16, (((modifier - HEADER) & 0x7ff) ^ 0x400) - 0x400);
    case builtins.TEXT:
    case builtins.VARCHAR:
      return { codec: TEXT, loss: modifier < 0 ? undefined : spacesPast(modifier - HEADER) };
    case builtins.BPCHAR:
      return modifier < 0 ? { codec: OTHER } : { codec: PADDED, loss: padding(modifier - HEADER) };
    case builtins.UUID:
      return { codec: OTHER };
    case builtins.DATE:
      return { codec: DAY };
    case builtins.TIMESTAMP:
    case builtins.TIMESTAMPTZ:
      return timestampColumn(places, (column) => `${column} <> date_trunc('milliseconds', ${column})`);
    case builtins.JSON:
    case builtins.JSONB:
      return { codec: JSON_VALUE, comparedAsText: true, inexact: {} };
  }
  return { codec: OTHER, comparedAsText: true, loss: otherLoss(type, places) };
}

function otherLoss(type: number, places: number): Loss | undefined {
  switch (type) {
    case builtins.TIME:
    case builtins.TIMETZ:
    case builtins.INTERVAL: {
      const rounding = secondPlaces(places);
      // "1.5 days" is not rounded.
      return (value) => (/:\d+\.\d|\d\s*s|^-?[\d.]+$/i.test(cellText(value)) ? rounding(value) : undefined);
    }
    case builtins.MONEY: {
      const cents = decimalPlaces(2);
      return (value) => (DOUBLE.encode(value) === undefined ? undefined : cents(value));
    }
    case builtins.CHAR:
      return (value) => (/^([\0-\x7f]?|\\[0-7]{3})$/.test(cellText(value)) ? undefined : "cut it to one byte");
    case NAME:
      return (value) => (isTooLong(cellText(value)) ? `cut it to ${NAME_BYTES} bytes` : undefined);
  }
  return undefined;
}

/** Whether the server would cut the name. */
export function isTooLong(name: string): boolean {
  return Buffer.byteLength(name) > NAME_BYTES;
}

/** Text that is padded to the full length is stored as it is. */
function padding(length: number): Loss {
  return (value) => (typeof value === "string" && [...value].length === length ? undefined : trailingSpaces(value));
}

function arrayOf({ codec, loss, inexact }: SqlType): SqlType {
  const lossOfItems = (list: Value): string | undefined => {
    for (const item of isComposite(list) ? list.items : []) {
      const change = isNull(item) ? undefined : isDimension(item, codec) ? lossOfItems(item) : loss?.(item);
      if (change) return change.replace(/\bit\b/, "an item");
    }
    return undefined;
  };
  return {
    codec: listCodec(codec === NUMBER ? DECIMAL : codec),
    comparedAsText: true,
    loss: loss && lossOfItems,
    // An array whose first index is not 1 is printed with its bounds.
    inexact: inexact ? {} : { condition: (column) => `${column}::text LIKE '[%'` },
  };
}

/** Whether an item of a list is a further dimension of its array, and no element. */
function isDimension(item: Value, element: Codec): boolean {
  return element.type !== "any" && isComposite(item) && item.kind !== "struct";
}

function listCodec(element: Codec): Codec {
  const decodeItem = (item: NestedText, freshNull: () => Value): Value | undefined => {
    if (!Array.isArray(item)) {
      const cell = item === null ? null : element.decode(item, freshNull);
      return cell === null ? freshNull() : cell;
    }
    const items = item.map((inner) => decodeItem(inner, freshNull));
    return items.includes(undefined) ? undefined : listOf(items as Value[]);
  };
  const encodeItems = (list: Value): Value | undefined => {
    if (!isComposite(list) || list.kind === "struct") return undefined;
    const items = list.items.map((item) =>
      isNull(item) ? item : isDimension(item, element) ? encodeItems(item) : element.encode(item),
    );
    return items.includes(undefined) ? undefined : listOf(items as Value[]);
  };
  const encode: Codec["encode"] = (value) => {
    // For a type that only the server knows, its own spelling of an array is taken too.
    if (typeof value === "string" && element === OTHER) return value;
    const items = encodeItems(value);
    return items && parameterText(items);
  };
  return {
    type: "any",
    expected: `a list in which each item is ${element.expected}`,
    decode: (raw, freshNull) => decodeItem(arrayParser.create(String(raw)).parse(), freshNull),
    encode,
    exact: element.exact && listCodec(element.exact),
  };
}

/** A value as the server reads it. A list or a set is an array, as `id = ANY(${ids})` needs. */
export function parameterText(value: Value): string {
  if (!isComposite(value)) return cellText(value);
  if (value.kind === "struct") return jsonCell(value);
  const items = value.items.map((item) => {
    if (isNull(item)) return "NULL";
    const isArray = typeof item === "object" && (item.kind === "list" || item.kind === "set");
    return isArray ? parameterText(item) : `"${parameterText(item).replace(/["\\]/g, "\\$&")}"`;
  });
  return `{${items}}`;
}
