// The statements of a batch run on a cluster. They differ from the local ones only where a stratum has equality rules.
import type { Action, Statement } from "../ir/statements.js";
import { mergesNulls } from "../plan/access.js";
import type { Plan, PlanStratum } from "../plan/plan.js";
import { type AfterFixpoint, lowerBatch } from "./batch.js";

/**
 * Merges all the nulls that the stratum's equality rules equate. True if there were any: the stratum then has only its
 * given rows again, since a table cannot be rewritten in place.
 */
export interface MergeAction {
  readonly kind: "merge";
  readonly stratum: PlanStratum;
  /** The further rounds of the chase are lost too. */
  readonly losesRounds: boolean;
}

export type DistributedAction = Action | MergeAction;

/** The cluster spreads rows over its partitions by itself, so there are no shards. */
export function lowerDistributed({ strata, wanted }: Plan): Statement<DistributedAction>[] {
  return lowerBatch({ strata: strata.map((stratum) => ({ ...stratum, sharding: undefined })), wanted }, untilMerged);
}

const untilMerged: AfterFixpoint<MergeAction> = (stratum, saturation, rounds, totals) => {
  if (!mergesNulls(stratum)) return [...rounds, ...totals];
  const merge: MergeAction = { kind: "merge", stratum, losesRounds: rounds.length > 0 };
  const again: Statement<DistributedAction>[] = [{ kind: "exit", unless: merge }, ...saturation];
  // Further rounds are dear, so all that can be merged without them comes first.
  const early: Statement<DistributedAction>[] = merge.losesRounds ? [{ kind: "loop", body: again }] : [];
  return [{ kind: "loop", body: [...early, ...rounds, ...totals, ...again] }];
};
