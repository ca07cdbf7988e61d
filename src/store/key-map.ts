import { allocate, EMPTY, grown, tableWordsAfter } from "./memory.js";
import type { Rows } from "./rows.js";

// A window may waste this many words for each key, plus a little, before hashing is the better buy.
const WORDS_PER_KEY = 8;
const WORDS_PER_ROW = 4;
const FREE_WORDS = 256;
const LEAST_SLOT_WORDS = 100;
/** Rows may have far fewer keys, so room for more than this is left to growth. */
const MAX_EXPECTED_KEYS = 8192;

/** Numbers single ids in the order of their arrival: by a direct window while they lie close, else by hashing. */
export class KeyMap {
  count: number = 0;
  keys: Int32Array = EMPTY;
  /** `window[key - base]` is the key's number plus one. Empty while the keys are hashed. */
  window: Int32Array = EMPTY;
  base: number = 0;
  /** Open addressing over pairs of (key, number + 1). Empty while there is a window. */
  private slots: Int32Array = EMPTY;
  private shift: number = 0;

  /** The key's number, or -1. */
  find(key: number): number {
    const offset = (key - this.base) | 0;
    const window = this.window;
    if (offset >= 0 && offset < window.length) return window[offset] - 1;
    return this.slots.length === 0 ? -1 : this.slots[this.slotOf(key) + 1] - 1;
  }

  /** The key's number, which is new exactly when `count` grows. */
  intern(key: number): number {
    const found = this.find(key);
    return found >= 0 ? found : this.add(key);
  }

  /** The number of each row's key in this column. */
  internColumn(rows: Rows, column: number): Int32Array {
    if (this.count === 0 && rows.count > 0) this.expect(rows, column);
    const { data, arity, count } = rows;
    const numbers = allocate(count);
    for (let row = 0; row < count; row++) numbers[row] = this.intern(data[row * arity + column]);
    return numbers;
  }

  /** Prepares an empty map for the keys in one column of these rows, which spares it growing step by step. */
  private expect(rows: Rows, column: number): void {
    const { count } = rows;
    const { least, span } = extentOf(rows, column);
    const keys = Math.min(count, span, MAX_EXPECTED_KEYS);
    if (this.keys.length < keys) this.keys = allocate(keys);
    if (span <= WORDS_PER_ROW * count + FREE_WORDS) this.openWindow(least, span, 0);
    else if (count <= MAX_EXPECTED_KEYS) this.openSlots(count);
  }

  clear(): void {
    this.window = this.slots = EMPTY;
    this.count = 0;
  }

  private add(key: number): number {
    if (this.count === this.keys.length) this.keys = grown(this.keys, this.count + 1);
    this.keys[this.count++] = key;
    const offset = (key - this.base) | 0;
    if (offset >= 0 && offset < this.window.length) this.window[offset] = this.count;
    else if (this.count * 3 < this.slots.length) this.place(this.count - 1);
    else this.rebuild();
    return this.count - 1;
  }

  private rebuild(): void {
    const { keys, count } = this;
    const { least, span } = extentOf({ data: keys, arity: 1, count }, 0);
    if (span <= count * WORDS_PER_KEY + FREE_WORDS) {
      this.openWindow(least, span, (span >> 1) + 4);
      for (let at = 0; at < count; at++) this.window[(keys[at] - this.base) | 0] = at + 1;
    } else {
      this.openSlots(count);
      for (let at = 0; at < count; at++) this.place(at);
    }
  }

  private openWindow(least: number, span: number, margin: number): void {
    this.base = (least - margin) | 0;
    this.window = allocate(span + 2 * margin, span);
    this.slots = EMPTY;
  }

  private openSlots(keys: number): void {
    this.slots = allocate(tableWordsAfter(this.slots.length, Math.max(3 * keys, LEAST_SLOT_WORDS)));
    this.shift = Math.clz32(this.slots.length) + 2;
    this.window = EMPTY;
  }

  private place(number: number): void {
    const slot = this.slotOf(this.keys[number]);
    this.slots[slot] = this.keys[number];
    this.slots[slot + 1] = number + 1;
  }

  private slotOf(key: number): number {
    const slots = this.slots;
    const mask = slots.length - 2;
    let slot = (Math.imul(key, 0x9e3779b1) >>> this.shift) << 1;
    while (slots[slot + 1] !== 0 && slots[slot] !== key) slot = (slot + 2) & mask;
    return slot;
  }
}

/** The least value in a column, and how many ids there are from it to the greatest. */
function extentOf({ data, arity, count }: Rows, column: number): { least: number; span: number } {
  let least = data[column];
  let greatest = least;
  for (let at = column, end = count * arity; at < end; at += arity) {
    if (data[at] < least) least = data[at];
    if (data[at] > greatest) greatest = data[at];
  }
  return { least, span: greatest - least + 1 };
}
