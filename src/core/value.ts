/** A value outside the engine: `bigint` is an integer and `number` is a double. All of it crosses threads. */
export type Value = boolean | bigint | number | string | DateValue | ListValue | SetValue | StructValue | NullValue;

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

export type ValueKind = "boolean" | "integer" | "double" | "string" | "date" | "list" | "set" | "struct" | "null";

/** The types that a column can be declared with or cast to. */
export type ScalarType = "string" | "int" | "double" | "boolean" | "date";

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

export function isNumeric(value: Value): value is bigint | number {
  return typeof value === "bigint" || typeof value === "number";
}

/** Whether the value is a null or has one inside it. */
export function holdsNull(value: Value): boolean {
  if (typeof value !== "object" || value.kind === "date") return false;
  return value.kind === "null" || value.items.some(holdsNull);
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
  date: 2,
  string: 3,
  list: 4,
  set: 5,
  struct: 6,
  null: 7,
};

/** The total order of output. It is 0 only for the same constant: an integer comes before an equal double. */
export function compareValues(a: Value, b: Value): number {
  if (typeof a === "string" && typeof b === "string") return compareStrings(a, b);
  const byKind = RANKS[kindOf(a)] - RANKS[kindOf(b)];
  if (byKind !== 0) return byKind;
  if (typeof a !== "object" || typeof b !== "object") {
    if (a < b) return -1;
    if (a > b) return 1;
    return Number(typeof a === "number") - Number(typeof b === "number");
  }
  if (a.kind === "date") return a.ms - (b as DateValue).ms;
  if (a.kind === "null") return a.label - (b as NullValue).label;
  const byKeys = a.kind === "struct" ? compareSequences(a.keys, (b as StructValue).keys) : 0;
  return byKeys || compareSequences(a.items, (b as ListValue).items);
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
