// The pass that drops the rules on which nothing wanted depends.
import { append } from "../core/lists.js";
import { hasEffect, ruleReads, ruleWrites, targetOf } from "./access.js";
import type { Draft, PlanRule, PlanStratum } from "./plan.js";

/** The relations on which something wanted, a constraint or an equality depends. */
export function neededRelations({ strata, wanted }: Draft): Set<string> {
  const needed = new Set(wanted);
  const readsByWritten = new Map<string, (readonly string[])[]>();
  for (const { rules, externals, moves } of strata) {
    for (const rule of rules) {
      const reads = ruleReads(rule);
      if (hasEffect(rule, "equate", "violate")) for (const name of reads) needed.add(name);
      for (const name of ruleWrites(rule)) append(readsByWritten, name, reads);
    }
    for (const { reads, writes } of externals) for (const name of writes) append(readsByWritten, name, reads);
    for (const { from, to } of moves) append(readsByWritten, to, [from]);
  }
  for (const name of needed) for (const reads of readsByWritten.get(name) ?? []) for (const r of reads) needed.add(r);
  return needed;
}

/** Drops the rules, and the heads of rules, that nothing needs. */
export function dropUnneededRules(draft: Draft): Draft {
  const needed = neededRelations(draft);
  const trim = (rule: PlanRule): PlanRule => ({
    ...rule,
    effects: rule.effects.filter((effect) => {
      const target = targetOf(effect);
      return target === undefined || needed.has(target);
    }),
  });
  const strata = draft.strata.map(
    (stratum): PlanStratum => ({
      ...stratum,
      predicates: stratum.predicates.filter((name) => needed.has(name)),
      rules: stratum.rules.map(trim).filter((rule) => rule.effects.length > 0),
      externals: stratum.externals.filter(({ writes }) => writes.some((name) => needed.has(name))),
      aggregations: stratum.aggregations.filter(({ relation }) => needed.has(relation)),
      moves: stratum.moves.filter(({ to }) => needed.has(to)),
      rederived: stratum.rederived.filter((name) => needed.has(name)),
    }),
  );
  return { ...draft, strata: strata.filter((s) => s.rules.length + s.externals.length > 0) };
}
