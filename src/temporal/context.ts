import type { ExternalContext } from "../exec/options.js";
import type { HelperRole } from "../plan/helpers.js";
import type { History } from "./history.js";
import type { TimedRelation } from "./timed-relation.js";

/** What the parts of a timed stratum share. */
export interface Context extends ExternalContext {
  readonly history: History;
  relation(name: string): TimedRelation;
  /** A relation outside the database, whose times follow when the time line changes its tick. */
  scratch(role: HelperRole, arity: number, of: string): TimedRelation;
  /** Whether a relation's rows can hold for less than all time. */
  isTimed(name: string): boolean;
}
