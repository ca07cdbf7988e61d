import type { Meeting } from "../../analysis/types/flow-graph.js";
import type { Diagnostic } from "../../core/diagnostic.js";
import type { Dictionary } from "../../store/dictionary.js";
import { shown } from "../wording.js";
import type { Encoder, Part, StagedCells } from "./encode.js";
import type { Origin } from "./origins.js";
import { mismatch } from "./stray-cells.js";
import type { TableScope } from "./table-scope.js";

/** The numbers of one position from sources with a single type for them: integers, unless one is a double. */
export class WidenedNumbers {
  private readonly origin: { fixed: "int" | "double"; readonly family: "number" } = { fixed: "int", family: "number" };
  private hasIntegers: boolean = false;

  constructor(
    readonly predicate: string,
    readonly position: number,
    private readonly origins: Set<Origin>,
    private readonly dictionary: Dictionary,
  ) {}

  get isWidened(): boolean {
    return this.hasIntegers && this.origin.fixed === "double";
  }

  /** `encodeOther` takes the cells that are no numbers. */
  part(scope: TableScope, column: number, encodeOther: Encoder): Part {
    let hasNumbers = false;
    const encode: Encoder = (cell) => {
      if (typeof cell === "bigint") this.hasIntegers = true;
      else if (typeof cell === "number") this.origin.fixed = "double";
      else return encodeOther(cell);
      if (!hasNumbers) this.origins.add(this.origin);
      hasNumbers = true;
      return this.dictionary.encode(cell);
    };
    return { encode, settle: (cells) => this.widen(cells, scope, column) };
  }

  /** Its whole numbers are no longer the integers that a rule matches them against. */
  warnOfIntegers(meetings: readonly Meeting<Origin>[], warn: (diagnostic: Diagnostic) => void): void {
    const hasIntegers = (origins: Set<Origin>): boolean =>
      !origins.has(this.origin) && [...origins].some((origin) => "fixed" in origin && origin.fixed === "int");
    const meeting = meetings.find(
      ({ kind, sides }) =>
        kind === "match" &&
        sides.some(({ origins }) => origins.has(this.origin)) &&
        sides.some(({ origins }) => hasIntegers(origins)),
    );
    if (meeting) warn(mismatch(this, "doubles", "integers", meeting.span));
  }

  private widen({ data, start, end, stride }: StagedCells, scope: TableScope, column: number): void {
    const { dictionary } = this;
    for (let at = start; this.isWidened && at < end; at += stride) {
      const value = dictionary.decode(data[at]);
      if (typeof value !== "bigint") continue;
      if (BigInt(Number(value)) === value) data[at] = dictionary.encodeDouble(Number(value));
      else {
        const message = `${shown(value)} stays an integer among the doubles of ${scope.describe(column)}, since no double holds it`;
        scope.warnOfColumn("stray-cell", message, column, "declare the column a decimal with @mapping");
      }
    }
  }
}
