import type { Location } from "../connector.js";

/** A scheme has two letters or more, so that a drive is none. */
const URI = /^[a-z][a-z\d+.-]+:\/\//i;

/** The URI that a binding names, if it names no path of this machine. Only Spark opens it. */
export function uriOf({ outer, inner }: Pick<Location, "outer" | "inner">): string | undefined {
  if (URI.test(inner)) return inner;
  if (!URI.test(outer) || inner === "-" || inner.startsWith("/")) return undefined;
  return outer.endsWith("/") ? outer + inner : `${outer}/${inner}`;
}
