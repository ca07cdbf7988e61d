import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { isFormula, NULL_TEXT } from "../cells.js";
import type { ConnectorContext, Location, RowReceiver, Sink } from "../connector.js";
import { flagOf, optionOf } from "../options.js";
import { PlainRows } from "../reading/plain-rows.js";
import { shown } from "../wording.js";
import { type Dialect, quotedFields } from "./csv-rows.js";
import type { DataFile } from "./format.js";
import { findTableStart, LEADING_ROWS, type TextRow } from "./header.js";

const SPACE = 32;
const APOSTROPHE = 39;
const BACKSLASH = 92;

/** Cleans the rows of one file, finds its header, and passes on the data. */
export class CsvTable {
  /** The quick way to take most rows, once the table is open. */
  plainRows: PlainRows | undefined;
  private readonly leading: TextRow[] = [];
  private receiver: RowReceiver | undefined;
  private width: number = 0;
  /** The fields of the first row, empty ones at its end included. */
  private paddedWidth: number = 0;
  private warnedOfExtras: boolean = false;
  private readonly nullString: string | undefined;
  private readonly unescapes: boolean;

  constructor(
    private readonly file: DataFile,
    private readonly dialect: Dialect,
    private readonly location: Location,
    private readonly sink: Sink,
    private readonly context: ConnectorContext,
  ) {
    this.nullString = optionOf(location, "nullString");
    this.unescapes = flagOf(location, "escapeFormulas") ?? true;
  }

  take(fields: string[], line: number, source?: string): void {
    const cells = this.isPlain(fields) ? fields : this.cleaned(fields, source);
    if (cells === undefined) return;
    if (!this.receiver) {
      if (this.leading.push({ cells, line }) === LEADING_ROWS) this.start();
      return;
    }
    if (cells.length !== this.width) this.checkWidth(cells, line);
    this.receiver.add(cells, line);
  }

  /** Opens the table with the rows seen so far. An empty file has no table. */
  start(): void {
    const { leading, file, location, sink } = this;
    if (this.receiver || leading.length === 0) return;
    const { names, skipped, warnings } = findTableStart(leading, file.label, location, sink);
    warnings.forEach(this.context.warn);
    const first = leading[Math.max(skipped - 1, 0)];
    this.width = names.length;
    this.paddedWidth = first.cells.length;
    const needed = sink.arity ?? 0;
    const picksByName = sink.mappedNames.length > 0 && skipped > 0;
    if (this.width < needed && !picksByName && optionOf(location, "selectedColumns") === undefined) {
      const hint = "if other characters part its fields, set the option delimiter; a title needs useHeaders=true";
      throw this.rowFailure(`this row has ${counted(this.width, "field")}, and ${needed} are needed`, first, hint);
    }
    const columns = names.map((name) => ({ name, type: "untyped" as const }));
    const { delimiter } = this.dialect;
    const receiver = sink.open({ label: file.label, columns, delimiter, decimalComma: delimiter === ";" });
    this.receiver = receiver;
    for (const { cells, line } of leading.splice(0).slice(skipped)) {
      this.checkWidth(cells, line);
      receiver.add(cells, line);
    }
    if (receiver.byIds && this.dialect.recordSeparator === undefined && PlainRows.suits(this.dialect)) {
      const syntax = { ...this.dialect, nullString: this.nullString };
      this.plainRows = new PlainRows(syntax, this.width, receiver.wanted, receiver.byIds, this.cellOf.bind(this));
    }
  }

  /** Whether the row is not blank, and each field is its own cell. */
  private isPlain(fields: readonly string[]): boolean {
    let blank = true;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at];
      if (field === this.nullString) return false;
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
    if (!quoted && (text === NULL_TEXT || text === this.nullString)) return null;
    return this.unescapes && text[0] === "'" && isFormula(text) ? text.slice(1) : text;
  }

  private checkWidth(cells: TextRow["cells"], line: number): void {
    const { width } = this;
    const fields = `this row has ${counted(cells.length, "field")}, and the first has ${this.paddedWidth}`;
    if (cells.length < width) {
      throw this.rowFailure(fields, { cells, line }, "a missing value still needs its delimiter");
    }
    const extra = cells.findIndex((cell, at) => at >= width && cell !== "" && cell !== null);
    if (extra < 0) return;
    const place = { path: this.file.label, line, column: extra + 1 };
    const { span } = this.location;
    if (cells.length > this.paddedWidth) {
      const hint = `put quotes around a field that holds ${shown(this.dialect.delimiter)}; a title needs useHeaders=true`;
      throw failure(ExitCode.data, "long-row", fields, { place, span, hint });
    }
    if (!this.warnedOfExtras) this.context.warn(warning("unread-columns", "this column is not read", { place, span }));
    this.warnedOfExtras = true;
  }

  private rowFailure(message: string, { cells, line }: TextRow, hint: string): Error {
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
