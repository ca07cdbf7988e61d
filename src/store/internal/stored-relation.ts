import { RANGE_SHIFT } from "../ids.js";
import { EMPTY, grown } from "../memory.js";
import { keepUnmarked } from "../repeats.js";
import type { Rows } from "../rows.js";
import { TupleTable } from "../tuple-table.js";
import type { OrderedIndex } from "./ordered-index.js";
import { lowestBit, PackedIds } from "./packed.js";
import { PairRows } from "./pair-rows.js";
import { PairSet } from "./pair-set.js";
import { RowIndex } from "./row-index.js";

/** The values that the last union added. */
const added = new PackedIds();

/**
 * A `Relation` with its indexes. Its rows are append-only, so that old, delta and new facts are row ranges. One or two columns
 * are checked for duplicates in a `PairSet`, and more in the tuple table. Either is filled only when somebody asks.
 */
export class StoredRelation extends TupleTable {
  /** Changes whenever rows are renumbered, which makes every remembered row range void. */
  generation: number = 0;
  volatile: boolean = false;
  /** One bit a row. */
  retired: Int32Array = EMPTY;
  retiredCount: number = 0;
  /** The column by which `pairRows` groups the rows. */
  pairKey: number = 0;
  /** By a name that says what they are keyed by. Call `refresh` before reading one. */
  readonly orderedIndexes: Map<string, OrderedIndex> = new Map();

  private pairSet: PairSet | undefined;
  private paired: number = 0;
  private numberedPairs: PairRows | undefined;
  private readonly indexes: Map<string, RowIndex> = new Map();

  constructor(
    readonly name: string,
    arity: number,
  ) {
    super(arity);
  }

  get usesPairs(): boolean {
    return this.arity === 1 || this.arity === 2;
  }

  insert(row: ArrayLike<number>): boolean {
    for (let column = 0; column < this.arity; column++) this.key[column] = row[column];
    return this.insertKey();
  }

  insertKey(): boolean {
    const before = this.count;
    if (!this.usesPairs) return this.intern() === before;
    const pairs = this.pairs();
    if (!pairs.add(pairs.open(this.setKey(this.key[0])), this.key[this.arity - 1])) return false;
    this.append();
    this.paired++;
    return true;
  }

  adopt({ data, count }: Rows): void {
    this.data = data;
    this.count = count;
  }

  insertAll(rows: Rows): void {
    for (let row = 0; row < rows.count; row++) {
      this.loadKey(rows, row);
      this.insertKey();
    }
  }

  /** Adds the pairs of `key` with each id in a run of `PackedIds`. */
  insertPacked(key: number, words: Int32Array, start: number, end: number): void {
    const pairs = this.pairs();
    const set = pairs.open(key);
    const count = pairs.unitePacked(set, words, start, end, added);
    for (let at = 0; at < count; at += 2) this.appendBits(key, added.words[at], added.words[at + 1]);
  }

  /** Adds the pairs of `key` with each value of a set of `from`, which may be this relation's own pairs. */
  insertSet(key: number, from: PairSet, fromSet: number): void {
    const pairs = this.pairs();
    const set = pairs.open(key);
    const count = pairs.unite(set, from, fromSet, added);
    for (let at = 0; at < count; at += 2) this.appendBits(key, added.words[at], added.words[at + 1]);
  }

  private appendBits(key: number, word: number, bits: number): void {
    for (let left = bits; left !== 0; left &= left - 1) this.appendPair(key, (word << 5) + lowestBit(left));
  }

  /** Removes the fact in `key`, and gives the number that it had, or -1. The last row takes that number. */
  removeKey(): number {
    const row = this.rowOfKey();
    if (row < 0) return row;
    if (this.pairSet) {
      const pairs = this.pairs();
      pairs.remove(pairs.find(this.setKey(this.key[0])), this.key[this.arity - 1]);
      this.paired--;
    }
    for (const index of this.indexes.values()) index.remove(row);
    for (const index of this.orderedIndexes.values()) index.remove(row);
    if (this.arity === 2) this.removePair(row);
    else this.removeFound(row);
    this.generation++;
    return row;
  }

