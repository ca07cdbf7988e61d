import { NONE } from "../ids.js";
import { allocate, EMPTY, grown } from "../memory.js";
import { HASH_FACTOR } from "../tuple-table.js";

const SLOT = 3;
/** The units of most amounts of money are below this. */
const DIRECT = 1 << 20;
const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

/** The ids of interned numbers of one kind, by their bits. A `Map` would box each key, and miss the cache several times a look-up. */
export class NumberIds {
  /** Open addressing over triples of (low bits, high bits, id). No interned id is 0, which marks a free slot. */
  private slots: Int32Array = allocate(SLOT * 4);
  private capacity: number = 4;
  private count: number = 0;
  /** The id of each whole number below `DIRECT`, at that place. */
  private direct: Int32Array = EMPTY;

  /** The number's id, or `NONE`. */
  find(double: number): number {
    if (isDirect(double)) return (double < this.direct.length && this.direct[double | 0]) || NONE;
    number[0] = double + 0;
    return this.slots[this.slotOf(halves[0], halves[1]) + 2] || NONE;
  }

  /** For a number that has no id yet. Gives `id`. */
  add(double: number, id: number): number {
    if (isDirect(double)) {
      if (double >= this.direct.length) this.direct = grown(this.direct, double + 1);
      this.direct[double | 0] = id;
      return id;
    }
    if (3 * this.count >= 2 * this.capacity) this.grow();
    number[0] = double + 0;
    this.place(halves[0], halves[1], id);
    this.count++;
    return id;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = allocate(2 * old.length);
    this.capacity *= 2;
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 2] !== 0) this.place(old[at], old[at + 1], old[at + 2]);
  }

  private place(low: number, high: number, id: number): void {
    const at = this.slotOf(low, high);
    this.slots[at] = low;
    this.slots[at + 1] = high;
    this.slots[at + 2] = id;
  }

  private slotOf(low: number, high: number): number {
    const { slots } = this;
    const mask = this.capacity - 1;
    const mixed = Math.imul(low, HASH_FACTOR) ^ high;
    // The top bits of the product, so that growing fills the new table in order.
    for (let slot = Math.imul(mixed ^ (mixed >>> 15), HASH_FACTOR) >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      const at = SLOT * slot;
      if (slots[at + 2] === 0 || (slots[at] === low && slots[at + 1] === high)) return at;
    }
  }
}

function isDirect(double: number): boolean {
  return double === (double & (DIRECT - 1));
}
