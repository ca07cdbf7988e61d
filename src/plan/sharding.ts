// The pass that finds how a stratum can be split into independent shards.

import { hasEffect, isSelfContained } from "./access.js";
import { addHelper, type Catalog } from "./helpers.js";
import { findPivots, isExitRule, type Pivots, pivotTerm } from "./pivots.js";
import type { Draft, PlanRule, PlanStratum, Sharding, Slice } from "./plan.js";
import { isPositive, nameOf, skolemTermsIn } from "./terms.js";

/** Notes how each stratum could be split. Whether that pays is decided from the sizes at run time. */
export function planShards(draft: Draft): Draft {
  const rerun = new Set(draft.strata.flatMap((stratum) => stratum.deepening?.strata ?? []));
  const strata = draft.strata.map((stratum, index) => {
    if (rerun.has(index) || !isWorthSplitting(stratum)) return stratum;
    const choices = findPivots(stratum).flatMap((pivots) => shardingBy(stratum, pivots, draft) ?? []);
    return choices.length > 0 ? { ...stratum, sharding: choices[0] } : stratum;
  });
  return { ...draft, strata };
}

function isWorthSplitting(stratum: PlanStratum): boolean {
  const joins = stratum.rules.some((rule) => rule.body.filter(isPositive).length > 1);
  if (!(joins || stratum.recursive) || !isSelfContained(stratum)) return false;
  return stratum.rules.every((rule) => skolemTermsIn(rule.body).length === 0);
}

function shardingBy(stratum: PlanStratum, pivots: Pivots, catalog: Catalog): Sharding | undefined {
  const slices = new Map<string, Slice>([...pivots].map(([name, column]) => [name, { name, source: name, column }]));
  const seeds: PlanRule[] = [];
  const rules: PlanRule[] = [];
  for (const rule of stratum.rules) {
    if (!isExitRule(rule, pivots)) {
      rules.push(rule);
      continue;
    }
    const pivot = nameOf(pivotTerm(stratum, rule, pivots));
    const atom = rule.body.filter(isPositive).find(({ terms }) => pivot && terms.some((t) => nameOf(t) === pivot));
    if (!atom) {
      if (hasEffect(rule, "contribute")) return undefined;
      seeds.push(rule);
      continue;
    }
    const column = atom.terms.findIndex((term) => nameOf(term) === pivot);
    const key = `${atom.predicate} ${column}`;
    const name = slices.get(key)?.name ?? addHelper(catalog, "slice", atom.terms.length, atom.predicate);
    slices.set(key, { name, source: atom.predicate, column });
    rules.push({ ...rule, body: rule.body.map((other) => (other === atom ? { ...atom, predicate: name } : other)) });
  }
  return rules.length > 0 ? { pivots, seeds, rules, slices: [...slices.values()] } : undefined;
}
