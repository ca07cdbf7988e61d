import { MAX_NESTING } from "../core/limits.js";
import { badArgument } from "./options.js";

/** The keys that lead to a value, joined by dots; the value; and its position in each array on the way. */
export type JsonFact = [path: string, value: string | number | boolean, positions: number[]];

/**
 * One row for each string, number and boolean in parsed JSON. A `null` gives no row. A dot or a backslash in a key gets
 * a backslash before it, so that no key can pass for a path.
 */
export function factsFromJson(json: unknown): JsonFact[] {
  const facts: JsonFact[] = [];
  const visit = (value: unknown, keys: readonly string[], positions: readonly number[]): void => {
    if (keys.length + positions.length > MAX_NESTING)
      throw badArgument(`the JSON is nested more than ${MAX_NESTING} deep`);
    if (value === null || value === undefined) return;
    if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") {
      facts.push([keys.join("."), value, [...positions]]);
    } else if (Array.isArray(value)) {
      for (const [at, item] of value.entries()) visit(item, keys, [...positions, at]);
    } else if (Object.prototype.toString.call(value) === "[object Object]") {
      for (const [key, item] of Object.entries(value)) visit(item, [...keys, key.replace(/[.\\]/g, "\\$&")], positions);
    } else {
      throw badArgument(`${keys.length > 0 ? `the value at ${keys.join(".")}` : "this value"} is not JSON`);
    }
  };
  visit(json, [], []);
  return facts;
}
