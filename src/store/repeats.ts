import { powerOfTwoAtLeast } from "./internal/pool.js";
import { allocate } from "./memory.js";
import type { Rows } from "./rows.js";
import { hashOf } from "./tuple-table.js";

/** The table of a bucket with about this many rows fits in the processor's cache. */
const BUCKET_ROWS = 8192;
const MAX_BUCKETS = 2048;

/**
 * Moves the first of each set of equal rows to the front, in their order, and gives their number. One hash table for
 * millions of rows would miss the cache for each, so they are dealt into buckets by their hash first.
 */
export function removeRepeats(rows: Rows): number {
  const buckets = Math.min(MAX_BUCKETS, powerOfTwoAtLeast(Math.max(2, Math.ceil(rows.count / BUCKET_ROWS))));
  const shift = Math.clz32(buckets) + 1;
  const ends = bucketSizes(rows, buckets, shift);
  const slots = allocate(powerOfTwoAtLeast(2 * Math.max(...ends)));
  for (let bucket = 0, start = 0; bucket < buckets; bucket++) [ends[bucket], start] = [start, start + ends[bucket]];
  const entries = deal(rows, ends, shift);
  const repeated = allocate((rows.count >> 5) + 1);
  let repeats = 0;
  for (let bucket = 0; bucket < buckets; bucket++) {
    const own = entries.subarray(bucket === 0 ? 0 : 2 * ends[bucket - 1], 2 * ends[bucket]);
    const table = slots.subarray(0, powerOfTwoAtLeast(own.length)).fill(0);
    repeats += markRepeats(rows, own, buckets, table, repeated);
  }
  return repeats === 0 ? rows.count : keepUnmarked(rows, repeated);
}

function bucketSizes({ arity, count, data }: Rows, buckets: number, shift: number): Int32Array {
  const sizes = allocate(buckets);
  for (let row = 0; row < count; row++) sizes[hashOf(data, row * arity, arity) >>> shift]++;
  return sizes;
}

/** Pairs of (hash, row), bucket by bucket. `next` moves from the start of each bucket to its end. */
function deal({ arity, count, data }: Rows, next: Int32Array, shift: number): Int32Array {
  const entries = allocate(2 * count);
  for (let row = 0; row < count; row++) {
    const hash = hashOf(data, row * arity, arity);
    const at = 2 * next[hash >>> shift]++;
    entries[at] = hash;
    entries[at + 1] = row;
  }
  return entries;
}

/** A slot holds the place of an entry's row, which is never 0. */
function markRepeats(
  rows: Rows,
  entries: Int32Array,
  buckets: number,
  slots: Int32Array,
  repeated: Int32Array,
): number {
  const mask = slots.length - 1;
  let repeats = 0;
  for (let at = 1; at < entries.length; at += 2) {
    const hash = entries[at - 1];
    const row = entries[at];
    // The highest bits chose the bucket.
    let slot = Math.imul(hash, buckets) >>> Math.clz32(mask);
    while (slots[slot] !== 0 && !(entries[slots[slot] - 1] === hash && areEqual(rows, entries[slots[slot]], row)))
      slot = (slot + 1) & mask;
    if (slots[slot] === 0) slots[slot] = at;
    else {
      repeated[row >> 5] |= 1 << row;
      repeats++;
    }
  }
  return repeats;
}

function areEqual({ arity, data }: Rows, first: number, second: number): boolean {
  for (let column = 0; column < arity; column++)
    if (data[first * arity + column] !== data[second * arity + column]) return false;
  return true;
}

/** Moves the rows whose bit is not set to the front, and gives their number. */
export function keepUnmarked({ arity, count, data }: Rows, marks: Int32Array): number {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    if ((marks[row >> 5] & (1 << row)) !== 0) continue;
    for (let column = 0; column < arity; column++) data[kept * arity + column] = data[row * arity + column];
    kept++;
  }
  return kept;
}
