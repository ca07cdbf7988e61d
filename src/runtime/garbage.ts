import { createRequire } from "node:module";
import { now } from "../core/clock.js";
import { MEGABYTE } from "../core/limits.js";

const FIRST_COLLECTION_BYTES = 90 * MEGABYTE;
const GROWTH = 1.3;
/** A collection takes time in proportion to the heap, and this much takes about ten milliseconds. */
const MAX_HEAP_BYTES = 32 * MEGABYTE;
const LOOK_EVERY_MS = 20;

let nextCollection = FIRST_COLLECTION_BYTES;
let nextLook = 0;
let collect: (() => void) | undefined;

/**
 * Frees the arrays that earlier work has left behind, if the process has grown and that is cheap. Joins make no
 * objects, so V8 on its own sees little reason to collect.
 */
export function freeOldArrays(): void {
  if (now() < nextLook) return;
  nextLook = now() + LOOK_EVERY_MS;
  const { rss, heapUsed } = process.memoryUsage();
  if (rss < nextCollection || heapUsed > MAX_HEAP_BYTES) return;
  nextCollection = GROWTH * rss;
  collect ??= collector();
  collect();
}

/** The flag is unset again, because V8 refuses cached bytecode that was made under other flags. */
function collector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  const require = createRequire(import.meta.url);
  const { setFlagsFromString } = require("node:v8") as typeof import("node:v8");
  const { runInNewContext } = require("node:vm") as typeof import("node:vm");
  setFlagsFromString("--expose-gc");
  // Another thread may have unset the flag in between.
  const found = runInNewContext("globalThis.gc") ?? (() => {});
  setFlagsFromString("--no-expose-gc");
  return found;
}
