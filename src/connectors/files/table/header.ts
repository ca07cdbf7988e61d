// Finds the header among the first rows of a table, below any title.

import { columnNamed } from "../../column-match.js";
import type { Cell } from "../../connector.js";
import { extent, filled, isMissing, isProse, isTyped, Shape, type TableRow } from "./shape.js";

/** How far down a blank row may still end a title that is as wide as the table. */
const MAX_WIDE_TITLE_ROWS = 20;
/** So many rows of values under a row of names are a table, and no part of a title. */
const LEAST_TABLE_ROWS = 3;
const PERIOD = /^(?:(?:1[89]|2[01])\d\d|\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})$/;

export function repeatsNames(cells: readonly Cell[], names: readonly string[]): boolean {
  if (names.length === 0) return false;
  const texts = cells.map((cell) => (typeof cell === "string" ? cell : undefined));
  return names.every((name) => columnNamed(texts, name) >= 0);
}

/** The row that has the mapped names, unless it is one of data that happens to hold those words. -1 if there is none. */
export function namedHeader(rows: readonly TableRow[], names: readonly string[]): number {
  const named = rows.findIndex((row) => repeatsNames(row.cells, names));
  if (named <= 0) return named;
  const header = rows[named];
  const isTitle = (row: TableRow): boolean =>
    filled(row) < filled(header) || row.cells.length !== header.cells.length || row.cells.some(isProse);
  return header.afterBlank || rows.slice(0, named).every(isTitle) || standsOverValues(rows, named) ? named : -1;
}

/** Where the header is, given that the table has one. There is at least one row. */
export function likelyHeader(rows: readonly TableRow[], shape: Shape): number {
  const opening = rows.findIndex((row) => shape.spans(row) && shape.isDense(row));
  if (opening < 0) return 0;
  const apart = headerAfterWideTitle(rows, opening, shape);
  if (apart >= 0 || opening === 0) return Math.max(apart, 0);
  const above = rows[opening - 1];
  if (!holdsNames(rows, opening)) {
    // A header may leave most columns unnamed, or name them by numbers.
    const isLone = filled(above) === 1 && shape.width > 1;
    if (rows[opening].afterBlank && (isLone || !shape.spans(above))) return opening;
    return shape.spans(above) && above.afterBlank ? opening - 1 : 0;
  }
  const isTitle = (row: TableRow): boolean =>
    !shape.spans(row) || (filled(row) === 1 && (shape.width > 2 || row.cells.some(isProse)));
  const isSure = rows[opening].afterBlank || standsOverValues(rows, opening);
  return isSure || rows.slice(0, opening).every(isTitle) ? opening : 0;
}

/** Details such as `Exported,2024-03-14` fill a narrow table's width. A blank row and then names show their end. */
function headerAfterWideTitle(rows: readonly TableRow[], opening: number, shape: Shape): number {
  return rows.slice(0, MAX_WIDE_TITLE_ROWS).findIndex((row, at) => {
    if (at <= opening || !row.afterBlank || !shape.spans(row) || !shape.isDense(row)) return false;
    if (!holdsNames(rows, at) || row.cells.every((cell, column) => cell === rows[opening].cells[column])) return false;
    if (at - opening > LEAST_TABLE_ROWS && standsOverValues(rows.slice(0, at), opening)) return false;
    if (standsOverValues(rows, at)) return true;
    // `Members by town, 2024` has a number where the table has words.
    const { typedColumns } = new Shape(rows.slice(at));
    const hasOddValue = rows[opening].cells.some((cell, column) => isTyped(cell) && !typedColumns.includes(column));
    return at === opening + 1 && hasOddValue && rows[opening].cells.some(isProse);
  });
}

/** Whether a row could be a header: it has no values but years or dates, which the row below does not continue. */
function holdsNames(rows: readonly TableRow[], at: number): boolean {
  const below = rows[at + 1]?.cells ?? [];
  return rows[at].cells.every((cell, column) => !isTyped(cell) || (isPeriod(cell) && !isPeriod(below[column] ?? "")));
}

function isPeriod(cell: Cell): boolean {
  return typeof cell === "string" && PERIOD.test(cell.trim());
}

/** Whether a row has names on top of a column that otherwise holds numbers, dates or booleans. */
export function standsOverValues(rows: readonly TableRow[], at: number): boolean {
  if (!holdsNames(rows, at)) return false;
  const { cells } = rows[at];
  const names = new Shape(rows.slice(at + 1)).typedColumns.map((column) => cells[column] ?? "");
  const isWord = (cell: Cell): boolean =>
    typeof cell === "string" && /\p{L}/u.test(cell) && !isMissing(cell) && !isTyped(cell);
  // One year may be a value. Several that differ are names.
  return names.some(isWord) || new Set(names.filter(isPeriod)).size > 1;
}

/** Whether the first row, which is to be read as a header or as data, could as well be a title. */
export function mayBeTitle([first, second]: readonly TableRow[], shape: Shape): boolean {
  return (
    second !== undefined &&
    shape.width > 1 &&
    extent(first) === 1 &&
    shape.isDense(second) &&
    typeof first.cells[0] === "string" &&
    /\p{L}.* /u.test(first.cells[0].slice(0, 200))
  );
}
