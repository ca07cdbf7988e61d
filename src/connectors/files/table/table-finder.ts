// The one step that parts the rows of a file or sheet into title, header, body and footer.

import { counted } from "../../../core/counts.js";
import { warning } from "../../../core/diagnostic.js";
import { cellText } from "../../cells.js";
import type { Cell, ConnectorContext, Location, Sink } from "../../connector.js";
import { countOf, flagOf, optionOf, usesHeaders } from "../../options.js";
import { listed, shown } from "../../wording.js";
import { Comments, looksLikeComment, startsWithHash } from "./comments.js";
import { findFooter } from "./footer.js";
import { likelyHeader, mayBeTitle, namedHeader, standsOverValues } from "./header.js";
import { extent, filled, isMissing, isTyped, openingText, Shape, type TableRow } from "./shape.js";

/** How many rows are looked at to find where a table starts, and where it ends. */
export const LEADING_ROWS: number = 200;
const TRAILING_ROWS = 40;
/** More rows than this above a header, and as wide as it, may be another table. */
const WIDE_TITLE_ROWS = 2;

export interface TableSource {
  readonly label: string;
  readonly location: Location;
  readonly sink: Sink;
  readonly context: ConnectorContext;
  /** Whether people lay such a file out by hand, so that it may have comments, and empty cells as padding. */
  readonly isFreeForm: boolean;
  /** The names of the columns, if they are not in a row. */
  readonly names?: readonly string[];
}

export interface TableStart {
  /** One for each column; all undefined if there is no header. */
  readonly names: readonly (string | undefined)[];
  /** The header, or else the first row of data. */
  readonly first: TableRow;
  /** The first rows of the body. They are still to be added. */
  readonly body: readonly TableRow[];
}

/** Opens the table, and gives the function that takes the rows of its body. */
export type TableOpener = (start: TableStart) => (row: TableRow) => void;

export class TableFinder {
  private readonly leading: TableRow[] = [];
  private body: readonly TableRow[] = [];
  /** The latest rows, which may turn out to be the footer. */
  private readonly held: TableRow[] = [];
  private readonly skipFooter: number | undefined;
  private add: ((row: TableRow) => void) | undefined;
  private comments: Comments | undefined;
  private width: number = 0;
  private afterBlank: boolean = false;
  private readonly told: Set<string> = new Set();

  constructor(
    private readonly source: TableSource,
    private readonly open: TableOpener,
  ) {
    this.skipFooter = countOf(source.location, "skipFooter");
  }

  /** Whether a row that starts with `#` has to come through `take`. */
  get looksForComments(): boolean {
    return this.comments !== undefined && !this.body.some(startsWithHash);
  }

  /** The finder keeps `cells`. */
  take(cells: readonly Cell[], line: number): void {
    const row = { cells, line, afterBlank: this.afterBlank };
    this.afterBlank = false;
    if (!this.add) {
      if (this.leading.push(row) === LEADING_ROWS) this.start();
    } else if (!this.skipsAsComment(row)) this.hold(row);
  }

  takeBlank(): void {
    this.afterBlank = true;
  }

  /** Passes on the rows that are held back, for a caller who knows that the footer is further down. */
  release(): void {
    this.afterBlank = false;
    if (this.held.length > 0) this.pass(this.held.length);
  }

  /** An empty file has no table. */
  end(): void {
    if (!this.add) this.start();
    const count = this.skipFooter === undefined ? this.guessFooter() : this.held.length - this.skipFooter;
    this.pass(Math.max(count, 0));
  }

  private hold(row: TableRow): void {
    const kept = this.skipFooter ?? TRAILING_ROWS;
    if (this.held.push(row) > 2 * kept) this.pass(this.held.length - kept);
  }

  private pass(count: number): void {
    for (const row of this.held.splice(0, count)) this.add?.(row);
  }

