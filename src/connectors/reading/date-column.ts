import { formatDate, parseDate } from "../../core/dates.js";
import { ownCopy } from "../../core/strings.js";
import type { DateValue } from "../../core/value.js";
import { parseDateAs } from "../../functions/date-patterns.js";
import { EvaluationFault } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import { shown } from "../wording.js";
import { type DateReadings, dateReadings } from "./date-spelling.js";
import type { StagedCells } from "./encode.js";
import { HeldTexts } from "./held-texts.js";
import { cellFailure, type TableScope, type Witness } from "./table-scope.js";

export const REMEMBERED_DATES: number = 1 << 16;
const SHORT_YEAR = /(?<!y)yy(?!y)/;
const ORDER_HINT = "add the option dateFormat='dd/MM/yyyy' or dateFormat='MM/dd/yyyy'";

/** The text cells of one table's column of dates. Whether the day or the month comes first is judged from them all. */
export class DateColumn {
  private order: keyof DateReadings | undefined;
  private undecided: Witness | undefined;
  private readonly held: HeldTexts;
  private readonly known: Map<string, number> = new Map();

  constructor(
    private readonly scope: TableScope,
    private readonly column: number,
    private readonly dictionary: Dictionary,
  ) {
    this.held = new HeldTexts(dictionary);
  }

  /** The staged id, or `NONE` if the text is no date. */
  encode(text: string): number {
    const known = this.known.get(text);
    if (known !== undefined) return known;
    const { dayFirst, monthFirst } = this.readings(text);
    if (dayFirst?.ms === monthFirst?.ms) return dayFirst ? this.remember(text, dayFirst) : NONE;
    if (dayFirst && monthFirst && this.order === undefined) {
      this.undecided ??= this.scope.witness(text, this.column);
      return this.held.hold(text);
    }
    this.order ??= dayFirst ? "dayFirst" : "monthFirst";
    const date = this.order === "dayFirst" ? dayFirst : monthFirst;
    if (date) return this.remember(text, date);
    const message = `${shown(text)} has its day and month the other way round than the dates above it`;
    throw cellFailure("doubtful-date", message, this.scope.witness(text, this.column), ORDER_HINT);
  }

  settle(cells: StagedCells): void {
    if (this.undecided && this.order === undefined) {
      const message = `${shown(this.undecided.text)} could have the day or the month first`;
      throw cellFailure("doubtful-date", message, this.undecided, ORDER_HINT);
    }
    this.held.settle(cells, (bytes, start, end) => this.encode(bytes.toString("utf8", start, end)));
  }

  private readings(text: string): DateReadings {
    if (this.scope.dateFormat === undefined) return dateReadings(text);
    const date = dateInScope(text, this.scope, this.column) ?? parseDate(text);
    return { dayFirst: date, monthFirst: date };
  }

  private remember(text: string, date: DateValue): number {
    const id = this.dictionary.encode(date);
    if (this.known.size < REMEMBERED_DATES) this.known.set(ownCopy(text), id);
    return id;
  }
}

/** Reads a cell by the option `dateFormat`, and warns if two digits have put its year in the future. */
export function dateInScope(text: string, scope: TableScope, column: number): DateValue | undefined {
  const format = scope.dateFormat as string;
  const date = dateByFormat(text, format);
  if (date && SHORT_YEAR.test(format) && new Date(date.ms).getUTCFullYear() > new Date().getUTCFullYear()) {
    const message = `${shown(text)} is read as ${formatDate(date)}, which is in the future`;
    const hint = "yy in dateFormat means 2000 to 2099: write the years in full, or read the column as text";
    scope.warn("two-digit-year", message, scope.witness(text, column), hint);
  }
  return date;
}

export function dateByFormat(text: string, format: string): DateValue | undefined {
  try {
    return parseDateAs(text, format);
  } catch (cause) {
    if (cause instanceof EvaluationFault) return undefined;
    throw cause;
  }
}
