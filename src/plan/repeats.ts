// Tells which rules cannot derive one row twice, and so need no check for duplicates.
import { ruleReads, ruleWrites } from "./access.js";
import type { PlanRule } from "./plan.js";
import { boundBy, distinct, isPositive, variablesIn } from "./terms.js";

/** The relations to which no two matches of the rule give the same row, because the row has all of the match's values. */
export function headsWithoutRepeats(rule: PlanRule): string[] {
  if (rule.body.some((literal) => literal.kind === "explode")) return [];
  const matched = [...boundBy(rule.body.filter(isPositive))];
  const touched = [...ruleReads(rule), ...ruleWrites(rule)];
  const heads: string[] = [];
  for (const effect of rule.effects) {
    if (effect.kind !== "insert") continue;
    const { predicate, terms } = effect.atom;
    const shown = new Set(variablesIn(terms));
    const isTouchedOnce = touched.indexOf(predicate) === touched.lastIndexOf(predicate);
    if (isTouchedOnce && matched.every((name) => shown.has(name))) heads.push(predicate);
  }
  return heads;
}

/** Whether the body is one atom, each of whose rows is a match with values of its own for these variables. */
export function differsInEachRow({ body }: PlanRule, variables: readonly string[]): boolean {
  const [atom] = body;
  if (body.length !== 1 || !isPositive(atom)) return false;
  const names = distinct(variablesIn(atom.terms));
  return names.length === atom.terms.length && names.every((name) => variables.includes(name));
}
