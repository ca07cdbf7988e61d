import { MAX_DECIMAL_DIGITS } from "../../core/decimal.js";
import { SCALAR_TYPES } from "../../functions/casts.js";
import type { ColumnType, SizedDecimal } from "../declarations.js";
import { suggest } from "../wording.js";
import { AnnotationProblem } from "./arguments.js";

const TYPES: ReadonlyMap<string, ColumnType> = new Map<string, ColumnType>([
  ...SCALAR_TYPES,
  ["list", { kind: "list", element: "any" }],
  ["array", { kind: "list", element: "any" }],
  ["set", { kind: "set", element: "any" }],
  ["any", "any"],
  ["unknown", "any"],
]);

function sizedDecimal(name: string): SizedDecimal | undefined {
  const match = /^decimal\s*\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)$/i.exec(name);
  if (!match) return undefined;
  const [precision, places] = [Number(match[1]), Number(match[2] ?? 0)];
  if (precision >= 1 && precision <= MAX_DECIMAL_DIGITS && places <= precision)
    return `decimal(${precision},${places})`;
  const hint = `give all its digits, from 1 to ${MAX_DECIMAL_DIGITS}, and then how many of them follow the point, as in decimal(18,2)`;
  throw new AnnotationProblem(`there is no type "${name}"`, hint);
}

/** Reads `int`, `[int]` or `{int}`, nested at will. `other` gives the types that only a model knows. */
export function parseColumnType(
  text: string,
  other: (name: string) => ColumnType | undefined = () => undefined,
): ColumnType {
  const collections: ("list" | "set")[] = [];
  let name = text.trim();
  while (/^(\[.*\]|\{.*\})$/s.test(name)) {
    collections.push(name.startsWith("[") ? "list" : "set");
    name = name.slice(1, -1).trim();
  }
  const innermost =
    // A model may be called decimal.
    (/^decimal$/i.test(name) ? other(name) : undefined) ??
    TYPES.get(name.toLowerCase()) ??
    sizedDecimal(name) ??
    other(name);
  if (innermost === undefined) {
    const known =
      "the types are string, int, double, decimal, decimal(18,2), boolean and date; [int] is a list of them and {int} a set";
    throw new AnnotationProblem(`there is no type "${name}"`, suggest(name, TYPES.keys(), known));
  }
  return collections.reduceRight<ColumnType>((element, kind) => ({ kind, element }), innermost);
}
