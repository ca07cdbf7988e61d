import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { isFormula, NULL_TEXT } from "../cells.js";
import type { ConnectorContext, Location, Sink } from "../connector.js";
import { countOf, flagOf, nullStringsOf, optionOf } from "../options.js";
import { PlainRows } from "../reading/plain-rows.js";
import { shown } from "../wording.js";
import { type Dialect, quotedFields } from "./csv-rows.js";
import type { DataFile } from "./format.js";
import type { TableRow } from "./table/shape.js";
import { TableFinder, type TableStart } from "./table/table-finder.js";

const FRACTION = /^-?\d+\.\d+$/;
const SPACE = 32;
const APOSTROPHE = 39;
const BACKSLASH = 92;

/** Cleans the rows of one file, and passes on those of its table. */
export class CsvTable {
  /** The quick way to take most rows, once the table is open. */
  plainRows: PlainRows | undefined;
  private readonly finder: TableFinder;
  private readonly quotedNumbers: Set<number> = new Set();
  private width: number = 0;
  /** The fields of the first row, empty ones at its end included. */
  private paddedWidth: number = 0;
  private warnedOfExtras: boolean = false;
  private doubtsQuotes: boolean;
  private readonly nullStrings: readonly string[];
  private readonly unescapes: boolean;

  constructor(
    private readonly file: DataFile,
    private readonly dialect: Dialect,
    private readonly location: Location,
    private readonly sink: Sink,
    private readonly context: ConnectorContext,
  ) {
    this.finder = new TableFinder(
      { label: file.label, location, sink, context, isFreeForm: true },
      this.open.bind(this),
    );
    this.doubtsQuotes = dialect.delimiter === "\t" && optionOf(location, "quoteMode") === undefined;
    this.nullStrings = nullStringsOf(location);
    this.unescapes = flagOf(location, "escapeFormulas") ?? true;
  }

  take(fields: string[], line: number, source?: string): void {
    const cells = this.isPlain(fields) ? fields : this.cleaned(fields, source);
    if (source !== undefined) this.lookAtQuotes(fields, line, source);
    if (cells === undefined) this.finder.takeBlank();
    else this.finder.take(cells, line);
  }

  /** Call it before rows go the quick way, past those that are held back. */
  release(): void {
    this.finder.release();
  }

  end(): void {
    this.finder.end();
  }

  private open({ names, first }: TableStart): (row: TableRow) => void {
    const { file, dialect, location, sink, nullStrings } = this;
    this.width = names.length;
    this.paddedWidth = first.cells.length;
    const needed = sink.arity ?? 0;
    const picksByName = sink.mappedNames.length > 0 && names[0] !== undefined;
    if (this.width < needed && !picksByName && optionOf(location, "selectedColumns") === undefined) {
      const hint =
        "if other characters part its fields, set the option delimiter; a title needs useHeaders=true or skipRows=";
      throw this.rowFailure(`this row has ${counted(this.width, "field")}, and ${needed} are needed`, first, hint);
    }
    const columns = names.map((name, at) => ({
      name,
      type: "untyped" as const,
      hasQuotedNumbers: this.quotedNumbers.has(at),
    }));
    const { delimiter } = dialect;
    const receiver = sink.open({ label: file.label, columns, delimiter, decimalComma: delimiter === ";" });
    // Only the parser can count rows from the end.
    const suits = !countOf(location, "skipFooter") && dialect.recordSeparator === undefined && PlainRows.suits(dialect);
    if (receiver.byIds && suits) {
      const comment = dialect.comment ?? (this.finder.looksForComments ? "#" : "");
      const syntax = { ...dialect, commentByte: Buffer.from(comment)[0], nullStrings };
      this.plainRows = new PlainRows(syntax, this.width, receiver.wanted, receiver.byIds, this.cellOf.bind(this));
    }
    return (row) => {
      if (row.cells.length !== this.width) this.checkWidth(row);
      receiver.add(row.cells, row.line);
    };
  }

