import { DATE, DECIMAL, DOUBLE, INTEGER, NULL, type Type } from "../../core/types.js";
import type { Value } from "../../core/value.js";
import type { Dictionary } from "../dictionary.js";
import { FAILED, isNullId } from "../ids.js";
import { grown } from "../memory.js";
import type { OrderedIndex } from "./ordered-index.js";
import { LEAST_BLOCK_BITS } from "./zone-map.js";

/**
 * A test whose outcome changes at most once as a key rises: 1, 0, or -1 if it failed. `narrow` gives it the position of
 * an entry, and `prune` the id of a second key.
 */
export type KeyTest = (argument: number) => number;

/**
 * Finds runs of positions in an ordered index: `open`, then `narrow` and `prune` for each bound, then `close`. It
 * searches with the test itself and solves for nothing, so rounding and overflow are as they would be row by row.
 */
export class RangeSearch {
  /** The caller writes the ids of the key columns at the start of this, and the values for computed keys in `values`. */
  readonly key: Int32Array;
  /** Undefined for one that could not be computed. */
  readonly values: (Value | undefined)[];
  /** Pairs of (start, end), up to `length`. */
  runs: Int32Array = new Int32Array(16);
  length: number = 0;
  /** Whether each row that was found is known to pass the equalities, the index's filters and the tests of `narrow`. */
  isExact: boolean = true;

  private spare: Int32Array = new Int32Array(16);
  private hasEveryRow: boolean = false;
  private readonly equalIds: readonly Int32Array[];

  constructor(
    readonly index: OrderedIndex,
    private readonly keyColumns: number,
    equalities: number,
    private readonly dictionary: Dictionary,
  ) {
    this.key = new Int32Array(index.groups.arity);
    this.values = new Array(equalities).fill(undefined);
    this.equalIds = this.values.map(() => new Int32Array(3));
  }

  /** Whether the number of rows is the number of positions. */
  get isCountable(): boolean {
    return this.isExact && this.index.removedCount === 0;
  }

  get size(): number {
    let size = 0;
    for (let run = 0; run < this.length; run += 2) size += this.runs[run + 1] - this.runs[run];
    return size;
  }

  get hasUniformKeys(): boolean {
    return isUniform(this.index.keyType);
  }

  open(): void {
    this.length = 0;
    this.hasEveryRow = this.values.includes(undefined);
    this.isExact = !this.hasEveryRow;
    this.key[this.keyColumns] = 0;
    if (this.hasEveryRow) this.push(0, this.index.count);
    else this.addEqual(0);
  }

  /** With `computes`, the test keeps the order only of keys of one kind. */
  narrow(test: KeyTest, computes: boolean): void {
    if (this.hasEveryRow || (computes && !this.hasUniformKeys)) this.isExact = false;
    else for (let run = 0; run < this.length; run += 2) this.bisect(run, test);
  }

  /** Leaves out the blocks in which no second key passes. */
  prune(test: KeyTest, computes: boolean): void {
    const { runs, length, index } = this;
    if (computes && !isUniform(index.zones.keyType)) return;
    [this.runs, this.spare, this.length] = [this.spare, runs, 0];
    for (let run = 0; run < length; run += 2) {
      const [start, end] = [runs[run], runs[run + 1]];
      const level = Math.max(0, 32 - Math.clz32(start ^ (end - 1)) - LEAST_BLOCK_BITS);
      if (start < end) this.keepBlocks(level, start >>> (level + LEAST_BLOCK_BITS), start, end, test);
    }
  }

  /** Adds the rows whose keys could not be computed, since their errors may count. */
  close(): void {
    if (this.hasEveryRow || !this.index.rowKeys.hasFailed) return;
    const known = this.length;
    this.key.fill(FAILED, this.keyColumns);
    this.addGroup();
    this.isExact &&= this.length === known;
  }

  private addEqual(at: number): void {
    if (at === this.values.length) {
      this.addGroup();
      return;
    }
    const ids = this.equalIds[at];
    for (let twin = 0, count = this.dictionary.findEqual(this.values[at] as Value, ids); twin < count; twin++) {
      this.key[this.keyColumns + at] = ids[twin];
      this.addEqual(at + 1);
    }
  }

  private addGroup(): void {
    const { index, key } = this;
    for (let column = 0; column < key.length; column++) index.groups.key[column] = key[column];
    const group = index.groups.find();
    for (let segment = 0; group >= 0 && segment < index.ends.length; segment++)
      this.push(index.startOf(group, segment), index.startOf(group + 1, segment));
  }

  private push(start: number, end: number): void {
    if (start === end) return;
    if (this.length === this.runs.length) this.runs = grown(this.runs, this.length + 2);
    this.runs[this.length++] = start;
    this.runs[this.length++] = end;
  }

  /** A test that fails between two keys fails at one of them, so a run is kept whole only if it fails at an end. */
  private bisect(run: number, test: KeyTest): void {
    const { runs } = this;
    const start = runs[run];
    if (start === runs[run + 1]) return;
    const end = this.endOfValues(start, runs[run + 1]);
    const first = test(start);
    const last = end - 1 > start ? test(end - 1) : first;
    if (first < 0 || last < 0) {
      this.isExact = false;
      return;
    }
    let [low, high] = [start, first === last ? start : end - 1];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (test(middle) === first) low = middle;
      else high = middle;
    }
    if (first === 0) runs[run] = last === 0 ? end : high;
    runs[run + 1] = first === 1 && last === 0 ? high : end;
  }

  /** Where the nulls of a run start. No order holds for a null. */
  private endOfValues(start: number, end: number): number {
    const { keys } = this.index;
    if (!isNullId(keys[end - 1])) return end;
    let [low, high] = [start, end - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isNullId(keys[middle])) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private keepBlocks(level: number, block: number, from: number, to: number, test: KeyTest): void {
    const size = 2 ** (level + LEAST_BLOCK_BITS);
    const [start, end] = [Math.max(from, block * size), Math.min(to, (block + 1) * size)];
    if (start >= end) return;
    const extremes = this.index.zones.levels[level];
    const [least, greatest] = [test(extremes[2 * block]), test(extremes[2 * block + 1])];
    if (least === 0 && greatest === 0) return;
    if (level > 0 && (least !== 1 || greatest !== 1)) {
      this.keepBlocks(level - 1, 2 * block, from, to, test);
      this.keepBlocks(level - 1, 2 * block + 1, from, to, test);
    } else this.push(start, end);
  }
}

function isUniform(type: Type): boolean {
  const kinds = type & ~NULL;
  return kinds === INTEGER || kinds === DOUBLE || kinds === DECIMAL || kinds === DATE;
}
