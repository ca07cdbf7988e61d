import type { Value } from "./value.js";

/** Where a name stands among keys, or -1. */
export type KeyFinder = (keys: readonly string[], name: string) => number;

/** The ways to read the start of a path such as `a.b.c` as one key, the longest first, each with the rest of the path. */
export function splitsOf(path: string): [key: string, rest: string][] {
  const dots = Array.from(path.matchAll(/\./g), ({ index }) => index).reverse();
  return dots.map((dot) => [path.slice(0, dot), path.slice(dot + 1)]);
}

/** Follows a path such as `seat.city` through structs. A key that holds a dot comes before the fields that it spells. */
export function valueAtPath(value: Value, path: string, find: KeyFinder): Value | undefined {
  if (typeof value !== "object" || value.kind !== "struct") return undefined;
  const { keys, items } = value;
  const whole = find(keys, path);
  if (whole >= 0) return items[whole];
  for (let dot = path.lastIndexOf("."); dot > 0; dot = path.lastIndexOf(".", dot - 1)) {
    const at = find(keys, path.slice(0, dot));
    const found = at < 0 ? undefined : valueAtPath(items[at], path.slice(dot + 1), find);
    if (found !== undefined) return found;
  }
  return undefined;
}