  private lookAtQuotes(fields: readonly string[], line: number, source: string): void {
    const { delimiter } = this.dialect;
    if (this.width === 0) {
      quotedFields(fields, source, delimiter).forEach((quoted, column) => {
        if (quoted && FRACTION.test(fields[column])) this.quotedNumbers.add(column);
      });
    }
    if (!this.doubtsQuotes || fields.length === 1) return;
    const column = fields.findIndex((field) => field.includes("\t") && field.includes("\n"));
    if (
      column < 0 ||
      source
        .replace(/\r?\n$/, "")
        .split("\n")
        .some((text) => text.split("\t").length !== fields.length)
    )
      return;
    this.doubtsQuotes = false;
    const message =
      "a quote opens here, and the lines up to the next quote are read as one cell, though they look like rows";
    const hint = "with the option quoteMode=none, quotes are ordinary characters";
    const place = { path: this.file.label, line, column: column + 1 };
    this.context.warn(warning("doubtful-quote", message, { place, span: this.location.span, hint }));
  }

  /** Whether the row is not blank, and each field is its own cell. */
  private isPlain(fields: readonly string[]): boolean {
    let blank = true;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at];
      if (this.nullStrings.includes(field)) return false;
      if (field === "") continue;
      blank = false;
      const first = field.charCodeAt(0);
      if (first <= SPACE || first === APOSTROPHE || first === BACKSLASH) return false;
      if (field.charCodeAt(field.length - 1) === SPACE) return false;
    }
    return !blank;
  }

  /** Undefined for a blank row. Quotes keep a field's spaces, and keep it from being a null. */
  private cleaned(fields: readonly string[], source: string | undefined): (string | null)[] | undefined {
    const { delimiter, trim } = this.dialect;
    const quoted = source === undefined ? [] : quotedFields(fields, source, delimiter);
    const blank = trim ? fields.every((field) => field.trim() === "") : fields.length === 1 && fields[0] === "";
    if (blank && !quoted.includes(true)) return undefined;
    return fields.map((field, at) => this.cellOf(field, quoted[at]));
  }

  private cellOf(field: string, quoted: boolean): string | null {
    const text = this.dialect.trim && !quoted ? withoutPadding(field) : field;
    if (!quoted && (text === NULL_TEXT || this.nullStrings.includes(text))) return null;
    return this.unescapes && text[0] === "'" && isFormula(text) ? text.slice(1) : text;
  }

  private checkWidth(row: TableRow): void {
    const { width } = this;
    const { cells, line } = row;
    const fields = `this row has ${counted(cells.length, "field")}, and the first has ${this.paddedWidth}`;
    if (cells.length < width) {
      throw this.rowFailure(
        fields,
        row,
        "a missing value still needs its delimiter; skipFooter= and comment= skip other lines",
      );
    }
    const extra = cells.findIndex((cell, at) => at >= width && cell !== "" && cell !== null);
    if (extra < 0) return;
    const place = { path: this.file.label, line, column: extra + 1 };
    const { span } = this.location;
    if (cells.length > this.paddedWidth) {
      const hint = `put quotes around a field that holds ${shown(this.dialect.delimiter)}; skipRows=, skipFooter= and comment= skip other lines`;
      throw failure(ExitCode.data, "long-row", fields, { place, span, hint });
    }
    if (!this.warnedOfExtras) this.context.warn(warning("unread-columns", "this column is not read", { place, span }));
    this.warnedOfExtras = true;
  }

  private rowFailure(message: string, { cells, line }: TableRow, hint: string): Error {
    const place = { path: this.file.label, line, column: cells.length + 1 };
    return failure(ExitCode.data, "short-row", message, { place, span: this.location.span, hint });
  }
}

function withoutPadding(field: string): string {
  let start = 0;
  let end = field.length;
  while (start < end && field.charCodeAt(start) === SPACE) start++;
  while (end > start && field.charCodeAt(end - 1) === SPACE) end--;
  return field.slice(start, end);
}
