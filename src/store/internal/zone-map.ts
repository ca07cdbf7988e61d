import { NOTHING, type Type } from "../../core/types.js";
import type { Dictionary } from "../dictionary.js";
import { isNullId } from "../ids.js";
import { EMPTY, grown } from "../memory.js";

/** The smallest block has two to this power entries. */
export const LEAST_BLOCK_BITS: number = 3;

/** The least and the greatest of a key, for blocks of entries of every size that is a power of two. */
export class ZoneMap {
  /** By position. */
  keys: Int32Array = EMPTY;
  keyType: Type = NOTHING;
  /** From the smallest blocks up, pairs of (least, greatest). They are nulls only for a block that has nothing else. */
  readonly levels: Int32Array[] = [];

  constructor(private readonly dictionary: Dictionary) {}

  set(position: number, key: number): void {
    if (position >= this.keys.length) this.keys = grown(this.keys, position + 1);
    this.keys[position] = key;
    this.keyType |= this.dictionary.kindOf(key);
  }

  clear(): void {
    this.levels.length = 0;
    this.keyType = NOTHING;
  }

  /** Brings up to date the blocks from the one that has position `start`, of `count` entries in all. */
  summarise(start: number, count: number): void {
    const { levels } = this;
    let below = this.keys;
    let length = count;
    for (let level = 0; level === 0 || length > 2; level++) {
      const width = level === 0 ? 1 << LEAST_BLOCK_BITS : 4;
      const blocks = Math.ceil(length / width);
      const first = level < levels.length ? start >>> (LEAST_BLOCK_BITS + level) : 0;
      if ((levels[level] ?? EMPTY).length < 2 * blocks) levels[level] = grown(levels[level] ?? EMPTY, 2 * blocks);
      for (let block = first; block < blocks; block++)
        this.writeExtremes(below, block * width, Math.min(length, (block + 1) * width), levels[level], 2 * block);
      [below, length] = [levels[level], 2 * blocks];
    }
  }

  private writeExtremes(ids: Int32Array, start: number, end: number, target: Int32Array, at: number): void {
    const { dictionary } = this;
    let least = ids[start];
    let greatest = least;
    for (let next = start + 1; next < end; next++) {
      const id = ids[next];
      if (isNullId(id)) continue;
      if (isNullId(least)) least = greatest = id;
      else if (dictionary.compare(id, least) < 0) least = id;
      else if (dictionary.compare(id, greatest) > 0) greatest = id;
    }
    target[at] = least;
    target[at + 1] = greatest;
  }
}
