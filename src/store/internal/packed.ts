import { EMPTY, grown } from "../memory.js";

const RECENT_MASK = 4095;

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

/** Runs of ids as pairs of (`id >> 5`, 32 bits), so that a union handles up to 32 of them in one step. */
export class PackedIds {
  words: Int32Array = EMPTY;
  length: number = 0;
  /** Where a word with these low bits was last put. A stale entry only costs a second pair for the same word. */
  private recent: Int32Array = EMPTY;

  addWord(word: number, bits: number): void {
    if (this.length + 2 > this.words.length) this.words = grown(this.words, this.length + 2);
    this.words[this.length] = word;
    this.words[this.length + 1] = bits;
    this.length += 2;
  }

  /** Adds an id to the run that began at `start`. */
  add(id: number, start: number): void {
    if (this.recent.length === 0) this.recent = new Int32Array(RECENT_MASK + 1);
    const word = id >> 5;
    const at = this.recent[word & RECENT_MASK];
    if (at >= start && at < this.length && this.words[at] === word) this.words[at + 1] |= 1 << id;
    else {
      this.recent[word & RECENT_MASK] = this.length;
      this.addWord(word, 1 << id);
    }
  }
}