  private start(): void {
    const { sink, isFreeForm, names: given } = this.source;
    const rows = this.withoutComments(this.leading.splice(0));
    if (rows.length === 0) return;
    const header = given ? -1 : this.findHeader(rows);
    const table = rows.slice(Math.max(header, 0));
    const [first] = table;
    // Spreadsheets pad rows with empty cells, which are no columns unless the predicate needs them.
    const needed = isFreeForm ? Math.max(sink.arity ?? 1, ...table.map(extent)) : Infinity;
    const names =
      given ?? first.cells.slice(0, needed).map((cell) => (header < 0 ? undefined : cellText(cell ?? "").trim()));
    this.width = names.length;
    this.body = rows.slice(header + 1);
    this.add = this.open({ names, first, body: this.body });
    for (const row of this.body) this.hold(row);
  }

  private withoutComments(rows: TableRow[]): TableRow[] {
    const { location, sink, isFreeForm } = this.source;
    if (!isFreeForm || optionOf(location, "comment") !== undefined) return rows;
    const comments = new Comments(rows);
    this.comments = comments;
    if (!rows.some(startsWithHash)) return rows;
    const plain = rows.filter((row) => !comments.includes(row));
    const lastAbove = rows[rows.indexOf(plain[0]) - 1];
    let header = rows[namedHeader(rows, sink.mappedNames)];
    if (!header && usesHeaders(location) && lastAbove && comments.mayBeHeader(lastAbove)) {
      if (!standsOverValues(plain, 0)) header = lastAbove;
    }
    return rows.filter((row) => row === header || !this.skipsAsComment(row, plain));
  }

  private skipsAsComment(row: TableRow, others: readonly TableRow[] = this.body): boolean {
    if (!this.comments || !startsWithHash(row)) return false;
    if (this.comments.includes(row)) {
      const message = "this line starts with # and does not fit the table, so it is skipped, as others like it are";
      this.warn("comment-skipped", message, row, "add the option comment='#'");
      this.source.sink.guessed?.("comment", "#");
      return true;
    }
    if (looksLikeComment(row) && others.filter(looksLikeComment).length * 2 < others.length) {
      const hint = "add the option comment='#' to skip it, or comment='' if it belongs to the table";
      this.warn("doubtful-comment", "this line looks like a comment, and is read as part of the table", row, hint);
    }
    return false;
  }

  /** The index of the header, or -1. */
  private findHeader(rows: readonly TableRow[]): number {
    const { location, sink } = this.source;
    const named = namedHeader(rows, sink.mappedNames);
    const mayHaveTitle = optionOf(location, "skipRows") === undefined;
    const shape = new Shape(rows);
    if (named < 0 && !usesHeaders(location)) {
      this.doubtFirstRows(rows, shape, mayHaveTitle);
      return -1;
    }
    const header = named >= 0 ? named : mayHaveTitle ? likelyHeader(rows, shape) : 0;
    const row = rows[header];
    const skipRows = `skipRows=${row.line - 1}`;
    const asWide = rows.slice(0, header).filter((title) => filled(title) === filled(row)).length;
    const isSure = named >= 0 && asWide <= (row.afterBlank ? WIDE_TITLE_ROWS : 0);
    if (header > 0) sink.guessed?.("skipRows", `${row.line - 1}`);
    if (header > 0 && !isSure) {
      const message = `the header is taken from line ${row.line}, below a title of ${counted(header, "row")}`;
      const hint = `add the option ${skipRows} if that is right, or skipRows=0 if the first row is the header`;
      this.warn("title-skipped", message, rows[0], named < 0 ? hint : `add the option ${skipRows} if that is right`);
    } else if (named < 0 && mayHaveTitle && mayBeTitle(rows, shape)) {
      const hint = `add the option skipRows=${rows[1].line - 1} if it is a title, or ${skipRows} if it is the header`;
      this.warn("doubtful-title", "this row is read as the header, and names only one column", row, hint);
    }
    this.doubtSecondHeader(rows, header + 1);
    const again = rows.slice(header + 1).find(({ cells }) => row.cells.every((cell, column) => cell === cells[column]));
    if (again && filled(row) > 1) {
      const hint = "if files were joined, read them as a folder of parts; comment= skips lines by their start";
      this.warn("second-header", "this row repeats the header, and is read as data", again, hint);
    }
    return header;
  }

