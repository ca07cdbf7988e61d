// Follows the nulls that rules make through a plan.
import { givesNull } from "../analysis/chase/null-flow.js";
import type { Term } from "../analysis/rules.js";
import { ruleWrites, termsOf } from "./access.js";
import type { Draft, Effect, PlanRule } from "./plan.js";
import { inputsOf, isPositive, nodesOf, skolemTermsIn, variablesIn } from "./terms.js";

/** Whether a wanted predicate may hold a null that a rule made. It errs on the side of yes. */
export function showsMadeNulls({ strata, wanted }: Draft): boolean {
  const holders = new Set<string>();
  for (const stratum of strata) {
    for (let known = -1; known < holders.size; ) {
      known = holders.size;
      for (const rule of stratum.rules) {
        if (!passesNulls(rule, holders)) continue;
        for (const name of ruleWrites(rule)) holders.add(name);
      }
      for (const { reads, writes } of stratum.externals) {
        if (reads.some((name) => holders.has(name))) for (const name of writes) holders.add(name);
      }
      // A long recursion would need a sweep for each rule; calling all of it a holder needs none.
      if (stratum.recursive && known < holders.size) {
        for (const rule of stratum.rules) for (const name of ruleWrites(rule)) holders.add(name);
      }
    }
  }
  return [...wanted].some((name) => holders.has(name));
}

function passesNulls(rule: PlanRule, holders: ReadonlySet<string>): boolean {
  if (rule.invention || skolemTermsIn(rule.body).length > 0) return true;
  if (nodesOf(rule.body.flatMap(inputsOf)).some(givesNull)) return true;
  const readsHolder = rule.body.some((literal) => isPositive(literal) && holders.has(literal.predicate));
  return readsHolder && rule.effects.some((effect) => variablesIn(shownTerms(effect)).length > 0);
}

function shownTerms(effect: Effect): readonly Term[] {
  if (effect.kind !== "contribute") return termsOf(effect);
  return [...effect.group, ...effect.inputs.flatMap((input) => input.value ?? [])];
}
