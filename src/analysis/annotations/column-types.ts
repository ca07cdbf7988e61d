import { SCALAR_TYPES } from "../../functions/casts.js";
import type { ColumnType } from "../declarations.js";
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
  const innermost = TYPES.get(name.toLowerCase()) ?? other(name);
  if (innermost === undefined) {
    const known = "the types are string, int, double, boolean and date; [int] is a list of them and {int} a set";
    throw new AnnotationProblem(`there is no type "${name}"`, suggest(name, TYPES.keys(), known));
  }
  return collections.reduceRight<ColumnType>((element, kind) => ({ kind, element }), innermost);
}
