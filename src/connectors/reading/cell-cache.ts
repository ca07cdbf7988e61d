import { NONE } from "../../store/ids.js";
import { allocate, grown } from "../../store/memory.js";
import { HASH_FACTOR, HASH_SHIFT } from "../../store/tuple-table.js";

/** A column with more distinct cells than this gains little from knowing them, and the memory is better spent. */
const MAX_ENTRIES = 1 << 18;
const MAX_WORDS = 1 << 22;
const FIRST_SLOT_BITS = 10;

// An entry is these three words, and then the bytes of its cell.
const HASH = 0;
const LENGTH = 1;
const ID = 2;
const HEADER = 3;
/** The words before it are the entry that free slots lead to. */
const FIRST_ENTRY = HEADER + 1;

/** The hash of the bytes from `start` to `end`. Here and below, four more bytes must follow them. */
export function hashOfCell(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), HASH_FACTOR);
    hash ^= hash >>> HASH_SHIFT;
  }
  return Math.imul(hash ^ lastWord(view, at, end), HASH_FACTOR);
}

/** The up to three bytes from `at` to `end`. */
function lastWord(view: DataView, at: number, end: number): number {
  return view.getInt32(at, true) & ~(-1 << ((end - at) << 3));
}

/** The ids of the cells that one column has had, by their bytes, so that a repeated cell never becomes a string. */
export class CellCache {
  count: number = 0;
  /** Open addressing over offsets into `entries`. 0 is a free slot. */
  private slots: Int32Array = allocate(1 << FIRST_SLOT_BITS);
  private shift: number = 32 - FIRST_SLOT_BITS;
  private entries: Int32Array = allocate(1 << FIRST_SLOT_BITS);
  private end: number = FIRST_ENTRY;

  /**
   * Reads the entries that these hashes lead to, for the sake of the processor's cache. It waits for these reads side
   * by side, and for those of `find` one after another.
   */
  preload(hashes: Int32Array, start: number, end: number): void {
    const { entries, slots, shift } = this;
    let read = 0;
    for (let at = start; at < end; at++) {
      const entry = slots[hashes[at] >>> shift];
      read ^= entries[entry + HEADER + (entries[entry + LENGTH] >> 2)];
    }
    // Storing the result, where nobody looks, keeps the reads from being optimised away.
    entries[ID] = read;
  }

  /** The id of a cell, or `NONE`. */
  find(view: DataView, start: number, end: number, hash: number): number {
    const { entries, slots } = this;
    for (let slot = hash >>> this.shift; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const entry = slots[slot];
      if (entries[entry + HASH] !== hash || entries[entry + LENGTH] !== end - start) continue;
      let word = entry + HEADER;
      let at = start;
      for (; at + 4 <= end && entries[word] === view.getInt32(at, true); at += 4) word++;
      if (at + 4 > end && entries[word] === lastWord(view, at, end)) return entries[entry + ID];
    }
    return NONE;
  }

  /** False if the cache is full. */
  remember(view: DataView, start: number, end: number, hash: number, id: number): boolean {
    const needed = this.end + HEADER + ((end - start) >> 2) + 1;
    if (this.count === MAX_ENTRIES || needed > MAX_WORDS) return false;
    if (needed > this.entries.length) this.entries = grown(this.entries, needed);
    const { entries } = this;
    entries[this.end + HASH] = hash;
    entries[this.end + LENGTH] = end - start;
    entries[this.end + ID] = id;
    let word = this.end + HEADER;
    let at = start;
    for (; at + 4 <= end; at += 4) entries[word++] = view.getInt32(at, true);
    entries[word] = lastWord(view, at, end);
    this.end = this.place(this.end);
    if (++this.count * 2 <= this.slots.length) return true;
    this.slots = allocate(this.slots.length * 4);
    this.shift -= 2;
    for (let entry = FIRST_ENTRY; entry < this.end; ) entry = this.place(entry);
    return true;
  }

  /** Gives the offset of the next entry. */
  private place(entry: number): number {
    const { entries, slots } = this;
    let slot = entries[entry + HASH] >>> this.shift;
    while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
    slots[slot] = entry;
    return entry + HEADER + (entries[entry + LENGTH] >> 2) + 1;
  }
}
