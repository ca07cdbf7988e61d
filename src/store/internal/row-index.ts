import { KeyMap } from "../key-map.js";
import { allocate, EMPTY, grown } from "../memory.js";
import type { Rows } from "../rows.js";
import { TupleTable } from "../tuple-table.js";
import { Pool, powerOfTwoAtLeast } from "./pool.js";

/** In place of a payload column: the row's own number. */
export const ROW_NUMBER: number = -1;

const SEARCHES_PER_BUILD = 16;

/**
 * The rows of a relation grouped by some columns. Each group is one run of entries in `pool.words`, from
 * `bounds[2 * group]` to `bounds[2 * group + 1]`, and an entry holds the payload columns of a row. It changes only in
 * `refresh`, so a join may hold on to its arrays.
 */
export class RowIndex {
  readonly keys: KeyMap = new KeyMap();
  /** The groups of a key with several columns. */
  readonly tuples: TupleTable;
  readonly pool: Pool = new Pool();
  bounds: Int32Array = EMPTY;
  /** Where each group's block ends. */
  private limits: Int32Array = EMPTY;
  private indexed: number = 0;
  /** The words that removals have visited since the index was last read. */
  private searched: number = 0;

  constructor(
    private readonly rows: Rows,
    readonly keyColumns: readonly number[],
    readonly payload: readonly number[],
  ) {
    this.tuples = new TupleTable(keyColumns.length);
  }

  get groupCount(): number {
    return this.keyColumns.length === 1 ? this.keys.count : this.tuples.count;
  }

  /** Takes in the rows added since the last call. */
  refresh(): void {
    const count = this.rows.count;
    this.searched = 0;
    if (count === this.indexed) return;
    if (count > 2 * this.indexed) this.build();
    else for (let row = this.indexed; row < count; row++) this.add(row);
    this.indexed = count;
  }

  clear(): void {
    this.keys.clear();
    this.tuples.clear();
    this.indexed = 0;
  }

  /** Forgets a row whose number the last row is about to take. */
  remove(row: number): void {
    if (this.indexed === 0) return;
    if (this.indexed < this.rows.count) this.refresh();
    const last = --this.indexed;
    const width = this.payload.length;
    const words = this.pool.words;
    const group = this.groupOf(row);
    const entry = this.entryOf(group, row);
    const end = this.bounds[2 * group + 1] - width;
    words.copyWithin(entry, end, end + width);
    this.bounds[2 * group + 1] = end;
    if (this.payload[0] === ROW_NUMBER && row !== last) words[this.entryOf(this.groupOf(last), last)] = row;
    // Once the searches have cost as much as building the index again, it is dropped until somebody reads it.
    if (this.searched > SEARCHES_PER_BUILD * last) this.clear();
  }

  private entryOf(group: number, row: number): number {
    const { data, arity } = this.rows;
    const { payload } = this;
    const words = this.pool.words;
    const valueAt = (at: number): number => (payload[at] === ROW_NUMBER ? row : data[row * arity + payload[at]]);
    const first = valueAt(0);
    const end = this.bounds[2 * group + 1];
    let entry = end - payload.length;
    const isRow = (_: number, at: number): boolean => words[entry + at] === valueAt(at);
    while (words[entry] !== first || !payload.every(isRow)) entry -= payload.length;
    this.searched += end - entry;
    return entry;
  }

  private groupOf(row: number): number {
    const { data, arity } = this.rows;
    const columns = this.keyColumns;
    if (columns.length === 1) return this.keys.intern(data[row * arity + columns[0]]);
    const key = this.tuples.key;
    for (let at = 0; at < columns.length; at++) key[at] = data[row * arity + columns[at]];
    return this.tuples.intern();
  }

  /** A counting sort, which leaves no gap between the groups. */
  private build(): void {
    const { rows, payload } = this;
    const groups = this.numberGroups();
    this.pool.clear();
    const start = payload.length === 0 ? 0 : this.pool.take(rows.count * payload.length);
    this.limits = allocate(this.groupCount);
    this.bounds = allocate(2 * this.groupCount);
    measureGroups(groups, payload.length, this.limits);
    placeGroups(start, this.limits, this.bounds);
    if (payload.length === 1) writeColumn(rows, payload[0], groups, this.bounds, this.pool.words);
    else this.writeAll(groups);
  }

  /** The group of each row. */
  private numberGroups(): Int32Array {
    if (this.keyColumns.length === 1) return this.keys.internColumn(this.rows, this.keyColumns[0]);
    const groups = allocate(this.rows.count);
    for (let row = 0; row < groups.length; row++) groups[row] = this.groupOf(row);
    return groups;
  }

  private writeAll(groups: Int32Array): void {
    for (let row = 0; row < groups.length; row++) this.write(groups[row], row);
  }

  private add(row: number): void {
    const known = this.groupCount;
    const group = this.groupOf(row);
    if (group === known) {
      if (group === this.limits.length) {
        this.limits = grown(this.limits, group + 1);
        this.bounds = grown(this.bounds, 2 * this.limits.length);
      }
      this.bounds[2 * group] = this.bounds[2 * group + 1] = this.limits[group] = 0;
    }
    if (this.bounds[2 * group + 1] + this.payload.length > this.limits[group]) this.enlarge(group);
    this.write(group, row);
  }

  private enlarge(group: number): void {
    const { bounds, pool } = this;
    const start = bounds[2 * group];
    const used = bounds[2 * group + 1] - start;
    const size = powerOfTwoAtLeast(used + (used >> 1) + this.payload.length);
    const offset = pool.take(size);
    const words = pool.words;
    for (let at = 0; at < used; at++) words[offset + at] = words[start + at];
    pool.give(start, this.limits[group] - start);
    bounds[2 * group] = offset;
    bounds[2 * group + 1] = offset + used;
    this.limits[group] = offset + size;
  }

  private write(group: number, row: number): void {
    const { data, arity } = this.rows;
    const { payload, bounds } = this;
    const words = this.pool.words;
    const end = bounds[2 * group + 1];
    for (let at = 0; at < payload.length; at++) {
      words[end + at] = payload[at] === ROW_NUMBER ? row : data[row * arity + payload[at]];
    }
    bounds[2 * group + 1] = end + payload.length;
  }
}

function measureGroups(groups: Int32Array, width: number, sizes: Int32Array): void {
  for (let row = 0; row < groups.length; row++) sizes[groups[row]] += width;
}

/** Turns the sizes into limits, and makes each group an empty run at the start of its block. */
function placeGroups(start: number, limits: Int32Array, bounds: Int32Array): void {
  for (let group = 0, offset = start; group < limits.length; group++) {
    bounds[2 * group] = bounds[2 * group + 1] = offset;
    offset += limits[group];
    limits[group] = offset;
  }
}

function writeColumn(
  { data, arity }: Rows,
  column: number,
  groups: Int32Array,
  bounds: Int32Array,
  words: Int32Array,
): void {
  for (let row = 0; row < groups.length; row++) {
    words[bounds[2 * groups[row] + 1]++] = column === ROW_NUMBER ? row : data[row * arity + column];
  }
}
