import type { ColumnType } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import type { Rows } from "../store/rows.js";

/** A predicate's facts as they are written: cast, filtered and sorted. */
export interface Table {
  readonly name: string;
  readonly columnNames: readonly string[];
  readonly columnTypes: readonly (ColumnType | undefined)[];
  readonly rows: Rows;
  /** What the format `facts` prints in place of the rows. */
  readonly text?: Iterable<string>;
  /** The last four columns are the start and end of an interval, and whether each is closed. */
  readonly hasIntervals?: boolean;
  /** In place of the predicate's own, for a target that has an interval among its columns. */
  readonly target?: Pick<Predicate, "mappings" | "change">;
}
