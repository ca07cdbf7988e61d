import { shown } from "../wording.js";
import { doubtfulMark } from "./spelling.js";
import { doubtfulNumber, type TableScope, type Witness } from "./table-scope.js";

/** Watches one column for numbers such as `1.200`, whose mark could start a fraction or group thousands. */
export class DoubtfulMarks {
  /** False once further cells can show nothing new. */
  isWatching: boolean;
  /** The first doubtful number with each mark. */
  private readonly doubtful: Partial<Record<string, Witness>> = {};
  private hasSureFraction: boolean = false;
  private endsInZero: boolean = false;

  constructor(
    private readonly scope: TableScope,
    private readonly column: number,
  ) {
    this.isWatching = scope.decimal === undefined && !scope.table.columns[column].hasPlainNumbers;
  }

  /** Takes a number that is not written as a bare integer. */
  see(text: string): void {
    const { scope } = this;
    const mark = doubtfulMark(text);
    if (mark !== undefined) {
      this.doubtful[mark] ??= scope.witness(text, this.column);
      this.endsInZero ||= text.endsWith("0");
    } else if (!this.hasSureFraction) {
      const sure = /([.,])\d+$/.exec(text)?.[1];
      if (sure === undefined || text.indexOf(sure) !== text.lastIndexOf(sure)) return;
      scope.decimalMarks.add(sure);
      this.hasSureFraction = true;
      this.isWatching = scope.commas;
    }
  }

  /** Call it when the table has been read. `integers` says whether the column is declared to hold them, or has some. */
  check(integers: "declared" | "some" | "none"): void {
    const { scope } = this;
    const { ".": point, ",": comma } = this.doubtful;
    if (point && scope.commas && scope.sawComma) throw doubtfulNumber(point);
    const witness = point ?? comma;
    if (!witness || (comma && !scope.commas)) return;
    const [mark, other] = point ? [".", ","] : [",", "."];
    if (this.hasSureFraction && scope.decimalMarks.has(mark)) return;
    // Who writes 1.200 for 1.2 also writes 800.000 for 800.
    const isUneven = integers === "declared" || (integers === "some" && this.endsInZero);
    if (!isUneven && (!scope.commas || (scope.decimalMarks.has(mark) && !scope.decimalMarks.has(other)))) return;
    const message = `the mark in ${shown(witness.text)} is read as the start of a fraction, and could group thousands`;
    const hint = `add the option thousands='${mark}', or decimal='${mark}' if it does start a fraction`;
    scope.warn("doubtful-number", message, witness, hint);
  }
}
