// Gives each join on endless nulls enough of the chase: more generations at the gates, or else further rounds.
import { findLocalJoins } from "../analysis/chase/local-joins.js";
import type { CheckedProgram } from "../analysis/program.js";
import { append } from "../core/lists.js";
import { gatesOf, mergesNulls, ruleReads, ruleWrites } from "./access.js";
import { planDeepening } from "./deepening.js";
import { downstreamIn, reachAlong, upstreamIn } from "./flow.js";
import type { Draft, PlanRule } from "./plan.js";
import { distinct } from "./terms.js";

/**
 * Joins that draw on the same gates are decided together, and get generations if all of them are local. An output with
 * endless nulls always gets rounds, so that the part of the chase which it shows does not hang on the analysis.
 */
export function planJoinsOnNulls(draft: Draft, program: CheckedProgram): Draft {
  const { harmfulJoins } = program.chase;
  if (harmfulJoins.size === 0) return draft;
  const rules = draft.strata.flatMap((stratum) => stratum.rules);
  const [upstreamOf, downstreamOf] = [upstreamIn(rules), downstreamIn(rules)];
  const gates = new Set(draft.strata.flatMap(gatesOf));
  const writers = new Map<string, PlanRule[]>();
  for (const rule of rules) for (const name of ruleWrites(rule)) append(writers, name, rule);
  // Generations are not counted over time, and a merge of nulls changes them.
  const uncounted = draft.strata.filter((stratum) => stratum.timed || mergesNulls(stratum));
  const uncountedRules = new Set(uncounted.flatMap((stratum) => stratum.rules));
  const uncountedRelations = new Set(uncounted.flatMap((stratum) => stratum.predicates));

  const joins = rules.filter((rule) => harmfulJoins.has(rule.origin));
  const [feeding, fed] = [upstreamOf(joins.flatMap(ruleReads)), downstreamOf(gates)];
  const inRounds = new Map<number, number>();
  const generations = new Map<number, number>();
  for (const group of connected(joins, rules, (name) => feeding.has(name) && fed.has(name))) {
    const widths = new Map(group.map(({ origin }) => [origin, harmfulJoins.get(origin) as number]));
    const upstream = [...upstreamOf(group.flatMap(ruleReads))];
    const related = [...upstream, ...downstreamOf(upstream.filter((name) => gates.has(name)))];
    const origins = [...group, ...related.flatMap((name) => writers.get(name) ?? [])].map((rule) => rule.origin);
    const isCounted =
      !group.some((rule) => uncountedRules.has(rule)) && !upstream.some((n) => uncountedRelations.has(n));
    const local = isCounted ? findLocalJoins(program, widths, distinct(origins)) : undefined;
    if (!local || [...local.holders].some((name) => draft.wanted.has(name))) {
      for (const [origin, width] of widths) inRounds.set(origin, width);
    } else for (const [origin, count] of local.generations) generations.set(origin, count);
  }

  const opened = (rule: PlanRule): PlanRule => {
    const count = generations.get(rule.origin);
    if (count === undefined) return rule;
    return {
      ...rule,
      effects: rule.effects.map((one) => (one.kind === "offer" ? { ...one, generations: count } : one)),
    };
  };
  const strata = draft.strata.map((stratum) => ({ ...stratum, rules: stratum.rules.map(opened) }));
  return planDeepening({ ...draft, strata }, inRounds);
}

/** Divides the joins into groups that no rule connects through relations that pass the test. */
function connected(
  joins: readonly PlanRule[],
  rules: readonly PlanRule[],
  links: (name: string) => boolean,
): PlanRule[][] {
  const isJoin = new Set(joins);
  const linked = (rule: PlanRule): string[] => [...ruleReads(rule), ...ruleWrites(rule)].filter(links);
  const linking = rules.filter((rule) => isJoin.has(rule) || ruleWrites(rule).some(links));
  const componentOf = reachAlong(linking, linked, linked);
  const groups = new Map<string, PlanRule[]>();
  const gateless: PlanRule[] = [];
  for (const join of joins) {
    const [first] = linked(join);
    if (first !== undefined && !groups.has(first)) {
      const group: PlanRule[] = [];
      for (const name of componentOf([first])) groups.set(name, group);
    }
    (groups.get(first) ?? gateless).push(join);
  }
  return distinct([...groups.values(), gateless]);
}
