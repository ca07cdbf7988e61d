// Plans the further chase rounds that joins on endless nulls need.

import { gatesOf, mergesNulls, ruleReads, ruleWrites, stratumReads, stratumWrites } from "./access.js";
import { downstreamIn, upstreamIn } from "./flow.js";
import type { Deepening, Draft, PlanRule, PlanStratum } from "./plan.js";

/** A rule that joins on endless nulls, and has not yet seen enough of the chase. */
interface OpenJoin {
  readonly rule: PlanRule;
  readonly width: number;
}

/**
 * Places the further chase rounds that joins on endless nulls need: as late as possible, which is before their results
 * are negated, aggregated or equated, or else at the end.
 */
export function planDeepening(draft: Draft, harmfulJoins: ReadonlyMap<number, number>): Draft {
  if (harmfulJoins.size === 0) return draft;
  const strata = [...draft.strata];
  const deepenedTo = new Map<string, number>();
  const incomplete = new Set<string>();
  let open: OpenJoin[] = [];
  const close = (index: number): void => {
    const deepening = open.length > 0 ? deepeningFor(strata.slice(0, index + 1), open, deepenedTo) : undefined;
    if (deepening) strata[index] = { ...strata[index], deepening };
    incomplete.clear();
    open = [];
  };

  draft.strata.forEach((stratum, index) => {
    if (finishedReads(stratum).some((name) => incomplete.has(name))) close(index - 1);
    const joins = stratum.rules.flatMap((rule) => {
      const width = harmfulJoins.get(rule.origin);
      return width === undefined ? [] : [{ rule, width }];
    });
    open.push(...joins);
    if (joins.length === 0 && !stratumReads(stratum).some((name) => incomplete.has(name))) return;
    for (const name of stratumWrites(stratum)) incomplete.add(name);
    // Later strata would keep a total that is outgrown, or a null that is merged, in a further round.
    if (stratum.aggregations.length > 0 || mergesNulls(stratum)) close(index);
  });
  close(strata.length - 1);
  return { ...draft, strata };
}

/** The relations that must be complete before a stratum starts. */
function finishedReads({ rules, externals }: PlanStratum): string[] {
  return [
    ...rules.flatMap((rule) => rule.body.flatMap((literal) => (literal.kind === "not" ? [literal.predicate] : []))),
    ...externals.flatMap((external) => external.reads),
  ];
}

function deepeningFor(
  strata: readonly PlanStratum[],
  joins: readonly OpenJoin[],
  deepenedTo: Map<string, number>,
): Deepening | undefined {
  const rules = strata.flatMap((stratum) => stratum.rules);
  const upstream = upstreamIn(rules)(joins.flatMap(({ rule }) => ruleReads(rule)));
  const affected = downstreamIn(rules)(joins.flatMap(({ rule }) => ruleWrites(rule)));
  const width = joins.reduce((most, join) => Math.max(most, join.width), 0);
  const gates = strata.flatMap(gatesOf).filter((gate) => upstream.has(gate));
  if (gates.every((gate) => (deepenedTo.get(gate) ?? 0) >= width && !affected.has(gate))) return undefined;
  for (const gate of gates) deepenedTo.set(gate, Math.max(width, deepenedTo.get(gate) ?? 0));

  const changing = new Set(gates);
  const rerun = strata.flatMap((stratum, index) => {
    if (!stratumReads(stratum).some((name) => changing.has(name))) return [];
    for (const name of stratumWrites(stratum)) changing.add(name);
    return [index];
  });
  return { gates, strata: rerun, watched: [...changing].filter((name) => upstream.has(name)), width };
}
