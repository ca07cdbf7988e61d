import { findLocalJoins } from "../analysis/chase/local-joins.js";
import type { CheckedProgram } from "../analysis/program.js";
import { append } from "../core/lists.js";
import { gatesOf, mergesNulls, ruleReads, ruleWrites, stratumReads, stratumWrites } from "./access.js";
import type { Deepening, Draft, PlanRule, PlanStratum } from "./plan.js";

/** A rule that joins on endless nulls, and has not yet seen enough of the chase. */
interface OpenJoin {
  readonly rule: PlanRule;
  readonly width: number;
}

/**
 * Opens the gates for as many generations as the local joins need, or else plans rounds. An output with endless nulls
 * always gets rounds, so that the part of the chase which it shows does not hang on what the analysis can tell.
 */
export function planJoinsOnNulls(draft: Draft, program: CheckedProgram): Draft {
  if (program.chase.harmfulJoins.size === 0) return draft;
  const kept = new Set(draft.strata.flatMap((stratum) => stratum.rules.map((rule) => rule.origin)));
  const joins = new Map([...program.chase.harmfulJoins].filter(([id]) => kept.has(id)));
  if (joins.size === 0) return draft;
  const localJoins = findLocalJoins(program, joins);
  if (!localJoins || [...draft.wanted].some((name) => localJoins.holders.has(name))) return planDeepening(draft, joins);
  const opened = (rule: PlanRule): PlanRule => {
    const generations = localJoins.generations.get(rule.origin);
    if (generations === undefined) return rule;
    return {
      ...rule,
      effects: rule.effects.map((effect) => (effect.kind === "offer" ? { ...effect, generations } : effect)),
    };
  };
  return { ...draft, strata: draft.strata.map((stratum) => ({ ...stratum, rules: stratum.rules.map(opened) })) };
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
  const upstream = reach(
    rules,
    ruleWrites,
    ruleReads,
    joins.flatMap(({ rule }) => ruleReads(rule)),
  );
  const affected = reach(
    rules,
    ruleReads,
    ruleWrites,
    joins.flatMap(({ rule }) => ruleWrites(rule)),
  );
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

/** The relations that rules lead to from `start`, following each rule from its `from` side to its `to` side. */
function reach(
  rules: readonly PlanRule[],
  from: (rule: PlanRule) => string[],
  to: (rule: PlanRule) => string[],
  start: readonly string[],
): Set<string> {
  const rulesByRelation = new Map<string, PlanRule[]>();
  for (const rule of rules) for (const name of from(rule)) append(rulesByRelation, name, rule);
  const reached = new Set(start);
  for (const name of reached)
    for (const rule of rulesByRelation.get(name) ?? []) for (const n of to(rule)) reached.add(n);
  return reached;
}
