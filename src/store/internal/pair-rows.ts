import { NONE } from "../ids.js";
import { KeyMap } from "../key-map.js";
import { allocate, EMPTY, grown } from "../memory.js";
import type { Rows } from "../rows.js";
import { Pool, powerOfTwoAtLeast } from "./pool.js";

/**
 * The fields of a key's header. A block is a window of entries for the values from BASE on, or, where BASE is NONE,
 * pairs of (value, entry): a list if they are few, and else a hash table. An entry is a row's number plus one, and
 * not above 0 for no row.
 */
export const BLOCK_OFFSET: number = 0;
export const BLOCK_SIZE: number = 1;
export const BLOCK_BASE: number = 2;
const FILL = 3;
const HEADER = 4;
const NO_ROW = 0;
/** In place of the entry of a pair that was removed, so that a search goes on past it. */
const REMOVED = -1;
const MAX_LIST_WORDS = 64;

let spill: Int32Array = EMPTY;

/**
 * The row number of each pair of a binary relation, in a block for each value of the key column. A look-up among close
 * values reads one word, and a block also lists the rows of its key. It changes only in `refresh` and `remove`.
 */
export class PairRows {
  readonly pool: Pool = new Pool();
  headers: Int32Array;
  private readonly keys: KeyMap = new KeyMap();
  private covered: number;

  constructor(
    private readonly rows: Rows,
    readonly keyColumn: number,
  ) {
    const extents = this.measure();
    const keyCount = this.keys.count;
    this.headers = allocate(keyCount * HEADER);
    let words = 0;
    for (let key = 0; key < keyCount; key++) {
      this.headers[key * HEADER + BLOCK_OFFSET] = words;
      words += this.shape(key * HEADER, extents[3 * key], extents[3 * key + 1], extents[3 * key + 2], 1);
    }
    // A new pool is all zeros, which every kind of block takes for empty.
    this.pool.take(words);
    this.fillBlocks();
    this.covered = rows.count;
  }

  /** Takes in the rows added since the last call. */
  refresh(): this {
    for (; this.covered < this.rows.count; this.covered++) this.setEntry(this.covered, this.covered + 1);
    return this;
  }

  /** The header of a key's block, or a negative number if it has none. */
  blockOf(key: number): number {
    return this.keys.find(key) * HEADER;
  }

  /** The row that has this key, and this value in its other column, or -1. */
  find(key: number, value: number): number {
    const header = this.blockOf(key);
    const place = header < 0 ? -1 : this.placeOf(header, value);
    return place < 0 ? -1 : Math.max(this.pool.words[place], NO_ROW) - 1;
  }

  /** Forgets a row whose number the last row is about to take. */
  remove(row: number): void {
    this.setEntry(--this.covered, row + 1);
    this.setEntry(row, REMOVED);
  }

  /** For each key: how many values it has, the least and the greatest. */
  private measure(): Int32Array {
    const { keys, keyColumn } = this;
    const { count, data } = this.rows;
    let extents = EMPTY;
    for (let row = 0; row < count; row++) {
      const at = 3 * keys.intern(data[2 * row + keyColumn]);
      const value = data[2 * row + 1 - keyColumn];
      if (at + 3 > extents.length) extents = grown(extents, at + 3);
      const isFirst = extents[at]++ === 0;
      if (isFirst || value < extents[at + 1]) extents[at + 1] = value;
      if (isFirst || value > extents[at + 2]) extents[at + 2] = value;
    }
    return extents;
  }

  /** Each block has room for its rows. */
  private fillBlocks(): void {
    const { keyColumn, headers } = this;
    const { count, data } = this.rows;
    const { words } = this.pool;
    for (let row = 0; row < count; row++) {
      const header = this.blockOf(data[2 * row + keyColumn]);
      const value = data[2 * row + 1 - keyColumn];
      const offset = headers[header + BLOCK_OFFSET];
      const base = headers[header + BLOCK_BASE];
      // A block that is only written keeps nobody waiting for the memory.
      if (base !== NONE) words[offset + value - base] = row + 1;
      else if (headers[header + BLOCK_SIZE] > MAX_LIST_WORDS) this.put(header, value, row + 1);
      else {
        const slot = offset + 2 * headers[header + FILL]++;
        words[slot] = value;
        words[slot + 1] = row + 1;
      }
    }
  }

