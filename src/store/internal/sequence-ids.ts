// The ids of lists, sets and structs, by the ids of what is in them.
import { NONE } from "../ids.js";
import { allocate, EMPTY, grown } from "../memory.js";
import { hashOf } from "../tuple-table.js";

/** The words in front of a sequence's items: a note, its id, its kind and its length. */
const HEADER = 4;

export class SequenceIds {
  private words: Int32Array = EMPTY;
  private used: number = 0;
  private count: number = 0;
  /** Open addressing over pairs of (hash, where the items start). No items start at 0, which marks a free slot. */
  private slots: Int32Array = allocate(16);

  /** The sequence's id, or `NONE`. */
  find(kind: number, items: Int32Array): number {
    const start = this.slots[this.slotOf(kind, items, hashOf(items, 0, items.length)) + 1];
    return start === 0 ? NONE : this.words[start - 3];
  }

  /** For a sequence that has no id yet. Gives its place, for `kindAt` and `itemsAt`. */
  add(kind: number, items: Int32Array, id: number): number {
    if (3 * ++this.count > this.slots.length) this.grow();
    const start = this.used + HEADER;
    this.used = start + items.length;
    if (this.used > this.words.length) this.words = grown(this.words, this.used);
    const { words, slots } = this;
    words[start - 3] = id;
    words[start - 2] = kind;
    words[start - 1] = items.length;
    for (let at = 0; at < items.length; at++) words[start + at] = items[at];
    const hash = hashOf(items, 0, items.length);
    const slot = this.slotOf(kind, items, hash);
    slots[slot] = hash;
    slots[slot + 1] = start;
    return start;
  }

  kindAt(place: number): number {
    return this.words[place - 2];
  }

  /** A number of the caller's, which is 0 at first. */
  noteAt(place: number): number {
    return this.words[place - 4];
  }

  setNoteAt(place: number, note: number): void {
    this.words[place - 4] = note;
  }

  itemsAt(place: number): Int32Array {
    return this.words.subarray(place, place + this.words[place - 1]);
  }

  private slotOf(kind: number, items: Int32Array, hash: number): number {
    const { slots, words } = this;
    const mask = slots.length - 2;
    for (let slot = (hash >>> Math.clz32(mask)) & mask; ; slot = (slot + 2) & mask) {
      const start = slots[slot + 1];
      if (start === 0) return slot;
      if (slots[slot] !== hash || words[start - 2] !== kind || words[start - 1] !== items.length) continue;
      let at = 0;
      while (at < items.length && words[start + at] === items[at]) at++;
      if (at === items.length) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = allocate(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] >>> Math.clz32(mask)) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
