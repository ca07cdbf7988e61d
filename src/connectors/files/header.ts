import { counted } from "../../core/counts.js";
import { type Diagnostic, warning } from "../../core/diagnostic.js";
import { columnNamed } from "../column-match.js";
import type { Location, Sink } from "../connector.js";
import { flagOf, usesHeaders } from "../options.js";
import { fromCommaDecimal, spellingOf } from "../reading/spelling.js";
import { listed } from "../wording.js";

/** How many rows are looked at to find where a table starts. */
export const LEADING_ROWS: number = 50;

/** A row that is not blank. `null` is a cell that says "no value". */
export interface TextRow {
  readonly cells: readonly (string | null)[];
  readonly line: number;
}

export interface TableStart {
  /** One for each column; all undefined if there is no header. */
  readonly names: readonly (string | undefined)[];
  /** How many of the rows come before the data. */
  readonly skipped: number;
  readonly warnings: readonly Diagnostic[];
}

export function repeatsNames(cells: TextRow["cells"], names: readonly string[]): boolean {
  const texts = cells.map((cell) => cell ?? undefined);
  return names.length > 0 && names.every((name) => columnNamed(texts, name) >= 0);
}

/** Finds the header, if there is one, among the first rows of a file or sheet. There is at least one row. */
export function findTableStart(rows: readonly TextRow[], label: string, location: Location, sink: Sink): TableStart {
  const { span } = location;
  const declared = usesHeaders(location);
  const named = rows.findIndex((row) => repeatsNames(row.cells, sink.mappedNames));
  const above = rows.slice(0, Math.max(named, 0));
  const confirmed = named >= 0 && above.every((row) => filled(row) < filled(rows[named]));
  const header = confirmed ? named : declared ? headerBelowTitle(rows) : -1;

  const warnings: Diagnostic[] = [];
  const place = { path: label, line: rows[0].line };
  if (header > 0 && !confirmed) {
    const message = `the header is taken from line ${rows[header].line}, below a title of ${counted(header, "row")}`;
    warnings.push(
      warning("title-skipped", message, { place, span, hint: "name the columns with @mapping to be sure" }),
    );
  }
  const undecided = flagOf(location, "useHeaders") === undefined && flagOf(location, "header") === undefined;
  if (header < 0 && undecided && looksLikeHeader(rows)) {
    const message = `the first row looks like a header, and is read as data: ${listed(rows[0].cells.map(String))}`;
    const hint = "add the option useHeaders=true (--headers for -i), or useHeaders=false if it is data";
    warnings.push(warning("undeclared-header", message, { place, span, hint }));
  }

  const table = rows.slice(Math.max(header, 0));
  const { cells } = table[0];
  // Spreadsheets pad rows with empty cells, which are no columns unless the predicate needs them.
  const width = Math.min(cells.length, Math.max(sink.arity ?? 1, ...table.map(extent)));
  const names = cells.slice(0, width).map((cell) => (header < 0 ? undefined : (cell ?? "").trim()));
  return { names, skipped: header + 1, warnings };
}

function filled({ cells }: TextRow): number {
  return cells.filter((cell) => cell !== "").length;
}

/** The number of cells up to the last that is not empty. */
function extent({ cells }: TextRow): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** A title is a lone first cell, or anything narrower than the table that a blank row sets apart from it. */
function headerBelowTitle(rows: readonly TextRow[]): number {
  const width = Math.max(...rows.map(extent));
  const first = rows.findIndex((row) => extent(row) === width);
  if (first <= 0 || rows[first].cells.some(isTyped)) return 0;
  const setApart = rows[first].line > rows[first - 1].line + 1;
  return setApart || rows.slice(0, first).every((row) => extent(row) === 1) ? first : 0;
}

function isTyped(cell: string | null): boolean {
  const spelling = cell === null ? "empty" : spellingOf(fromCommaDecimal(cell) ?? cell);
  return spelling !== "text" && spelling !== "empty";
}

/** Words on top of a column that otherwise holds only numbers, dates or booleans. */
function looksLikeHeader([first, ...rest]: readonly TextRow[]): boolean {
  if (first.cells.some((cell) => cell === null || isTyped(cell))) return false;
  return first.cells.some((cell, column) => {
    const below = rest.map((row) => row.cells[column] ?? "").filter((other) => other !== "");
    return /\p{L}/u.test(cell ?? "") && below.length > 0 && below.every(isTyped);
  });
}
