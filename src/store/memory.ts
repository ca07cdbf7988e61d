import { ExitCode, failure } from "../core/diagnostic.js";

/** Called before storage grows, with the bytes about to be copied or filled. It throws to stop the run. */
export type GrowthGuard = (bytes: number) => void;

// Offsets into an array are themselves stored in 32 bits.
const MAX_WORDS = 2 ** 31 - 1;
const GUARDED_WORDS = 1 << 14;
const TINY_WORDS = 1 << 11;
const SMALL_WORDS = 1 << 16;
const MEDIUM_WORDS = 1 << 19;
const LARGE_WORDS = 1 << 23;

let guard: GrowthGuard | undefined;

/** Sets this thread's guard, and gives the one it replaces. */
export function guardGrowth(next: GrowthGuard | undefined): GrowthGuard | undefined {
  const previous = guard;
  guard = next;
  return previous;
}

export function allocate(words: number, wordsTouched: number = words): Int32Array {
  if (words >= GUARDED_WORDS) guard?.(wordsTouched * Int32Array.BYTES_PER_ELEMENT);
  try {
    if (words <= MAX_WORDS) return new Int32Array(words);
  } catch {
    // The system refused the memory; the message below says so.
  }
  throw failure(ExitCode.limit, "out-of-memory", "one predicate outgrew the memory that it can have");
}

/** An array that helper threads can read and write. */
export function allocateShared(words: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(words * Int32Array.BYTES_PER_ELEMENT));
}

/** A copy of `array` with room for at least `needed` words. */
export function grown(array: Int32Array, needed: number): Int32Array {
  const larger = allocate(Math.max(needed, roomAfter(array.length, needed)), array.length);
  larger.set(array);
  return larger;
}

export function grownDoubles(array: Float64Array, needed: number): Float64Array {
  return new Float64Array(grown(new Int32Array(array.buffer), 2 * needed).buffer);
}

/** Pages that nobody has written cost nothing, so large arrays grow in big steps and leave little garbage behind. */
function roomAfter(words: number, needed: number): number {
  if (words < TINY_WORDS) return Math.min(Math.max(16 * words, 16), 2 * TINY_WORDS);
  if (needed <= SMALL_WORDS) return 2 * words;
  if (needed <= MEDIUM_WORDS) return MEDIUM_WORDS;
  return needed <= LARGE_WORDS ? LARGE_WORDS : Math.min(4 * words, MAX_WORDS);
}

/** The size of a hash table that replaces a full one. Setting up a small table costs more than its room. */
export function tableWordsAfter(words: number, needed: number): number {
  const step = words < TINY_WORDS ? Math.min(Math.max(8 * words, 16), 2 * TINY_WORDS) : 2 * words;
  return Math.max(step, 2 ** (32 - Math.clz32(needed)));
}

export const EMPTY: Int32Array = new Int32Array(0);
