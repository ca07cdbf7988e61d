// Built-in functions on plain JavaScript values, for generated code. Each agrees with its entry in `libraries/`, and
// gives NaN or undefined where it cannot, so that the entry decides and reports any error.
import { DAY_MS, fitsDate } from "../core/dates.js";

/**
 * How generated code holds a value. A `long` is a bigint and a `string` a string. The rest are JavaScript numbers: a
 * safe `integer`, a `double`, a `number` that may be either, a `decimal`'s units, a `date`'s milliseconds, and 1 or 0.
 */
export type Representation = "integer" | "long" | "double" | "number" | "decimal" | "date" | "string" | "boolean";

export interface Overload {
  /** An integer will do for a double. */
  readonly takes: readonly Representation[];
  readonly gives: Representation;
  /** The caller checks that a resulting number is finite, and that an integer is safe. */
  readonly apply: (...args: never[]) => number | string | boolean | undefined;
}

/** Longer results are left to the entries, which know the limit. */
const MAX_LENGTH = 1 << 20;
const SURROGATE = /[\ud800-\udfff]/;

let lastText = "";
let lastIsPlain = true;

/** Whether each UTF-16 unit is a code point. A loop often asks about the same text again and again. */
function isPlain(text: string): boolean {
  if (text !== lastText) [lastText, lastIsPlain] = [text, !SURROGATE.test(text)];
  return lastIsPlain;
}

function substring(text: string, from: number, to: number): string | undefined {
  const start = Math.max(from, 0);
  return isPlain(text) ? text.slice(start, Math.max(to, start)) : undefined;
}

function shifted(ms: number, days: number): number {
  return fitsDate(ms + days * DAY_MS) ? ms + days * DAY_MS : Number.NaN;
}

function overload(takes: readonly Representation[], gives: Representation, apply: Overload["apply"]): Overload {
  return { takes, gives, apply };
}

function onDouble(apply: (x: number) => number): Overload[] {
  return [overload(["double"], "double", apply)];
}

function onIntegerOrDouble(count: number, apply: (x: number, y: number) => number): Overload[] {
  return (["integer", "double"] as const).map((kind) => overload(Array(count).fill(kind), kind, apply));
}

function onText(
  gives: Representation,
  apply: (text: string, other: string) => ReturnType<Overload["apply"]>,
): Overload[] {
  return [overload(Array(apply.length).fill("string"), gives, apply)];
}

/** By the function's name. The first overload that fits is used. */
export const UNBOXED_FUNCTIONS: ReadonlyMap<string, readonly Overload[]> = new Map([
  ["math:sqrt", onDouble(Math.sqrt)],
  ["math:exp", onDouble(Math.exp)],
  ["math:log", onDouble(Math.log)],
  ["math:log10", onDouble(Math.log10)],
  ["math:sin", onDouble(Math.sin)],
  ["math:cos", onDouble(Math.cos)],
  ["math:tan", onDouble(Math.tan)],
  ["math:pow", [overload(["double", "double"], "double", (x: number, y: number) => (x + 0) ** y)]],
  ["math:floor", [overload(["double"], "integer", Math.floor)]],
  ["math:ceil", [overload(["double"], "integer", Math.ceil)]],
  ["math:round", [overload(["double"], "integer", (x: number) => (x < 0 ? -Math.round(-x) : Math.round(x)))]],
  ["math:abs", onIntegerOrDouble(1, Math.abs)],
  ["math:mod", onIntegerOrDouble(2, (x, y) => x % y)],
  ["math:min", onIntegerOrDouble(2, Math.min)],
  ["math:max", onIntegerOrDouble(2, Math.max)],
  ["as_int", [overload(["double"], "integer", Math.trunc)]],
  ["as_double", onDouble((x) => x)],
  ["as_string", [overload(["integer"], "string", (x: number) => `${x}`), ...onText("string", (text) => text)]],
  ["date:add", [overload(["date", "integer"], "date", shifted)]],
  ["date:sub", [overload(["date", "integer"], "date", (ms: number, days: number) => shifted(ms, -days))]],
  [
    "date:diff",
    [overload(["date", "date"], "integer", (a: number, b: number) => Math.floor(a / DAY_MS) - Math.floor(b / DAY_MS))],
  ],
  [
    "substring",
    [
      overload(["string", "integer", "integer"], "string", substring),
      overload(["string", "integer"], "string", (text: string, from: number) => substring(text, from, text.length)),
    ],
  ],
  ["string_length", onText("integer", (text) => (isPlain(text) ? text.length : Number.NaN))],
  ["index_of", onText("integer", (text, part) => (isPlain(text) ? text.indexOf(part) : Number.NaN))],
  ["concat", onText("string", (a, b) => (a.length + b.length < MAX_LENGTH ? a + b : undefined))],
  ["contains", onText("boolean", (text, part) => text.includes(part))],
  ["starts_with", onText("boolean", (text, prefix) => text.startsWith(prefix))],
  ["ends_with", onText("boolean", (text, suffix) => text.endsWith(suffix))],
  ["to_lower", onText("string", (text) => (text.length < MAX_LENGTH ? text.toLowerCase() : undefined))],
  ["to_upper", onText("string", (text) => (text.length < MAX_LENGTH ? text.toUpperCase() : undefined))],
  ["strip", onText("string", (text) => text.trim())],
]);
