import { ExitCode, failure } from "../../core/diagnostic.js";

/** Called before storage grows, with the bytes about to be copied or filled. It throws to stop the run. */
export type GrowthGuard = (bytes: number) => void;

// Offsets into an array are themselves stored in 32 bits.
const MAX_WORDS = 2 ** 31 - 1;
const GUARDED_WORDS = 1 << 14;
const LARGE_WORDS = 1 << 20;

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

/** A copy of `array` with room for at least `needed` words. */
export function grown(array: Int32Array, needed: number): Int32Array {
  // Pages that nobody has written cost nothing, so large arrays grow in big steps and leave less garbage behind.
  const step = array.length * (array.length < LARGE_WORDS ? 2 : 4);
  const larger = allocate(Math.max(needed, Math.min(step, MAX_WORDS), 16), array.length);
  larger.set(array);
  return larger;
}

export const EMPTY: Int32Array = new Int32Array(0);
