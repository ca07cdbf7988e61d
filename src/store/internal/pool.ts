import { EMPTY, grown } from "../memory.js";

/** Blocks of words in one array, addressed by offset. Returned blocks of a power-of-two size are used again. */
export class Pool {
  words: Int32Array = EMPTY;
  private used: number = 0;
  /** For each power of two, the first free block of that size; a free block's first word links to the next. */
  private readonly free: number[] = [];

  /** A block whose content is undefined. */
  take(size: number): number {
    const sizeClass = 31 - Math.clz32(size);
    if (size === 1 << sizeClass && sizeClass < this.free.length && this.free[sizeClass] >= 0) {
      const offset = this.free[sizeClass];
      this.free[sizeClass] = this.words[offset];
      return offset;
    }
    if (this.used + size > this.words.length) this.words = grown(this.words, this.used + size);
    this.used += size;
    return this.used - size;
  }

  give(offset: number, size: number): void {
    if (size === 0) return;
    const sizeClass = 31 - Math.clz32(size);
    while (this.free.length <= sizeClass) this.free.push(-1);
    this.words[offset] = this.free[sizeClass];
    this.free[sizeClass] = offset;
  }

  clear(): void {
    this.used = 0;
    this.free.length = 0;
  }
}

export function powerOfTwoAtLeast(size: number): number {
  return size <= 1 ? 1 : 1 << (32 - Math.clz32(size - 1));
}
