import { allocate, EMPTY } from "../store/memory.js";

/** Rows that are in order as far as some columns go. */
export interface PartlySorted {
  readonly order: Int32Array;
  /** For each place in `order`, 1 if its row ties with the one before. A 0 follows the last. */
  readonly tied: Uint8Array;
  /** By row, the rank of its value in the column that comes next. */
  readonly ranks: Int32Array;
}

const SHORT_RUN = 24;
const MAX_DIGIT_BITS = 13;

/** Sorts each run of tied rows by its ranks. A run is copied out first, so that the sort stays in the cache. */
export class TieBreaker {
  private keys: Int32Array = EMPTY;
  private rows: Int32Array = EMPTY;
  private spareKeys: Int32Array = EMPTY;
  private spareRows: Int32Array = EMPTY;
  private readonly next: Int32Array = allocate((1 << MAX_DIGIT_BITS) + 1);

  constructor(private readonly sorted: PartlySorted) {}

  sortRuns(from: number, to: number): void {
    const { tied } = this.sorted;
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && tied[end] === 1) end++;
      if (end - start > 1) this.sortRun(start, end - start);
    }
  }

  private sortRun(start: number, length: number): void {
    if (length > this.keys.length) {
      const room = Math.max(length, 2 * this.keys.length);
      [this.keys, this.rows, this.spareKeys, this.spareRows] = [0, 1, 2, 3].map(() => allocate(room));
    }
    const differingBits = 32 - Math.clz32(this.copyOut(start, length));
    if (differingBits === 0) return;
    if (length <= SHORT_RUN) this.sortByInsertion(length);
    else {
      const passes = Math.ceil(differingBits / Math.min(MAX_DIGIT_BITS, 32 - Math.clz32(length)));
      const digitBits = Math.ceil(differingBits / passes);
      for (let pass = 0; pass < passes; pass++) this.sortByDigit(length, pass * digitBits, (1 << digitBits) - 1);
    }
    this.copyBack(start, length);
  }

  /** Gives the bits in which the keys differ. */
  private copyOut(start: number, length: number): number {
    const { order, ranks } = this.sorted;
    const { keys, rows } = this;
    let differing = 0;
    for (let at = 0; at < length; at++) {
      rows[at] = order[start + at];
      keys[at] = ranks[rows[at]];
      differing |= keys[at] ^ keys[0];
    }
    return differing;
  }

  private copyBack(start: number, length: number): void {
    const { order, tied } = this.sorted;
    const { keys, rows } = this;
    order[start] = rows[0];
    for (let at = 1; at < length; at++) {
      order[start + at] = rows[at];
      tied[start + at] = keys[at] === keys[at - 1] ? 1 : 0;
    }
  }

  private sortByInsertion(length: number): void {
    const { keys, rows } = this;
    for (let at = 1; at < length; at++) {
      const key = keys[at];
      const row = rows[at];
      let place = at;
      for (; place > 0 && keys[place - 1] > key; place--) {
        keys[place] = keys[place - 1];
        rows[place] = rows[place - 1];
      }
      keys[place] = key;
      rows[place] = row;
    }
  }

  private sortByDigit(length: number, shift: number, mask: number): void {
    const { keys, rows, spareKeys, spareRows, next } = this;
    for (let digit = 0; digit <= mask + 1; digit++) next[digit] = 0;
    for (let at = 0; at < length; at++) next[((keys[at] >> shift) & mask) + 1]++;
    for (let digit = 1; digit <= mask; digit++) next[digit] += next[digit - 1];
    for (let at = 0; at < length; at++) {
      const place = next[(keys[at] >> shift) & mask]++;
      spareKeys[place] = keys[at];
      spareRows[place] = rows[at];
    }
    this.keys = spareKeys;
    this.rows = spareRows;
    this.spareKeys = keys;
    this.spareRows = rows;
  }
}
