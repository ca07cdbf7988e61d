// The upper half of the physical plan: what happens to whole relations, and in which order.
import type { ExternalRule } from "../analysis/rules.js";
import type { PlanRule, PlanStratum, Sharding } from "../plan/plan.js";

/** Control flow around actions. Each action says whether it changed or found something, and a test reads that. */
export type Statement<Kind = Action> =
  | Kind
  | { readonly kind: "loop"; readonly body: readonly Statement<Kind>[] }
  /** Leaves the innermost loop once the test has failed more than `patience` times in a row. */
  | { readonly kind: "exit"; readonly unless: Kind; readonly patience?: number }
  | {
      readonly kind: "branch";
      readonly test: Kind;
      readonly passed: readonly Statement<Kind>[];
      readonly failed: readonly Statement<Kind>[];
    };

/** A step of one stratum. The executor keeps the stratum's totals and the rows that each rule has seen between them. */
export type StratumAction = { readonly stratum: PlanStratum } & (
  | {
      /** Comes before its other actions, and again when a later round of the chase takes it up. */
      readonly kind: "open";
      readonly isResumed: boolean;
    }
  | {
      /** Semi-naive evaluation: runs the rules until none has an unseen row to read. A timed stratum is swept. */
      readonly kind: "fixpoint";
      /** Only these rules take part. */
      readonly rules?: readonly PlanRule[];
      /** Recursive totals stay as they are. */
      readonly freezesTotals?: boolean;
      /** Only the readers of relations that an earlier action has changed can have work. */
      readonly onlyWoken?: boolean;
    }
  /** Adds a row for each group of the aggregations outside recursion. True if that added facts. */
  | { readonly kind: "publish" }
  /** Gives the stratum's `rederived` relations the rows that they had when it was first opened. */
  | { readonly kind: "reset" }
  /** Adds up the recursive totals afresh, in one pass of these rules. True if one of them changed. */
  | { readonly kind: "recount"; readonly rules: readonly PlanRule[] }
  /** Removes the rows that a merge or a better total has retired. */
  | { readonly kind: "close" }
);

export type ChaseAction =
  /** True if a trigger waits at one of the gates. */
  | { readonly kind: "waiting"; readonly gates: readonly string[] }
  /** True the first time, and afterwards if a relation has a fact of a shape that it did not have. */
  | { readonly kind: "newShape"; readonly relations: readonly string[]; readonly onlyGrow: boolean }
  /** Starts a chase round: the nulls so far count as constants, and every waiting trigger fires. */
  | { readonly kind: "release"; readonly gates: readonly string[] };

/** Evaluates a stratum in parts that exchange nothing. False if it is too small for that to pay. */
export interface ShardAction {
  readonly kind: "shard";
  readonly stratum: PlanStratum;
  readonly sharding: Sharding;
  /** Runs once, before the rows are dealt out. */
  readonly seeds: readonly Statement<StratumAction>[];
  /** Runs on each part. */
  readonly body: readonly Statement<StratumAction>[];
}

export type ReplayAction =
  | StratumAction
  /** Gives the new rows of helper relations the present depth, and lets rules see them. True if there were any. */
  | { readonly kind: "reveal" }
  /** Ends a level, and lets rules see the facts that are due at the next. False if there is no next. */
  | { readonly kind: "descend" };

/** The steps of an update, each on all the relations that its stage writes. `lower/updates.ts` puts them in order. */
export type UpdateAction =
  | StratumAction
  /** Puts the removed rows of some inputs back, or takes them out again. */
  | { readonly kind: "restore" | "withdraw"; readonly relations: readonly string[] }
  /** Asks that each suspect follow from facts older than itself. True if there are suspects. */
  | { readonly kind: "dateSuspects" }
  /** Takes the suspects without support for lost. False if so much is lost that a fresh evaluation costs less. */
  | { readonly kind: "lose" }
  /** Makes the lost facts suspects again, which may now follow from any that are not lost. True if there are some. */
  | { readonly kind: "suspectLost" }
  /** Keeps those with support, as the youngest facts. True if they were so many that they may rescue others. */
  | { readonly kind: "rescue" }
  /** Removes the lost facts. The rules of this stratum then take only later rows for new. */
  | { readonly kind: "remove"; readonly unseenBy: PlanStratum }
  /** Adds the suspects with support to their relations. */
  | { readonly kind: "reinsert" };

export type Action =
  | StratumAction
  | ChaseAction
  | ShardAction
  /** Starts the stratum with this number, from 1, for those who watch the progress. */
  | { readonly kind: "enter"; readonly number: number; readonly stratum: PlanStratum }
  | { readonly kind: "move"; readonly from: string; readonly to: string }
  /** Has code outside the engine evaluate these rules. True if they added facts. */
  | { readonly kind: "external"; readonly rules: readonly ExternalRule[] }
  /** Frees relations, and the indexes of those that are wanted later. */
  | { readonly kind: "free"; readonly relations: readonly string[]; readonly indexesOf: readonly string[] };