  /** The table is read from its first row on, as data. */
  private doubtFirstRows(rows: readonly TableRow[], shape: Shape, mayHaveTitle: boolean): void {
    const { location, sink, isFreeForm } = this.source;
    const isUndecided = flagOf(location, "useHeaders") === undefined && flagOf(location, "header") === undefined;
    const header = mayHaveTitle && isFreeForm ? likelyHeader(rows, shape) : 0;
    if (isUndecided && standsOverValues(rows, header)) {
      const names = listed(rows[header].cells.map((cell) => cellText(cell ?? "")));
      const message = `${header === 0 ? "the first" : "this"} row looks like a header, and is read as data: ${names}`;
      const hint = "add the option useHeaders=true (--headers for -i), or useHeaders=false if it is data";
      this.warn("undeclared-header", message, rows[header], hint);
      sink.guessed?.("useHeaders", "true");
    } else if (mayHaveTitle && isFreeForm && mayBeTitle(rows, shape) && (rows[1].afterBlank || header > 0)) {
      const skipRows = rows[Math.max(header, 1)].line - 1;
      const hint = `add the option skipRows=${skipRows} to skip it, or skipRows=0 if it is data`;
      this.warn("doubtful-title", "the first row looks like a title, and is read as data", rows[0], hint);
      sink.guessed?.("skipRows", `${skipRows}`);
    }
  }

  /** Units, or the lower half of a header that takes two rows. */
  private doubtSecondHeader(rows: readonly TableRow[], at: number): void {
    const row = rows[at];
    if (!row || !this.source.isFreeForm || (row.cells.some(isTyped) && !standsOverValues(rows, at))) return;
    const shape = new Shape(rows.slice(at + 1));
    // One stray word is told of where its column is judged.
    const words = shape.typedColumns.map((column) => row.cells[column] ?? "").filter((cell) => cell !== "");
    if (words.length < 2 || words.every(isMissing)) return;
    const hint = `if it has the names, add the option skipRows=${row.line - 1}; to skip it, skipRows=${row.line} and useHeaders=false`;
    this.warn("second-header", "this row looks like more of the header, and is read as data", row, hint);
  }

  /** Gives the number of held rows that are data. */
  private guessFooter(): number {
    const { held } = this;
    if (held.length === 0) return 0;
    const { doubtful, notes } = findFooter(this.body, held, this.width);
    if (doubtful === held.length) return held.length;
    const skipFooter = held.length - doubtful;
    this.source.sink.guessed?.("skipFooter", `${skipFooter}`);
    const textOf = (row: TableRow): string => (openingText(row) === "" ? "this row" : shown(openingText(row)));
    if (doubtful < notes) {
      const message = `${textOf(held[doubtful])} looks like a total or a note under the table, and is read as data`;
      const hint = `add the option skipFooter=${skipFooter} to leave it out, or skipFooter=${held.length - notes} if it is data`;
      this.warn("doubtful-footer", message, held[doubtful], hint);
    }
    if (notes < held.length) {
      const message = `${counted(held.length - notes, "row")} from ${textOf(held[notes])} on cannot be data, and the table ends above`;
      this.warn("footer-skipped", message, held[notes], `add the option skipFooter=${skipFooter} if that is right`);
    }
    return notes;
  }

  private warn(code: string, message: string, { line }: TableRow, hint: string): void {
    const { label, location, context } = this.source;
    if (!this.told.has(code))
      context.warn(warning(code, message, { place: { path: label, line }, span: location.span, hint }));
    this.told.add(code);
  }
}
