// The statements that evaluate a whole plan once.
import type { Action, ShardAction, Statement } from "../ir/statements.js";
import type { Plan, PlanStratum, Sharding } from "../plan/plan.js";
import { lowerChaseRounds } from "./chase.js";
import { completion, lowerStratum } from "./stratum.js";

export function lowerBatch(plan: Pick<Plan, "strata" | "wanted">): Statement[] {
  const resumed = new Set(plan.strata.flatMap((stratum) => stratum.deepening?.strata ?? []));
  return plan.strata.flatMap((stratum, index): Statement[] => [
    { kind: "enter", number: index + 1, stratum },
    ...preparation(stratum),
    ...evaluation(stratum, plan.strata, resumed.has(index)),
    ...freeing(stratum, plan.wanted),
  ]);
}

function preparation({ timed, moves, externals }: PlanStratum): Action[] {
  // A sweep moves the rows with their intervals when it is opened.
  const actions: Action[] = timed ? [] : moves.map((move) => ({ kind: "move", ...move }));
  const rules = externals.filter(({ monotone }) => !monotone);
  return rules.length > 0 ? [...actions, { kind: "external", rules }] : actions;
}

function evaluation(stratum: PlanStratum, strata: readonly PlanStratum[], isResumed: boolean): Statement[] {
  const { deepening, sharding } = stratum;
  const resume = (one: PlanStratum): Statement[] => (one === stratum ? saturation(one) : whole(one, true, []));
  const rounds = deepening ? [lowerChaseRounds(deepening, strata, resume)] : [];
  const unsplit = whole(stratum, isResumed, rounds);
  return sharding ? [{ kind: "branch", test: shards(stratum, sharding), passed: rounds, failed: unsplit }] : unsplit;
}

function whole(stratum: PlanStratum, isResumed: boolean, rounds: readonly Statement[]): Statement[] {
  const saturating = saturation(stratum);
  return [{ kind: "open", stratum, isResumed }, ...saturating, ...rounds, ...completion(stratum, saturating)];
}

/** A monotone external rule, such as a parametric query, takes turns with the stratum's own. */
function saturation(stratum: PlanStratum): Statement[] {
  const fixpoint: Action = { kind: "fixpoint", stratum };
  const rules = stratum.externals.filter(({ monotone }) => monotone);
  if (rules.length === 0) return [fixpoint];
  return [{ kind: "loop", body: [fixpoint, { kind: "exit", unless: { kind: "external", rules } }] }];
}

function shards(stratum: PlanStratum, sharding: Sharding): ShardAction {
  const seeds = lowerStratum({ ...stratum, rules: sharding.seeds, aggregations: [], rederived: [] });
  const body = lowerStratum({ ...stratum, rules: sharding.rules, moves: [] });
  return { kind: "shard", stratum, sharding, seeds: sharding.seeds.length > 0 ? seeds : [], body };
}

function freeing({ lastUses = [] }: PlanStratum, wanted: ReadonlySet<string>): Action[] {
  if (lastUses.length === 0) return [];
  const indexesOf = lastUses.filter((name) => wanted.has(name));
  return [{ kind: "free", relations: lastUses.filter((name) => !wanted.has(name)), indexesOf }];
}
