import type { Atom } from "../analysis/rules.js";
import { compareSequences, type Value } from "../core/value.js";
import type { Scope } from "../exec/scope.js";
import { distinct, variablesIn } from "../plan/terms.js";
import { isNullId } from "../store/ids.js";
import { checkArity, standsForNull } from "./pattern.js";
import { Reader } from "./ranking/reader.js";

/** The facts that fit a pattern, in the order of their values. */
export function factsFitting({ predicate, terms }: Atom, scope: Scope): Int32Array[] {
  const { arity, count, data } = scope.relation(predicate);
  if (count > 0) checkArity(predicate, arity, terms.length);
  const variables = distinct(variablesIn(terms));
  const reader = new Reader(terms, variables, scope);
  const bound = new Int32Array(variables.length);
  const candidate = new Int32Array(arity);
  const facts: { ids: Int32Array; values: Value[] }[] = [];
  for (let row = 0; row < count; row++) {
    for (let column = 0; column < arity; column++) candidate[column] = data[row * arity + column];
    if (!reader.unify(candidate, bound)) continue;
    if (variables.some((name, slot) => standsForNull(name) && !isNullId(bound[slot]))) continue;
    facts.push({ ids: candidate.slice(), values: [...candidate].map((id) => scope.dictionary.decode(id)) });
  }
  return facts.sort((a, b) => compareSequences(a.values, b.values)).map(({ ids }) => ids);
}
