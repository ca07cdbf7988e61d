import { parseDate } from "../core/dates.js";
import { parseDecimal } from "../core/decimal.js";
import { MAX_TEXT_LENGTH } from "../core/limits.js";
import { fitsInteger, listOf, setOf, structOfAlternating, type Value } from "../core/value.js";
import type { Expression } from "./ast.js";

/** The value of a well-formed scalar literal, or undefined if it is out of range or no day of the calendar. */
export function scalarValue(text: string): Value | undefined {
  switch (scalarKind(text)) {
    case "string":
      return stringValue(text);
    case "boolean":
      return text === "#T";
    case "date":
      return parseDate(text);
    case "decimal":
      return parseDecimal(text.slice(0, -1));
    case "double":
      // Adding zero turns -0.0 into 0.0.
      return Number.isFinite(Number(text)) ? Number(text) + 0 : undefined;
    case "integer":
      return integerValue(text);
  }
}

export function scalarKind(text: string): "string" | "boolean" | "date" | "decimal" | "double" | "integer" {
  if (text[0] === '"') return "string";
  if (text[0] === "#") return "boolean";
  if (text.endsWith("m")) return "decimal";
  if (/[.eE]/.test(text)) return text.includes(":") ? "date" : "double";
  return text[4] === "-" ? "date" : "integer";
}

function stringValue(text: string): string | undefined {
  const inner = text.slice(1, -1);
  const value = inner.includes('"') ? inner.replaceAll('""', '"') : inner;
  return value.length > MAX_TEXT_LENGTH ? undefined : value;
}

function integerValue(text: string): bigint | undefined {
  if (Math.abs(Number(text)) > 1e19) return undefined;
  const value = BigInt(text);
  return fitsInteger(value) ? value : undefined;
}

/** The value of a constant, or of a list or set that holds only such. */
export function literalValue(expression: Expression): Value | undefined {
  return folded(expression, false);
}

/** The values of a fact's arguments, among which `struct("k",1)` is a literal too. */
export function literalValues(args: readonly Expression[]): Value[] | undefined {
  return allFolded(args, true);
}

function folded(expression: Expression, inFact: boolean): Value | undefined {
  if (expression.kind === "constant") return expression.value;
  if (expression.kind === "list" || expression.kind === "set") {
    const items = allFolded(expression.items, inFact);
    return items && (expression.kind === "list" ? listOf(items) : setOf(items));
  }
  const isStruct = inFact && expression.kind === "call" && expression.name === "struct" && !expression.contributors;
  const parts = isStruct ? literalValues(expression.args) : undefined;
  return parts && structOfAlternating(parts);
}

function allFolded(expressions: readonly Expression[], inFact: boolean): Value[] | undefined {
  const values: Value[] = [];
  for (const expression of expressions) {
    const value = folded(expression, inFact);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}
