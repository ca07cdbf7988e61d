import { allocate, EMPTY, grown, tableWordsAfter } from "./memory.js";
import type { Rows } from "./rows.js";

export const HASH_FACTOR: number = -0x61c8864f;
export const HASH_SHIFT: number = 15;

/** Only its high bits are well mixed. They spread a run of close ids evenly, with fewer collisions than chance. */
export function hashOf(words: Int32Array, start: number, width: number): number {
  let hash = width;
  for (let at = 0; at < width; at++) hash = Math.imul(hash ^ (hash >>> HASH_SHIFT) ^ words[start + at], HASH_FACTOR);
  return hash;
}

/** Where the search for a hash starts, in a table whose slots take two words and end at `mask`. */
function firstSlot(hash: number, mask: number): number {
  return (hash >>> Math.clz32(mask)) & mask;
}

/** Distinct tuples of ids, numbered in the order of their arrival. A tuple is passed by writing it into `key`. */
export class TupleTable implements Rows {
  count: number = 0;
  data: Int32Array = EMPTY;
  readonly key: Int32Array;
  /** Open addressing over pairs of (hash, row + 1); the hash spares a visit to `data` on a miss and on growth. */
  slots: Int32Array = EMPTY;
  private hashed: number = 0;

  constructor(readonly arity: number) {
    this.key = new Int32Array(arity);
  }

  /** The row that equals `key`, or -1. */
  find(): number {
    if (this.hashed < this.count) this.hashAppendedRows();
    if (this.count === 0) return -1;
    return this.slots[this.slotOf(hashOf(this.key, 0, this.arity)) + 1] - 1;
  }

  /** The row that equals `key`, added if there is none. `count` grows exactly when it is new. */
  intern(): number {
    if (this.hashed < this.count || this.count * 3 >= this.slots.length) this.hashAppendedRows();
    const hash = hashOf(this.key, 0, this.arity);
    const slot = this.slotOf(hash);
    const slots = this.slots;
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    slots[slot] = hash;
    this.append();
    slots[slot + 1] = this.hashed = this.count;
    return this.count - 1;
  }

  /** Makes `slots` cover every row, for code that searches it itself. */
  hashAll(): this {
    if (this.hashed < this.count || this.slots.length === 0) this.hashAppendedRows();
    return this;
  }

  /** Adds `key`, which the caller knows to be new. */
  append(): void {
    const { arity, key } = this;
    const start = this.count * arity;
    if (start + arity > this.data.length) this.data = grown(this.data, start + arity);
    const data = this.data;
    for (let column = 0; column < arity; column++) data[start + column] = key[column];
    this.count++;
  }

  /** Adds rows which the caller knows to be new and distinct. */
  appendAll(rows: Rows): void {
    this.reserve(rows.count);
    this.data.set(rows.data.subarray(0, rows.count * this.arity), this.count * this.arity);
    this.count += rows.count;
  }

  reserve(moreRows: number): void {
    const needed = (this.count + moreRows) * this.arity;
    if (needed > this.data.length) this.data = grown(this.data, needed);
  }

  /** Copies a row of `rows` into `key`. */
  loadKey(rows: Rows, row: number): void {
    const { arity, key } = this;
    for (let column = 0; column < arity; column++) key[column] = rows.data[row * arity + column];
  }

  /** Empties the table and keeps its memory for the next use. */
  clear(): void {
    if (this.hashed * 64 < this.slots.length) this.slots = EMPTY;
    else this.slots.fill(0);
    this.count = this.hashed = 0;
  }

  /** Removes the row that `find` has just given. The last row takes its number. */
  protected removeFound(row: number): void {
    const { slots, data, arity } = this;
    const mask = slots.length - 2;
    let hole = this.slotOf(hashOf(this.key, 0, arity));
    for (let slot = (hole + 2) & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      // An entry may move back only as far as its own first slot.
      if (((slot - firstSlot(slots[slot], mask)) & mask) < ((slot - hole) & mask)) continue;
      slots[hole] = slots[slot];
      slots[hole + 1] = slots[slot + 1];
      hole = slot;
    }
    slots[hole + 1] = 0;
    const last = --this.count;
    this.hashed = last;
    if (row === last) return;
    this.loadKey(this, last);
    slots[this.slotOf(hashOf(this.key, 0, arity)) + 1] = row + 1;
    data.copyWithin(row * arity, last * arity, (last + 1) * arity);
  }

  protected dropSlots(): void {
    this.slots = EMPTY;
    this.hashed = 0;
  }

  private slotOf(hash: number): number {
    const { slots, data, key, arity } = this;
    const mask = slots.length - 2;
    for (let slot = firstSlot(hash, mask); ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      const start = (entry - 1) * arity;
      let column = 0;
      while (column < arity && data[start + column] === key[column]) column++;
      if (column === arity) return slot;
    }
  }

  private hashAppendedRows(): void {
    const old = this.slots;
    if (this.count * 3 >= old.length) {
      this.slots = allocate(tableWordsAfter(old.length, this.count * 3));
      for (let slot = 0; slot < old.length; slot += 2) if (old[slot + 1] !== 0) this.place(old[slot], old[slot + 1]);
    }
    while (this.hashed < this.count) this.place(hashOf(this.data, this.hashed * this.arity, this.arity), ++this.hashed);
  }

  private place(hash: number, entry: number): void {
    const slots = this.slots;
    const mask = slots.length - 2;
    let slot = firstSlot(hash, mask);
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = hash;
    slots[slot + 1] = entry;
  }
}
