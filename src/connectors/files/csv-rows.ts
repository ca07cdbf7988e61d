import Papa from "papaparse";
import { MAX_TEXT_LENGTH } from "../../core/limits.js";

export interface Dialect {
  readonly delimiter: string;
  /** Whether a field can be quoted. If not, a quote is an ordinary character. */
  readonly quotes: boolean;
  /** What ends a row besides the three line ends. */
  readonly recordSeparator?: string;
  /** Whether spaces around a field are padding. */
  readonly trim: boolean;
  /** What starts a line that is no row. */
  readonly comment?: string;
}

/** Why the text stops being CSV, at a line and a field that both count from 1. */
export class CsvFault {
  constructor(
    readonly problem: "open-quote" | "bad-quote" | "too-long",
    readonly line: number,
    readonly field: number,
  ) {}
}

/** Takes a row's fields and its first line. `source` is the row as written, if a field of it may have been quoted. */
export type RowHandler = (fields: string[], line: number, source?: string) => void;

/** Room for a cell of the greatest length, and for its neighbours. */
const MAX_ROW_LENGTH = MAX_TEXT_LENGTH * 1.25;

const DOS_END_OF_FILE = "\x1a";

/** Splits text that comes in chunks into rows, whatever its line ends. It throws `CsvFault`s. */
export class CsvRows {
  private pending: string = "";
  private retryLength: number = 0;
  private readonly tidy: RegExp;

  constructor(
    private readonly dialect: Dialect,
    private readonly onRow: RowHandler,
    /** The line of the next row. */
    public line: number = 1,
  ) {
    const { delimiter, recordSeparator, quotes, trim, comment } = dialect;
    const rowEnd = `\\r\\n?|\\n${recordSeparator === undefined ? "" : `|${escaped(recordSeparator)}`}`;
    const padding = trim && delimiter !== " " ? " *" : "";
    const fieldStart = `(?<=^|${escaped(delimiter)}|${rowEnd})${padding}`;
    const inQuotes = '"[^"]*(?:""[^"]*)*"';
    const never = "(?!)()";
    const alternatives = [
      comment === undefined ? never : `(?<=^|${rowEnd})(${escaped(comment)})(?:(?!${rowEnd}).)*`,
      // Most writers of TSV never quote, so there `"Weird Al" Yankovic` is a cell as it stands.
      quotes && delimiter === "\t"
        ? `${fieldStart}(?=${inQuotes}(?!") *(?!${rowEnd})[^\\t ])([^\\t\\r\\n]*)(?=[\\t\\r\\n])`
        : never,
      quotes ? `${fieldStart}(${inQuotes}?)` : never,
      rowEnd,
    ];
    this.tidy = new RegExp(alternatives.join("|"), "gs");
  }

  /** Whether all the text so far was whole rows. */
  get isBetweenRows(): boolean {
    return this.pending === "";
  }

  /** The line on which the next text starts. */
  reachedLine(): number {
    return this.line + lineEndsIn(this.pending);
  }

  write(text: string): void {
    this.pending += text;
    // A long row is tried again only when twice as much has come, which keeps the cost linear.
    if (this.pending.length < Math.min(this.retryLength, MAX_ROW_LENGTH)) return;
    // The last character may be half of a line end.
    const held = this.pending.endsWith("\r") ? "\r" : "";
    this.parse(held ? this.pending.slice(0, -1) : this.pending, false);
    if (this.pending.length >= MAX_ROW_LENGTH) throw new CsvFault("too-long", this.line, 1);
    this.pending += held;
    this.retryLength = this.pending.length * 2;
  }

  end(): void {
    if (this.pending.endsWith(DOS_END_OF_FILE)) this.pending = this.pending.slice(0, -1);
    // With a line end, spaces after the last quote are taken as they are in other rows.
    if (this.pending !== "") this.parse(/[\r\n]$/.test(this.pending) ? this.pending : `${this.pending}\n`, true);
  }