  private setEntry(row: number, entry: number): void {
    const { data } = this.rows;
    const header = this.keys.intern(data[2 * row + this.keyColumn]) * HEADER;
    const value = data[2 * row + 1 - this.keyColumn];
    if (header + HEADER > this.headers.length) this.headers = grown(this.headers, header + HEADER);
    if (!this.put(header, value, entry)) this.enlarge(header, value, entry);
  }

  /** False if the block has no room for the value. */
  private put(header: number, value: number, entry: number): boolean {
    const { headers } = this;
    const words = this.pool.words;
    const place = this.placeOf(header, value);
    if (place < 0) return false;
    if (headers[header + BLOCK_BASE] === NONE && words[place] === NO_ROW) {
      const size = headers[header + BLOCK_SIZE];
      if (size > MAX_LIST_WORDS && 8 * (headers[header + FILL] + 1) > 3 * size) return false;
      headers[header + FILL]++;
      words[place - 1] = value;
    }
    words[place] = entry;
    return true;
  }

  /** Where the value's entry is or would be, or -1 outside a window or a full list. */
  private placeOf(header: number, value: number): number {
    const { headers } = this;
    const offset = headers[header + BLOCK_OFFSET];
    const size = headers[header + BLOCK_SIZE];
    const base = headers[header + BLOCK_BASE];
    if (base !== NONE) return value >= base && value - base < size ? offset + value - base : -1;
    const words = this.pool.words;
    if (size <= MAX_LIST_WORDS) {
      for (let at = offset; at < offset + size; at += 2)
        if (words[at] === value || words[at + 1] === NO_ROW) return at + 1;
      return -1;
    }
    let slot = (Math.imul(value, 0x9e3779b1) >>> Math.clz32(size - 1)) & ~1;
    while (words[offset + slot] !== value && words[offset + slot + 1] !== NO_ROW) slot = (slot + 2) & (size - 1);
    return offset + slot + 1;
  }

  private enlarge(header: number, value: number, entry: number): void {
    const length = this.spillEntries(header) + 2;
    spill[length - 2] = value;
    spill[length - 1] = entry;
    let least = value;
    let greatest = value;
    for (let at = 0; at < length; at += 2) {
      least = Math.min(least, spill[at]);
      greatest = Math.max(greatest, spill[at]);
    }
    this.pool.give(this.headers[header + BLOCK_OFFSET], this.headers[header + BLOCK_SIZE]);
    const size = this.shape(header, length / 2, least, greatest, 2);
    const offset = this.pool.take(size);
    this.pool.words.fill(NO_ROW, offset, offset + size);
    this.headers[header + BLOCK_OFFSET] = offset;
    for (let at = 0; at < length; at += 2) this.put(header, spill[at], spill[at + 1]);
  }

  /** Lists a block's values and entries in `spill`, with room for one more of each, and gives the length. */
  private spillEntries(header: number): number {
    const offset = this.headers[header + BLOCK_OFFSET];
    const size = this.headers[header + BLOCK_SIZE];
    const base = this.headers[header + BLOCK_BASE];
    const words = this.pool.words;
    const step = base === NONE ? 2 : 1;
    if (spill.length < 2 * size + 2) spill = allocate(2 * size + 2);
    let length = 0;
    for (let at = step - 1; at < size; at += step) {
      if (words[offset + at] <= NO_ROW) continue;
      spill[length++] = base === NONE ? words[offset + at - 1] : base + at;
      spill[length++] = words[offset + at];
    }
    return length;
  }

  /** Writes the header of an empty block for `slack` times so many values, but for its offset, and gives its size. */
  private shape(header: number, count: number, least: number, greatest: number, slack: number): number {
    const span = greatest - least + 1;
    const room = count * slack;
    const pairedSize = 2 * room <= MAX_LIST_WORDS ? 2 * room : powerOfTwoAtLeast(3 * room);
    const isWindow = span * slack <= pairedSize;
    const needed = isWindow ? span * slack : pairedSize;
    // A block that has grown may grow again, and the pool finds a new use only for these sizes.
    const size = slack > 1 ? powerOfTwoAtLeast(needed) : needed;
    const { headers } = this;
    headers[header + BLOCK_SIZE] = size;
    headers[header + BLOCK_BASE] = isWindow ? Math.max(least - ((size - span) >> 1), NONE + 1) : NONE;
    headers[header + FILL] = 0;
    return size;
  }
}
