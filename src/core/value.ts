import { compareDecimals, type DecimalValue, decimalOf, nearestDouble, printedDecimal } from "./decimal.js";

/** A value outside the engine: `bigint` is an integer and `number` is a double. All of it crosses threads. */
export type Value = boolean | Numeric | string | DateValue | Composite | NullValue;

export type Numeric = bigint | number | DecimalValue;

/** A value that has others inside it. */
export type Composite = ListValue | SetValue | StructValue;

/** A wall-clock moment with no time zone, in milliseconds since 1970-01-01 00:00:00. */
export interface DateValue {
  readonly kind: "date";
  readonly ms: number;
}

export interface ListValue {
  readonly kind: "list";
  readonly items: readonly Value[];
}

/** Its items are sorted and distinct; build one with `setOf`. */
export interface SetValue {
  readonly kind: "set";
  readonly items: readonly Value[];
}

/** Its keys are sorted and distinct, and `items` holds their values; build one with `structOf`. */
export interface StructValue {
  readonly kind: "struct";
  readonly keys: readonly string[];
  readonly items: readonly Value[];
}

/** A labelled null, equal only to the null with the same label. */
export interface NullValue {
  readonly kind: "null";
  readonly label: number;
}

export type ValueKind =
  "boolean" | "integer" | "double" | "decimal" | "string" | "date" | "list" | "set" | "struct" | "null";

/** The types that a column can be declared with or cast to. */
export type ScalarType = "string" | "int" | "double" | "decimal" | "boolean" | "date";

export const MIN_INTEGER: bigint = -(2n ** 63n);
export const MAX_INTEGER: bigint = 2n ** 63n - 1n;

export function fitsInteger(value: bigint): boolean {
  return value >= MIN_INTEGER && value <= MAX_INTEGER;
}

export function kindOf(value: Value): ValueKind {
  switch (typeof value) {
    case "boolean":
      return "boolean";
    case "bigint":
      return "integer";
    case "number":
      return "double";
    case "string":
      return "string";
    default:
      return value.kind;
  }
}

export function isNull(value: Value): value is NullValue {
  return typeof value === "object" && value.kind === "null";
}

export function isNumeric(value: Value): value is Numeric {
  return typeof value === "bigint" || typeof value === "number" || isDecimal(value);
}

export function isDecimal(value: Value): value is DecimalValue {
  return typeof value === "object" && value.kind === "decimal";
}

export function isComposite(value: Value): value is Composite {
  return typeof value === "object" && "items" in value;
}

/** The nearest double. */
export function doubleOf(number: Numeric): number {
  return typeof number === "object" ? nearestDouble(number) : Number(number);
}

/** Whether the value is a null or has one inside it. */
export function holdsNull(value: Value): boolean {
  return isNull(value) || (isComposite(value) && value.items.some(holdsNull));
}

export function dateOf(ms: number): DateValue {
  return { kind: "date", ms };
}

export function listOf(items: readonly Value[]): ListValue {
  return { kind: "list", items };
}

export function setOf(items: Iterable<Value>): SetValue {
  const sorted = [...items].sort(compareValues);
  return { kind: "set", items: sorted.filter((item, at) => at === 0 || compareValues(sorted[at - 1], item) !== 0) };
}

/** A key given twice keeps its last value. */
export function structOf(entries: Iterable<readonly [string, Value]>): StructValue {
  const fields = [...new Map(entries)].sort(([a], [b]) => compareStrings(a, b));
  return { kind: "struct", keys: fields.map(([key]) => key), items: fields.map(([, item]) => item) };
}

/** The struct of keys and values in turn, or undefined if a key is no string or lacks its value. */
export function structOfAlternating(items: readonly Value[]): StructValue | undefined {
  const keys = items.filter((item, at): item is string => at % 2 === 0 && typeof item === "string");
  return keys.length * 2 === items.length ? structOf(keys.map((key, at) => [key, items[at * 2 + 1]])) : undefined;
}

const RANKS: Readonly<Record<ValueKind, number>> = {
  boolean: 0,
  integer: 1,
  double: 1,
  decimal: 1,
  date: 2,
  string: 3,
  list: 4,
  set: 5,
  struct: 6,
  null: 7,
};

/** The total order of output. It is 0 only for the same constant: equal numbers go integer, double, decimal. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === "string" && typeof b === "string") return compareStrings(a, b);
  const byKind = RANKS[kindOf(a)] - RANKS[kindOf(b)];
  if (byKind !== 0) return byKind;
  if (isNumeric(a)) return compareNumbers(a, b as Numeric) || rankAmongEquals(a) - rankAmongEquals(b as Numeric);
  if (typeof a !== "object") return Number(a) - Number(b);
  if (a.kind === "date") return a.ms - (b as DateValue).ms;
  if (a.kind === "null") return a.label - (b as NullValue).label;
  const byKeys = a.kind === "struct" ? compareSequences(a.keys, (b as StructValue).keys) : 0;
  return byKeys || compareSequences(a.items, (b as ListValue).items);
}

/** By value. Against a decimal, a double with a fraction counts as the digits that it prints, so `0.1 == 0.1m`. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  if (typeof a !== "object" && typeof b !== "object") return a < b ? -1 : a > b ? 1 : 0;
  return compareDecimals(equalDecimal(a), equalDecimal(b));
}

/** The decimal that compares as equal to a number. It may have more digits than a fact can hold. */
export function equalDecimal(number: Numeric): DecimalValue {
  if (typeof number === "object") return number;
  return typeof number === "number" && !Number.isInteger(number) ? printedDecimal(number) : decimalOf(BigInt(number));
}

function rankAmongEquals(number: Numeric): number {
  return typeof number === "bigint" ? 0 : typeof number === "number" ? 1 : 2;
}

export function compareSequences(a: readonly Value[], b: readonly Value[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareValues(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Orders by code point, where JavaScript's `<` orders by UTF-16 unit. */
export function compareStrings(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const x = a.charCodeAt(at);
    const y = b.charCodeAt(at);
    if (x !== y) return x < 0xd800 || y < 0xd800 ? x - y : surrogatesLast(x) - surrogatesLast(y);
  }
  return a.length - b.length;
}

function surrogatesLast(unit: number): number {
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}
