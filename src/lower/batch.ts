// The statements that evaluate a whole plan once.
import type { Action, ShardAction, Statement } from "../ir/statements.js";
import type { Plan, PlanStratum, Sharding } from "../plan/plan.js";
import { lowerChaseRounds } from "./chase.js";
import { completion, lowerStratum } from "./stratum.js";

/** Arranges what follows a stratum's first fixpoint: its further chase rounds, and the work on its totals. */
export type AfterFixpoint<Own> = (
  stratum: PlanStratum,
  saturation: readonly Statement[],
  rounds: readonly Statement<Action | Own>[],
  totals: readonly Statement[],
) => Statement<Action | Own>[];

/** An executor with actions of its own places them through `after`. */
export function lowerBatch<Own = never>(
  plan: Pick<Plan, "strata" | "wanted">,
  after: AfterFixpoint<Own> = (_stratum, _saturation, rounds, totals): Statement<Action | Own>[] => [
    ...rounds,
    ...totals,
  ],
): Statement<Action | Own>[] {
  const resumed = new Set(plan.strata.flatMap((stratum) => stratum.deepening?.strata ?? []));
  return plan.strata.flatMap((stratum, index): Statement<Action | Own>[] => [
    { kind: "enter", number: index + 1, stratum },
    ...preparation(stratum),
    ...evaluation(stratum, plan.strata, resumed.has(index), after),
    ...freeing(stratum, plan.wanted),
  ]);
}

/** What an external rule gives competes for a minimum like any other fact, so it comes before the moves. */
function preparation({ timed, moves, externals }: PlanStratum): Action[] {
  // A sweep moves the rows with their intervals when it is opened.
  const actions: Action[] = timed ? [] : moves.map((move) => ({ kind: "move", ...move }));
  const rules = externals.filter(({ monotone }) => !monotone);
  return rules.length > 0 ? [{ kind: "external", rules }, ...actions] : actions;
}

function evaluation<Own>(
  stratum: PlanStratum,
  strata: readonly PlanStratum[],
  isResumed: boolean,
  after: AfterFixpoint<Own>,
): Statement<Action | Own>[] {
  type Statements = Statement<Action | Own>[];
  const whole = (one: PlanStratum, isOneResumed: boolean, rounds: Statements): Statements => {
    const saturating = saturation(one);
    return [
      { kind: "open", stratum: one, isResumed: isOneResumed },
      ...saturating,
      ...after(one, saturating, rounds, completion(one, saturating)),
      { kind: "close", stratum: one },
    ];
  };
  const { deepening, sharding } = stratum;
  const resume = (one: PlanStratum): Statements => (one === stratum ? saturation(one) : whole(one, true, []));
  const rounds = deepening ? [lowerChaseRounds<Own>(deepening, strata, resume)] : [];
  const unsplit = whole(stratum, isResumed, rounds);
  return sharding ? [{ kind: "branch", test: shards(stratum, sharding), passed: rounds, failed: unsplit }] : unsplit;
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
