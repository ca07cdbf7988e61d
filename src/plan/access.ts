// What the rules and strata of a plan read and write.
import type { Term } from "../analysis/rules.js";
import { aggregateNamed } from "../functions/table.js";
import type { Effect, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isAtom } from "./terms.js";

export function targetOf(effect: Effect): string | undefined {
  if (effect.kind === "contribute") return effect.relation;
  return "atom" in effect ? effect.atom.predicate : undefined;
}

export function termsOf(effect: Effect): readonly Term[] {
  switch (effect.kind) {
    case "insert":
    case "offer":
      return effect.atom.terms;
    case "contribute":
      return [
        ...effect.group,
        ...effect.inputs.flatMap(({ value, ledger }) => [...(value ? [value] : []), ...(ledger?.key ?? [])]),
      ];
    case "equate":
      return [effect.left, effect.right];
    case "violate":
      return [];
  }
}

// Every pass asks these of every rule, so they are loops that make nothing but their result.

export function ruleReads(rule: PlanRule): string[] {
  const names: string[] = [];
  for (const literal of rule.body) if (isAtom(literal)) names.push(literal.predicate);
  return names;
}

export function ruleWrites(rule: PlanRule): string[] {
  const names: string[] = [];
  for (const effect of rule.effects) {
    const name = targetOf(effect);
    if (name !== undefined) names.push(name);
  }
  return names;
}

export function hasEffect(rule: PlanRule, ...kinds: Effect["kind"][]): boolean {
  return rule.effects.some((effect) => kinds.includes(effect.kind));
}

export function mergesNulls(stratum: PlanStratum): boolean {
  return stratum.rules.some((rule) => hasEffect(rule, "equate"));
}

export function stratumReads(stratum: PlanStratum): string[] {
  return distinct([...stratum.rules.flatMap(ruleReads), ...stratum.externals.flatMap((external) => external.reads)]);
}

/** The relations that a stratum changes. An equality rewrites all its predicates. */
export function stratumWrites(stratum: PlanStratum): string[] {
  return distinct([
    ...stratum.rules.flatMap(ruleWrites),
    ...stratum.externals.flatMap((external) => external.writes),
    ...stratum.moves.map((move) => move.to),
    ...(mergesNulls(stratum) ? stratum.predicates : []),
  ]);
}

/** The relations of the stratum's gates. */
export function gatesOf(stratum: PlanStratum): string[] {
  return stratum.rules.flatMap((rule) => (hasEffect(rule, "offer") ? ruleWrites(rule) : []));
}

/** Whether the stratum only adds rows that its own rules compute, without time and without making or merging nulls. */
export function isSelfContained(stratum: PlanStratum): boolean {
  const isPlain = (rule: PlanRule): boolean => !rule.invention && !hasEffect(rule, "offer", "equate", "violate");
  const comparesGroups = stratum.aggregations.some(({ totals }) =>
    totals.some((t) => aggregateNamed(t.aggregate).comparesGroups),
  );
  return !stratum.timed && stratum.externals.length === 0 && stratum.rules.every(isPlain) && !comparesGroups;
}

/** Whether the stratum is a recursion of rules that only insert what they match or compute. */
export function isPlainRecursion(stratum: PlanStratum): boolean {
  return stratum.recursive && stratum.aggregations.length === 0 && isSelfContained(stratum);
}

export function plainStratum(rules: readonly PlanRule[]): PlanStratum {
  return { predicates: [], recursive: false, rules, externals: [], aggregations: [], moves: [], rederived: [] };
}
