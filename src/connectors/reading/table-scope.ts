import { type DataPlace, ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { Location, SourceTable } from "../connector.js";
import { optionOf } from "../options.js";
import { shown } from "../wording.js";
import { doubtfulMark, fromCommaDecimal, fromGroupedThousands } from "./spelling.js";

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
  private readonly decimal: string | undefined;
  private sawComma: boolean = false;

  constructor(
    readonly table: SourceTable,
    readonly location: Location,
  ) {
    this.named = table.columns.some((column) => column.name !== undefined);
    this.dateFormat = optionOf(location, "dateFormat");
    this.decimal = optionOf(location, "decimal");
    this.commas = this.decimal === undefined ? table.decimalComma === true : this.decimal === ",";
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

  /** A number with a decimal comma, written with a point. Any other text stays as it is. */
  withPoint(text: string): string {
    if (this.decimal === undefined && !text.includes(",")) return text;
    const plain = fromCommaDecimal(text);
    this.sawComma ||= plain !== undefined;
    return plain ?? text;
  }

  /** A cell that is declared a number, without the marks between its thousands. */
  plainNumber(text: string, column: number): string {
    if (!/[,\s']/.test(text) && this.decimal !== ",") return text;
    if (this.decimal === ".") return fromGroupedThousands(text) ?? text;
    if (!this.commas && doubtfulMark(text) === ",") throw doubtfulNumber(this.witness(text, column));
    const plain = this.withPoint(text);
    return plain === text ? (fromGroupedThousands(text) ?? fromCommaDecimal(text) ?? text) : plain;
  }

  /** Whether the point in this number may mark thousands, should the table turn out to have decimal commas. */
  mayHideThousands(text: string): boolean {
    return this.commas && this.decimal === undefined && doubtfulMark(text) === ".";
  }

  /** Call it when the table has been read, with a number for which `mayHideThousands` held. */
  refuseIfCommas(witness: Witness): void {
    if (this.sawComma) throw doubtfulNumber(witness);
  }
}

export function cellFailure(code: string, message: string, witness: Witness, hint?: string): VadalogError {
  return failure(ExitCode.data, code, message, { place: witness.place, span: witness.span, hint });
}

function doubtfulNumber(witness: Witness): VadalogError {
  return cellFailure(
    "doubtful-number",
    `the mark in ${shown(witness.text)} could start a fraction or group thousands`,
    witness,
    "add the option decimal=',' or decimal='.' to say which one starts a fraction",
  );
}
