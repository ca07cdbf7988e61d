import { holdsNull } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import type { Cell, Filter, IdReceiver, RowReceiver } from "../connector.js";
import type { Part } from "./encode.js";
import type { StagedRows } from "./staged-rows.js";
import type { TableScope } from "./table-scope.js";
import { SAMPLE_CELLS } from "./untyped-column.js";

/** The source column that fills one position. */
export interface Feed extends Pick<Part, "encode" | "encodeBytes" | "holdsDecimals"> {
  readonly column: number;
  readonly position: number;
}

const PROGRESS_MASK = (1 << 16) - 1;

/** Encodes the rows of one table into the staged rows of its predicate. */
export class TableReceiver implements RowReceiver, IdReceiver {
  readonly wanted: readonly number[];
  readonly byIds: IdReceiver | undefined;
  readonly decimals: readonly number[];
  repeatable: boolean = false;
  /** In the order of their columns. */
  private readonly feeds: readonly Feed[];
  private readonly positions: Int32Array;
  /** Where the cell of each feed is in a row of the source. */
  private readonly slots: readonly number[];
  private count: number = 0;

  constructor(
    feeds: readonly Feed[],
    readonly filters: readonly Filter[],
    private readonly scope: TableScope,
    private readonly rows: StagedRows,
    private readonly dictionary: Dictionary,
    private readonly progress?: (label: string, rows: number) => void,
  ) {
    this.feeds = feeds.toSorted((a, b) => a.column - b.column);
    this.positions = Int32Array.from(this.feeds, ({ position }) => position);
    this.wanted = [...new Set(this.feeds.map(({ column }) => column))];
    this.slots = this.feeds.map(({ column }) => (scope.table.narrowed ? this.wanted.indexOf(column) : column));
    this.decimals = feeds.filter(({ holdsDecimals }) => holdsDecimals).map(({ column }) => column);
    this.byIds = this.wanted.length === feeds.length ? this : undefined;
  }

  add(cells: ArrayLike<Cell>, line: number): void {
    const { feeds, positions, slots } = this;
    this.moveTo(line, true);
    const start = this.openRow(line);
    const { data } = this.rows;
    for (let at = 0; at < feeds.length; at++) data[start + positions[at]] = feeds[at].encode(cells[slots[at]]);
  }

  encode(index: number, cell: Cell, line: number): number {
    const { nullCount } = this.dictionary;
    this.moveTo(line, false);
    const id = this.feeds[index].encode(cell);
    const hasFreshNulls = cell === null || holdsNull(cell) || this.dictionary.nullCount !== nullCount;
    // An untyped column counts its first cells, repeated ones included.
    this.repeatable = !hasFreshNulls && this.count >= SAMPLE_CELLS;
    return id;
  }

  encodeBytes(index: number, bytes: Buffer, start: number, end: number): number {
    return this.feeds[index].encodeBytes?.(bytes, start, end) ?? NONE;
  }

  addIds(ids: Int32Array, line: number): void {
    const { positions } = this;
    const start = this.openRow(line);
    const { data } = this.rows;
    for (let at = 0; at < positions.length; at++) data[start + positions[at]] = ids[at];
  }

  private moveTo(line: number, sliced: boolean): void {
    this.scope.sliced = sliced;
    this.scope.line = line;
    if (this.count === 0) this.scope.firstLine = line;
  }

  private openRow(line: number): number {
    if ((++this.count & PROGRESS_MASK) === 0) this.progress?.(this.scope.table.label, this.count);
    return this.rows.open(line);
  }
}