  private parse(input: string, last: boolean): void {
    const { delimiter, quotes, comment } = this.dialect;
    const quoted = quotes && input.includes('"');
    const { text, newline } = this.withOneLineEnd(input, quoted);
    let start = 0;
    const step = ({ data, errors, meta }: Papa.ParseStepResult<string[][]>): void => {
      if (start === text.length) return;
      const [fields] = data;
      if (errors.length > 0) throw this.fault(errors[0], text, start, newline);
      if (meta.cursor - start > MAX_TEXT_LENGTH) this.checkLengths(fields);
      const source = quoted ? text.slice(start, meta.cursor) : undefined;
      if (comment === undefined || !text.startsWith(comment, start)) this.onRow(fields, this.line, source);
      this.line += source === undefined ? 1 : linesIn(source, newline);
      start = meta.cursor;
    };
    // PapaParse's fast mode is the slower one, but the only one that ignores quotes.
    const fastMode = !quotes && text.includes('"');
    const parser = new Papa.Parser({ delimiter, newline, fastMode, step } as Papa.ParseConfig);
    const { errors }: Papa.ParseResult<never> = parser.parse(text, 0, !last);
    // Otherwise one stray quote would have the rest of the file gathered as one field.
    const settled = errors.find((error) => /[\r\n]/.test(text.slice(closingQuote(text, error.index ?? 0))));
    if (settled) throw this.fault(settled, text, start, newline);
    this.pending = text.slice(start);
  }

  /** PapaParse takes one kind of line end, no padding before a quote, and no stray quote. A comment keeps only its start. */
  private withOneLineEnd(text: string, quoted: boolean): { text: string; newline: "\n" | "\r\n" } {
    const { delimiter, recordSeparator, trim, comment } = this.dialect;
    const mayHaveStrayQuote = quoted && (delimiter === "\t" || comment !== undefined || (trim && text.includes(' "')));
    if (recordSeparator === undefined && !mayHaveStrayQuote) {
      if (!text.includes("\r")) return { text, newline: "\n" };
      if (!/\r(?!\n)|(?<!\r)\n/.test(text)) return { text, newline: "\r\n" };
    }
    const tidied = (_match: string, commentStart?: string, literal?: string, field?: string): string =>
      commentStart || field || (literal ? `"${literal.replaceAll('"', '""')}"` : "\n");
    return { text: text.replace(this.tidy, tidied), newline: "\n" };
  }

  private fault({ code, index = 0 }: Papa.ParseError, text: string, rowStart: number, newline: string): CsvFault {
    const before = text.slice(rowStart, index - 1);
    const config = { delimiter: this.dialect.delimiter, newline } as Papa.ParseConfig;
    const field = new Papa.Parser(config).parse(`${before}x`, 0, false).data[0].length;
    const closedOnItsLine = !/[\r\n]/.test(text.slice(index, closingQuote(text, index)));
    const problem = code === "InvalidQuotes" && closedOnItsLine ? "bad-quote" : "open-quote";
    return new CsvFault(problem, this.line + lineEndsIn(before), field);
  }

  private checkLengths(fields: readonly string[]): void {
    const long = fields.findIndex((field) => field.length > MAX_TEXT_LENGTH);
    if (long >= 0) throw new CsvFault("too-long", this.line, long + 1);
  }
}

/** For each field of a row, whether it was quoted in the row's `source`. */
export function quotedFields(fields: readonly string[], source: string, delimiter: string): boolean[] {
  let at = 0;
  return fields.map((field) => {
    const quoted = source[at] === '"';
    at = quoted ? source.indexOf(delimiter, closingQuote(source, at + 1)) : at + field.length;
    at += delimiter.length;
    return quoted;
  });
}

function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at < 0 ? text.length : at;
}

function linesIn(source: string, newline: string): number {
  if (source.indexOf(newline[0]) === source.length - newline.length) return 1;
  return lineEndsIn(source) || 1;
}

export function lineEndsIn(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
