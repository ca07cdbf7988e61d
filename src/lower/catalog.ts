import type { Type } from "../core/types.js";
import type { Sizes } from "../plan/join-order.js";
import type { Aggregation } from "../plan/plan.js";

/** What a column is likely to hold. */
export interface ColumnProfile {
  readonly type: Type;
  /** Some of its integers are past 2^53. */
  readonly isLong?: boolean;
  /** The most digits after the point that one of its decimals has. */
  readonly scale?: number;
}

/** What the lowering of a rule knows about the relations as they are now. It decides methods, and never results. */
export interface DataCatalog extends Sizes {
  readonly ownFunctions: ReadonlySet<string>;
  column(relation: string, column: number): ColumnProfile;
  aggregation(relation: string): Aggregation;
  /** Whether a binary relation is large enough for its new rows to be taken key by key. */
  isLarge(relation: string): boolean;
  /** Whether enough of its rows have the same first value for that to pay. */
  sharesKeys(relation: string): boolean;
  /** Whether most of its rows lie in large sets of close values, which are quick to unite. */
  hasDenseSets(relation: string): boolean;
  /** Set for a recursive relation under updates, which keeps a table of its row numbers in blocks by this column. */
  blockColumn(relation: string): number | undefined;
}
