// Finds the notes and the rows of totals among the last rows of a table.

import type { Cell } from "../../connector.js";
import { fromCommaDecimal, fromGroupedThousands } from "../../reading/spelling.js";
import { extent, filled, isMissing, isProse, isTyped, openingText, Shape, type TableRow } from "./shape.js";

/** Where the footer's parts start among the last rows. Each is their number, if there is no such part. */
export interface Footer {
  /** From here on the rows may be totals or notes, and may be data. */
  readonly doubtful: number;
  /** From here on they cannot be data. */
  readonly notes: number;
}

const NOTE_WORDS =
  "sources?|notes?|footnotes?|remarks?|copyright|generated|exported|created|printed|last updated?|" +
  "quelle|anmerkung(?:en)?|hinweise?|fonte|fuente|notas?|bron";
const NOTE = new RegExp(
  String.raw`^(?:(?:${NOTE_WORDS})\b[^:]{0,30}:|©|\(c\) |\*+ ?\p{L}+ |\(?\d\d?\) |\[\w\] |\(\d+ rows?\b|[-_=\x60]{3,}$)`,
  "iu",
);
const TOTAL_WORDS =
  "(?:grand |sub-?|overall )?totals?|totale|totaal|totalt|summe|gesamt(?:summe)?|insgesamt|razem|итого|всего|合計|合计|总计";
const TOTAL = new RegExp(String.raw`^(?:${TOTAL_WORDS})\s*(?::|\(.*\))?$`, "i");
/** These also start names, so the numbers have to bear them out. */
const MAYBE_TOTAL = new RegExp(String.raw`(?:^|\s)(?:${TOTAL_WORDS}|sum|somme|suma|all|overall)(?![\p{L}\d])`, "iu");
/** A total may have an average or a count below it. */
const MAX_TOTAL_ROWS = 3;
/** Published totals are summed before their terms are rounded. */
const ROUNDING = 0.001;

/** `first` are the first rows of the body, and `last` its last. In a short table they are the same rows. */
export function findFooter(first: readonly TableRow[], last: readonly TableRow[], width: number): Footer {
  const remark = first.find((row, at) => at > 0 && row.afterBlank && isProse(openingText(row)));
  const body = new Shape(rowsAbove(remark, first).filter(({ cells }) => cells.length >= width));
  const isData = (row: TableRow): boolean =>
    row.cells.length >= width &&
    extent(row) <= Math.max(body.length, width) &&
    (filled(row) > 1 || width === 1 || isTyped(row.cells[0])) &&
    !(NOTE.test(openingText(row)) && (row.afterBlank || !body.hasValues(row))) &&
    !(body.hasWordsForValues(row) && row.cells.some(isProse));
  const start = Math.max(last.findLastIndex(isData) + 1, Number(last[0] === first[0]));
  const above = rowsAbove(last[start], first);
  const firstFrom = (from: number, holds: (row: TableRow) => boolean): number => {
    const found = last.findIndex((row, at) => at >= from && holds(row));
    return found < 0 ? last.length : found;
  };
  const notes = firstFrom(start, (row) => opensNotes(row, new Shape(above), width));
  const maybeNotes = firstFrom(start, (row) => mayBeNote(row, above, width));
  const totals = firstFrom(Math.min(notes, maybeNotes) - MAX_TOTAL_ROWS, (row) => isTotal(row, first));
  return { doubtful: Math.min(totals, maybeNotes, notes), notes };
}

/** All of them, if the row is further down. */
function rowsAbove(row: TableRow | undefined, first: readonly TableRow[]): readonly TableRow[] {
  return row && first.includes(row) ? first.slice(0, first.indexOf(row)) : first;
}

function opensNotes(row: TableRow, body: Shape, width: number): boolean {
  const text = openingText(row);
  const isMarked = NOTE.test(text);
  const isLone = filled(row) === 1;
  const misfits = row.cells.length < width || extent(row) > Math.max(body.length, width);
  // A blank row says nothing in a file that has them all over.
  const isApart = row.afterBlank && !body.rows.slice(1).some(({ afterBlank }) => afterBlank);
  if (misfits) return isMarked || TOTAL.test(text) || (isApart && (isProse(text) || (isLone && !isTyped(text))));
  if (!isMarked && !isProse(text)) return false;
  const hasLoneRows = body.rows.some((other) => filled(other) === 1);
  return (isApart && (isMarked || !hasLoneRows)) || (isLone && width > 1 && body.typedColumns.includes(0));
}

function mayBeNote(row: TableRow, above: readonly TableRow[], width: number): boolean {
  const isAlike = (test: (text: string) => boolean): boolean => above.some((other) => test(openingText(other)));
  const text = openingText(row);
  if (NOTE.test(text)) return !isAlike((other) => NOTE.test(other));
  return width > 1 && filled(row) === 1 && isProse(text) && !isAlike(isProse);
}

function isTotal(row: TableRow, first: readonly TableRow[]): boolean {
  const above = rowsAbove(row, first);
  if (!above.some(({ cells }) => cells.some((cell) => !Number.isNaN(numberIn(cell))))) return false;
  const label = row.cells.find((cell) => !isMissing(cell) && !isTyped(cell));
  if (typeof label === "string" && TOTAL.test(label.trim())) return true;
  const isBlank = ({ cells }: TableRow): boolean => isMissing(cells[0]);
  const mayBeOne =
    label === undefined ? isBlank(row) && !above.some(isBlank) : typeof label === "string" && MAYBE_TOTAL.test(label);
  return mayBeOne && above.length > 1 && sumsUp(row, above, first.includes(row));
}

/** Whether some number is the sum of those above it. Of a long table only the first rows are known. */
function sumsUp({ cells }: TableRow, above: readonly TableRow[], isWhole: boolean): boolean {
  return cells.some((cell, column) => {
    const sum = above.reduce((total, row) => total + (numberIn(row.cells[column] ?? null) || 0), 0);
    const excess = numberIn(cell) - sum;
    return sum !== 0 && (isWhole ? Math.abs(excess) <= Math.abs(sum) * ROUNDING : sum > 0 && excess >= 0);
  });
}

function numberIn(cell: Cell): number {
  if (typeof cell === "number" || typeof cell === "bigint") return Number(cell);
  if (typeof cell !== "string" || !/\d/.test(cell)) return Number.NaN;
  const text = cell.replace(/^[\p{Sc}\s]+|[\p{Sc}%\s]$/gu, "").trim();
  return Number(text) || Number(fromGroupedThousands(text) ?? fromCommaDecimal(text) ?? text);
}
