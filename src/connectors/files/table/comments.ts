// Tells the `#` lines that are comments from rows whose first cell starts with `#`, such as a colour or a rank.

import { extent, Shape, type TableRow } from "./shape.js";

const SPACED = /^#+\s/;
/** `#N/A` and `#DIV/0!` are values. */
const SPREADSHEET_ERROR = /^#[A-Z/0]+[!?]?$/;

export function startsWithHash({ cells }: TableRow): boolean {
  return typeof cells[0] === "string" && cells[0][0] === "#";
}

/** Whether a row starts as comments do, with a space or nothing after its `#`. */
export function looksLikeComment(row: TableRow): boolean {
  return startsWithHash(row) && SPACED.test(`${row.cells[0]}${extent(row) === 1 ? " " : ""}`);
}

export class Comments {
  private readonly shape: Shape;
  /** The line of the first row that has no `#`. */
  private readonly firstPlainLine: number;

  constructor(leading: readonly TableRow[]) {
    const firstPlain = leading.findIndex((row) => !startsWithHash(row));
    const plain = firstPlain < 0 ? leading : leading.slice(firstPlain);
    const rows = plain.filter((row) => !looksLikeComment(row));
    // The first may be a header, which would hide the types of a short table.
    this.shape = new Shape(rows.length > 1 ? rows.slice(1) : rows.length > 0 ? rows : leading);
    this.firstPlainLine = leading[firstPlain]?.line ?? 0;
  }

  /** Whether a row starts with `#` and does not fit the table. */
  includes(row: TableRow): boolean {
    if (!startsWithHash(row)) return false;
    const { shape } = this;
    if (!shape.spans(row)) return true;
    if (SPREADSHEET_ERROR.test(row.cells[0] as string)) return false;
    if (!looksLikeComment(row) && row.line > this.firstPlainLine) return false;
    return shape.hasWordsForValues(row) || (looksLikeComment(row) && extent(row) === 1 && shape.width > 1);
  }

  /** Whether a comment has a name for each column, as `# from,to` has. */
  mayBeHeader(row: TableRow): boolean {
    return this.shape.spans(row) && extent(row) >= this.shape.width;
  }
}
