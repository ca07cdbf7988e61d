import {
  type DataPlace,
  type Diagnostic,
  ExitCode,
  failure,
  type VadalogError,
  warning,
} from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { Location, SourceTable } from "../connector.js";
import { decimalMarkOf, nullStringsOf, optionOf } from "../options.js";
import { shown } from "../wording.js";
import { doubtfulMark, fromCommaDecimal, fromGroupedThousands, thousandsRemover } from "./spelling.js";

/** A cell that a message may have to name. */
export interface Witness {
  readonly text: string;
  readonly place: DataPlace;
  readonly span?: Span;
}

/** What the columns of one table share while it is read: the current line, and the way it writes numbers. */
export class TableScope {
  /** 0 where the source does not know it. */
  line: number = 0;
  /** The line of its first row. */
  firstLine: number = 0;
  /** Whether the current cell may have been cut from a longer string. */
  sliced: boolean = true;
  readonly named: boolean;
  readonly dateFormat: string | undefined;
  /** Whether untyped cells may have a decimal comma. */
  readonly commas: boolean;
  /** The decimal mark, if the options give it or imply it. */
  readonly decimal: string | undefined;
  /** Whether `withPoint` can change an untyped cell. */
  readonly rewritesNumbers: boolean;
  /** The marks that some number has shown to start its fraction. */
  readonly decimalMarks: Set<string> = new Set();
  sawComma: boolean = false;
  /** In a column that is not text, these are missing values even where they come as text. */
  readonly nullStrings: ReadonlySet<string> | undefined;
  /** Whether a number or a date that is plainly written is never a missing value, nor is read in another way. */
  readonly hasPlainValues: boolean;
  private readonly withoutThousands: ((text: string) => string) | undefined;
  private readonly told: Set<string> = new Set();

  constructor(
    readonly table: SourceTable,
    readonly location: Location,
    private readonly onWarning?: (diagnostic: Diagnostic) => void,
  ) {
    this.named = table.columns.some((column) => column.name !== undefined);
    this.dateFormat = optionOf(location, "dateFormat");
    const thousands = optionOf(location, "thousands");
    this.decimal = decimalMarkOf(location);
    this.commas = this.decimal === undefined ? table.decimalComma === true : this.decimal === ",";
    this.withoutThousands = thousands === undefined ? undefined : thousandsRemover(thousands);
    this.rewritesNumbers = this.commas || thousands !== undefined;
    const nullStrings = nullStringsOf(location);
    this.nullStrings = nullStrings.length > 0 ? new Set(nullStrings) : undefined;
    this.hasPlainValues = this.dateFormat === undefined && !nullStrings.some((text) => /\d/.test(text));
  }

  /** Gives each kind of warning once for a column. */
  warn(code: string, message: string, { place, span }: Witness, hint: string): void {
    const key = `${code} ${place.column}`;
    if (!this.told.has(key)) this.onWarning?.(warning(code, message, { place, span, hint }));
    this.told.add(key);
  }

  /** For what shows only when the lines of the cells are no longer known. */
  warnOfColumn(code: string, message: string, column: number, hint: string): void {
    const place = { path: this.table.label, column: column + 1 };
    this.warn(code, message, { text: "", place, span: this.location.span }, hint);
  }

  witness(text: string, column: number): Witness {
    return {
      text,
      place: { path: this.table.label, line: this.line || undefined, column: column + 1 },
      span: this.location.span,
    };
  }

  /** Whether the current cell could be a name in a header that nobody declared. */
  mayBeHeader(text: string): boolean {
    return !this.named && this.line === this.firstLine && /\p{L}/u.test(text);
  }

  /** `column 2 ("age")`. */
  describe(column: number): string {
    const name = this.table.columns[column].name;
    return `column ${column + 1}${name ? ` (${shown(name)})` : ""}`;
  }

  /** A number as the table writes them, with a decimal point and no other mark. Any other text stays as it is. */
  withPoint(text: string): string {
    const ungrouped = this.withoutThousands?.(text) ?? text;
    return this.commas ? this.withoutComma(ungrouped) : ungrouped;
  }

  /** A cell that is declared a number, without the marks between its thousands. */
  plainNumber(cell: string, column: number): string {
    const text = this.withoutThousands?.(cell) ?? cell;
    if (!/[,\s']/.test(text) && this.decimal !== ",") return text;
    if (this.decimal === ".") return fromGroupedThousands(text) ?? text;
    if (!this.commas && doubtfulMark(text) === ",") throw doubtfulNumber(this.witness(text, column));
    const plain = this.withoutComma(text);
    return plain === text ? (fromGroupedThousands(text) ?? fromCommaDecimal(text) ?? text) : plain;
  }

  private withoutComma(text: string): string {
    if (this.decimal === undefined && !text.includes(",")) return text;
    const plain = fromCommaDecimal(text);
    this.sawComma ||= plain !== undefined;
    return plain ?? text;
  }
}

export function cellFailure(code: string, message: string, witness: Witness, hint?: string): VadalogError {
  return failure(ExitCode.data, code, message, { place: witness.place, span: witness.span, hint });
}

export function doubtfulNumber(witness: Witness): VadalogError {
  return cellFailure(
    "doubtful-number",
    `the mark in ${shown(witness.text)} could start a fraction or group thousands`,
    witness,
    `add the option thousands='${doubtfulMark(witness.text)}', or decimal='${doubtfulMark(witness.text)}' if it starts a fraction`,
  );
}
