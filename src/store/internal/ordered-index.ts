import { DATE, mayBe, NOTHING, NUMBER, type Type } from "../../core/types.js";
import type { Dictionary } from "../dictionary.js";
import { allocate, EMPTY, grown, grownDoubles } from "../memory.js";
import type { Rows } from "../rows.js";
import { TupleTable } from "../tuple-table.js";
import { sortPositions } from "./sort-positions.js";
import { ZoneMap } from "./zone-map.js";

/** In place of the number of a row that was removed. Its keys stay, so that the order holds. */
export const REMOVED_ROW: number = -1;

/** Says where each row goes in an ordered index. */
export interface RowKeys {
  /** The number of ids that pick a group. */
  readonly width: number;
  readonly hasSecond: boolean;
  /** Whether some row is in a group whose ids after the key columns are `FAILED`. */
  readonly hasFailed: boolean;
  /** Writes a row's group, the key that orders it and its second key. False leaves the row out. */
  write(row: number, keys: Int32Array): boolean;
}

/**
 * The rows of a relation by group, and within a group in the order of a key's values, with nulls last. The entries lie
 * in a few sorted segments, each over twice as long as the next, so that adding rows in rounds costs log n each.
 */
export class OrderedIndex {
  readonly groups: TupleTable;
  /** By position. */
  rows: Int32Array = EMPTY;
  keys: Int32Array = EMPTY;
  /** By position, what `Dictionary.magnitudeOf` gives for the key. A search reads these and not the dictionary. */
  magnitudes: Float64Array = new Float64Array(0);
  readonly zones: ZoneMap;
  /** The kinds of value among the keys. */
  keyType: Type = NOTHING;
  count: number = 0;
  removedCount: number = 0;
  /** Where each segment ends. */
  readonly ends: number[] = [];

  private groupNumbers: Int32Array = EMPTY;
  /** Where each group starts in the first segment. */
  private starts: Int32Array = EMPTY;
  /** By row, its position plus one. Made for the first removal after a sort. */
  private positions: Int32Array | undefined;
  private indexed: number = 0;
  private readonly written: Int32Array;

  constructor(
    private readonly source: Rows,
    readonly rowKeys: RowKeys,
    private readonly dictionary: Dictionary,
  ) {
    this.groups = new TupleTable(rowKeys.width);
    this.zones = new ZoneMap(dictionary);
    this.written = new Int32Array(rowKeys.width + 2);
  }

  /** Takes in the rows added since the last call. */
  refresh(): void {
    const { ends, source } = this;
    if (this.indexed === source.count) return;
    let start = this.count;
    for (; this.indexed < source.count; this.indexed++) this.add(this.indexed);
    if (start === this.count) return;
    while (ends.length > 0 && start - (ends.at(-2) ?? 0) <= 2 * (this.count - start)) {
      ends.pop();
      start = ends.at(-1) ?? 0;
    }
    ends.push(this.count);
    this.sortFrom(start);
  }

  /** The first position in a segment whose group has at least this number. */
  startOf(group: number, segment: number): number {
    if (segment === 0) return this.starts[Math.min(group, this.starts.length - 1)];
    let [low, high] = [this.ends[segment - 1], this.ends[segment]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.groupNumbers[middle] < group) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  clear(): void {
    this.groups.clear();
    this.zones.clear();
    this.positions = undefined;
    this.ends.length = this.count = this.indexed = this.removedCount = 0;
    this.keyType = NOTHING;
  }

  /** Forgets a row whose number the last row is about to take. */
  remove(row: number): void {
    if (this.indexed === 0) return;
    this.refresh();
    if (!this.positions) {
      this.positions = allocate(this.indexed);
      this.notePositions(this.positions, 0);
    }
    const { positions, rows } = this;
    const last = --this.indexed;
    if (positions[last] > 0) rows[positions[last] - 1] = row;
    if (positions[row] > 0) {
      rows[positions[row] - 1] = REMOVED_ROW;
      this.removedCount++;
    }
    positions[row] = positions[last];
    positions[last] = 0;
    if (2 * this.removedCount > this.count) this.clear();
  }

  private add(row: number): void {
    const { written, groups, rowKeys } = this;
    if (!rowKeys.write(row, written)) return;
    const at = this.count++;
    if (at === this.rows.length) {
      this.rows = grown(this.rows, at + 1);
      this.keys = grown(this.keys, at + 1);
      this.groupNumbers = grown(this.groupNumbers, at + 1);
    }
    for (let column = 0; column < groups.arity; column++) groups.key[column] = written[column];
    this.rows[at] = row;
    this.keys[at] = written[groups.arity];
    this.groupNumbers[at] = groups.intern();
    if (at >= this.magnitudes.length) this.magnitudes = grownDoubles(this.magnitudes, at + 1);
    this.magnitudes[at] = this.dictionary.magnitudeOf(this.keys[at]);
    this.keyType |= this.dictionary.kindOf(this.keys[at]);
    if (rowKeys.hasSecond) this.zones.set(at, written[groups.arity + 1]);
  }

  private sortFrom(start: number): void {
    const { count, keys, groupNumbers, dictionary, keyType } = this;
    // A date's milliseconds say nothing about its place among numbers.
    const hasMagnitudes = !(mayBe(keyType, DATE) && mayBe(keyType, NUMBER));
    const magnitudes = this.magnitudes.slice(start, count);
    const order = sortPositions(
      groupNumbers.subarray(start, count),
      this.groups.count,
      hasMagnitudes ? magnitudes : undefined,
      (a, b) => dictionary.compare(keys[start + a], keys[start + b]),
    );
    for (const array of [this.rows, keys, groupNumbers, ...(this.rowKeys.hasSecond ? [this.zones.keys] : [])]) {
      const before = array.slice(start, count);
      for (let at = 0; at < order.length; at++) array[start + at] = before[order[at]];
    }
    for (let at = 0; at < order.length; at++) this.magnitudes[start + at] = magnitudes[order[at]];
    if (start === 0) this.findStarts();
    if (this.rowKeys.hasSecond) this.zones.summarise(start, count);
    if (!this.positions) return;
    if (this.positions.length < this.indexed) this.positions = grown(this.positions, this.indexed);
    this.notePositions(this.positions, start);
  }

  private findStarts(): void {
    const starts = allocate(this.groups.count + 1);
    for (let at = 0; at < this.count; at++) starts[this.groupNumbers[at] + 1]++;
    for (let group = 1; group < starts.length; group++) starts[group] += starts[group - 1];
    this.starts = starts;
  }

  private notePositions(positions: Int32Array, start: number): void {
    for (let at = start; at < this.count; at++) if (this.rows[at] !== REMOVED_ROW) positions[this.rows[at]] = at + 1;
  }
}