  private removePair(row: number): void {
    this.pairRows().remove(row);
    this.dropSlots();
    const last = --this.count;
    this.data[2 * row] = this.data[2 * last];
    this.data[2 * row + 1] = this.data[2 * last + 1];
  }

  /** `find`, for a relation that loses rows. */
  rowOfKey(): number {
    return this.arity === 2 ? this.pairRows().find(this.key[this.pairKey], this.key[1 - this.pairKey]) : this.find();
  }

  /** The row numbers of a binary relation, up to date. */
  pairRows(): PairRows {
    if (this.numberedPairs?.keyColumn !== this.pairKey) this.numberedPairs = new PairRows(this, this.pairKey);
    return this.numberedPairs.refresh();
  }

  has(row: ArrayLike<number>): boolean {
    for (let column = 0; column < this.arity; column++) this.key[column] = row[column];
    if (!this.usesPairs) return this.find() >= 0;
    const pairs = this.pairs();
    const set = pairs.find(this.setKey(row[0]));
    return set >= 0 && pairs.has(set, row[this.arity - 1]);
  }

  /** The key in `pairs` of a row with this first value. One column has a set for each range of ids, to keep them close. */
  private setKey(first: number): number {
    return this.arity === 2 ? first : first >> RANGE_SHIFT;
  }

  /** The set of all rows, up to date. */
  pairs(): PairSet {
    this.pairSet ??= new PairSet();
    if (this.paired < this.count) this.pairAppendedRows(this.pairSet);
    return this.pairSet;
  }

  private pairAppendedRows(pairs: PairSet): void {
    const { data, arity } = this;
    for (; this.paired < this.count; this.paired++) {
      const start = this.paired * arity;
      pairs.add(pairs.open(this.setKey(data[start])), data[start + arity - 1]);
    }
  }

  /** Adds a row that the caller has just put into `pairs()`. */
  appendPair(first: number, second: number): void {
    const start = this.count * 2;
    if (start + 2 > this.data.length) this.data = grown(this.data, start + 2);
    this.data[start] = first;
    this.data[start + 1] = second;
    this.paired = ++this.count;
  }

  /** Adds a row that the caller has just put into `pairs()`. */
  appendSingle(value: number): void {
    if (this.count >= this.data.length) this.data = grown(this.data, this.count + 1);
    this.data[this.count] = value;
    this.paired = ++this.count;
  }

  /** The index with this key and payload, shared by all who ask for it. Call its `refresh` before reading it. */
  index(keyColumns: readonly number[], payload: readonly number[]): RowIndex {
    const name = `${keyColumns}/${payload}`;
    let index = this.indexes.get(name);
    if (!index) {
      index = new RowIndex(this, keyColumns, payload);
      this.indexes.set(name, index);
    }
    return index;
  }

  hasIndex(keyColumns: readonly number[]): boolean {
    for (const name of this.indexes.keys()) if (name.startsWith(`${keyColumns}/`)) return true;
    return false;
  }

  retire(row: number): void {
    this.coverRetired();
    this.retired[row >> 5] |= 1 << row;
    this.retiredCount++;
  }

  isRetired(row: number): boolean {
    return row >> 5 < this.retired.length && (this.retired[row >> 5] & (1 << row)) !== 0;
  }

  /** `retired`, with a bit for every row. */
  coverRetired(): Int32Array {
    if (this.retired.length <= this.count >> 5) this.retired = grown(this.retired, (this.count >> 5) + 1);
    return this.retired;
  }

  compact(): void {
    if (this.retiredCount === 0) return;
    const kept = keepUnmarked(this, this.coverRetired());
    this.clear();
    this.count = kept;
  }

  override clear(): void {
    if (this.retiredCount > 0) this.retired.fill(0, 0, (this.count >> 5) + 1);
    super.clear();
    this.pairSet?.clear();
    this.numberedPairs = undefined;
    for (const index of this.indexes.values()) index.clear();
    for (const index of this.orderedIndexes.values()) index.clear();
    this.paired = this.retiredCount = 0;
    this.generation++;
  }

  dropLookups(): void {
    this.pairSet = this.numberedPairs = undefined;
    this.paired = 0;
    this.indexes.clear();
    this.orderedIndexes.clear();
    this.dropSlots();
  }
}
