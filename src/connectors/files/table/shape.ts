// What the rows of a table have in common, by which titles, headers and notes are told from data.

import { isComposite } from "../../../core/value.js";
import type { Cell } from "../../connector.js";
import { otherSpellingOf } from "../../reading/other-spellings.js";
import { spellingOf } from "../../reading/spelling.js";

/** A row that is not blank. An empty cell is `""`, and `null` is one that says "no value". */
export interface TableRow {
  readonly cells: readonly Cell[];
  readonly line: number;
  readonly afterBlank: boolean;
}

/** How many rows the types of the columns are estimated from. */
const TYPED_ROWS = 30;
/** The share of a column's cells that must be numbers, dates or booleans. It leaves room for a stray word. */
const TYPED_SHARE = 0.75;
const MISSING_WORD = /^(?:n[./]?a\.?|nan|null|none|nil|missing|unknown|#n\/a|[-–—:?]|\.{1,3})$/i;

export class Shape {
  /** The commonest number of cells in a row. */
  readonly length: number;
  /** The same without the empty cells that pad every row. */
  readonly width: number;
  private typed: readonly number[] | undefined;

  constructor(readonly rows: readonly TableRow[]) {
    const counts = new Map<number, number>();
    for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    [this.length] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0];
    const extents = rows.filter(({ cells }) => cells.length === this.length).map(extent);
    // One remark may reach further to the right than the table does.
    this.width = extents.sort((a, b) => b - a)[extents.length > 3 ? 1 : 0] ?? 0;
  }

  /** The columns that hold numbers, dates or booleans. */
  get typedColumns(): readonly number[] {
    if (this.typed) return this.typed;
    const full = this.rows.filter((row) => this.spans(row) && this.isDense(row));
    const rows = (full.length > 0 ? full : this.rows).slice(0, TYPED_ROWS);
    this.typed = Array.from({ length: this.width }, (_, column) => column).filter((column) => {
      const cells = rows.map((row) => row.cells[column] ?? null).filter((cell) => !isMissing(cell));
      return cells.length > 0 && cells.filter(isTyped).length >= cells.length * TYPED_SHARE;
    });
    return this.typed;
  }

  /** Whether the row has a cell for each column, and nothing beyond. */
  spans(row: TableRow): boolean {
    return row.cells.length >= this.width && extent(row) <= this.length;
  }

  isDense(row: TableRow): boolean {
    return filled(row) * 2 > this.width;
  }

  /** Whether the row has a number, date or boolean in a column of those. */
  hasValues({ cells }: TableRow): boolean {
    return this.typedColumns.some((column) => isTyped(cells[column] ?? null));
  }

  /** Whether the row has words in columns of numbers, dates or booleans, and no such value there. */
  hasWordsForValues(row: TableRow): boolean {
    return !this.hasValues(row) && this.typedColumns.some((column) => !isMissing(row.cells[column] ?? null));
  }
}

export function filled({ cells }: TableRow): number {
  return cells.filter((cell) => cell !== "").length;
}

/** The number of cells up to the last that is not empty. */
export function extent({ cells }: TableRow): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** The first cell that is not empty, if it is text. */
export function openingText({ cells }: TableRow): string {
  const cell = cells.find((other) => other !== "");
  return typeof cell === "string" ? cell.trim() : "";
}

/** Whether the cell is a number, a date or a boolean, in any usual spelling. */
export function isTyped(cell: Cell): boolean {
  if (typeof cell !== "string") return cell !== null && !isComposite(cell);
  const text = cell.trim();
  const spelling = spellingOf(text);
  return spelling === "text" ? otherSpellingOf(text) !== undefined : spelling !== "empty";
}

/** Whether the cell is empty, or is a usual word for a missing value. */
export function isMissing(cell: Cell): boolean {
  return cell === null || cell === "" || (typeof cell === "string" && MISSING_WORD.test(cell));
}

/** Whether the cell reads as a sentence or a caption, more than as a name or a value. */
export function isProse(cell: Cell): boolean {
  return typeof cell === "string" && /\p{L}/u.test(cell) && /\S\s+\S+\s+\S|:(?:\s|$)/.test(cell.slice(0, 200));
}
