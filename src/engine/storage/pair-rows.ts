import { NONE } from "./ids.js";
import { KeyMap } from "./key-map.js";
import { allocate, EMPTY, grown } from "./memory.js";
import { Pool, powerOfTwoAtLeast } from "./pool.js";
import type { Rows } from "./rows.js";

// The fields of a key's header. A block is a window over the values from BASE on, or, where BASE is NONE, a hash table
// of (value, entry). An entry is a row's number plus one.
const [OFFSET, SIZE, BASE, FILL, HEADER] = [0, 1, 2, 3, 4];
const NO_ROW = 0;

/**
 * The row number of each pair of a binary relation. Like `PairSet` it has a block for each first column, so that it is
 * built without leaving the cache, and a look-up among close values reads one word.
 */
export class PairRows {
  private readonly keys: KeyMap = new KeyMap();
  private readonly pool: Pool = new Pool();
  private headers: Int32Array = EMPTY;
  private covered: number = 0;

  constructor(private readonly rows: Rows) {
    const { count, data } = rows;
    // For each key: how many values it has, the least and the greatest.
    let extents = EMPTY;
    for (let row = 0; row < count; row++) {
      const at = 3 * this.keys.intern(data[2 * row]);
      const value = data[2 * row + 1];
      if (at + 3 > extents.length) extents = grown(extents, at + 3);
      const isFirst = extents[at]++ === 0;
      if (isFirst || value < extents[at + 1]) extents[at + 1] = value;
      if (isFirst || value > extents[at + 2]) extents[at + 2] = value;
    }
    this.headers = allocate(this.keys.count * HEADER);
    for (let key = 0; key < this.keys.count; key++) {
      this.giveBlock(key * HEADER, extents[3 * key], extents[3 * key + 1], extents[3 * key + 2], 1);
    }
  }

  /** Takes in the rows added since the last call. */
  refresh(): this {
    const { count, data } = this.rows;
    for (let row = this.covered; row < count; row++) this.set(data[2 * row], data[2 * row + 1], row + 1);
    this.covered = count;
    return this;
  }

  /** The row with this pair, or -1. */
  find(key: number, value: number): number {
    const header = this.keys.find(key) * HEADER;
    const place = header < 0 ? -1 : this.placeOf(header, value);
    return place < 0 ? -1 : this.pool.words[place] - 1;
  }

  /** Forgets a row whose number the last row is about to take. */
  remove(row: number): void {
    const { data } = this.rows;
    const last = --this.covered;
    this.set(data[2 * last], data[2 * last + 1], row + 1);
    this.set(data[2 * row], data[2 * row + 1], NO_ROW);
  }

  private set(key: number, value: number, entry: number): void {
    const header = this.keys.intern(key) * HEADER;
    if (header + HEADER > this.headers.length) this.headers = grown(this.headers, header + HEADER);
    if (!this.put(header, value, entry)) this.enlarge(header, value, entry);
  }

  /** False if the block has no room for the value. */
  private put(header: number, value: number, entry: number): boolean {
    const { headers } = this;
    const words = this.pool.words;
    const place = this.placeOf(header, value);
    if (place < 0) return false;
    if (headers[header + BASE] === NONE && words[place - 1] === NONE) {
      if (8 * (headers[header + FILL] + 1) > 3 * headers[header + SIZE]) return false;
      headers[header + FILL]++;
      words[place - 1] = value;
    }
    words[place] = entry;
    return true;
  }

  /** Where the value's entry is or would be, or -1 outside a window. */
  private placeOf(header: number, value: number): number {
    const { headers } = this;
    const offset = headers[header + OFFSET];
    const size = headers[header + SIZE];
    const base = headers[header + BASE];
    if (base !== NONE) return value >= base && value - base < size ? offset + value - base : -1;
    const words = this.pool.words;
    let slot = (Math.imul(value, 0x9e3779b1) >>> Math.clz32(size - 1)) & ~1;
    while (words[offset + slot] !== value && words[offset + slot] !== NONE) slot = (slot + 2) & (size - 1);
    return offset + slot + 1;
  }

  private enlarge(header: number, value: number, entry: number): void {
    const [offset, size, base] = this.headers.subarray(header, header + HEADER);
    const words = this.pool.words;
    const held = [[value, entry]];
    for (let at = base === NONE ? 1 : 0; at < size; at += base === NONE ? 2 : 1) {
      if (words[offset + at] !== NO_ROW)
        held.push([base === NONE ? words[offset + at - 1] : base + at, words[offset + at]]);
    }
    const least = held.reduce((found, [other]) => Math.min(found, other), value);
    const greatest = held.reduce((found, [other]) => Math.max(found, other), value);
    this.pool.give(offset, size);
    this.giveBlock(header, held.length, least, greatest, 2);
    for (const [heldValue, heldEntry] of held) this.put(header, heldValue, heldEntry);
  }

  /** Makes an empty block for `slack` times so many values. */
  private giveBlock(header: number, count: number, least: number, greatest: number, slack: number): void {
    const span = greatest - least + 1;
    const tableSize = powerOfTwoAtLeast(3 * count * slack);
    const isWindow = span * slack <= tableSize;
    const size = isWindow ? powerOfTwoAtLeast(span * slack) : tableSize;
    const offset = this.pool.take(size);
    const words = this.pool.words;
    words.fill(NO_ROW, offset, offset + size);
    if (!isWindow) for (let slot = offset; slot < offset + size; slot += 2) words[slot] = NONE;
    const base = isWindow ? Math.max(least - ((size - span) >> 1), NONE + 1) : NONE;
    this.headers.set([offset, size, base, 0], header);
  }
}
