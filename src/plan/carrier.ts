// Recognises rules that copy one column unchanged, and so can unite whole sets of values.
import type { Atom, AtomLiteral } from "../analysis/rules.js";
import type { PlanRule } from "./plan.js";
import { inputsOf, isPositive, nameOf, outputsOf, variablesIn } from "./terms.js";

/**
 * A rule `head(K,V) :- …, atom(J,V)` that does nothing with `V` but carry it over. It can add all the values of one `J`
 * to one `K` at a time, as a union of sets.
 */
export interface Carrier {
  readonly head: Atom;
  readonly atom: AtomLiteral;
  /** `J`, which another atom has too. */
  readonly key: string;
}

export function findCarrier({ body, effects, invention }: PlanRule): Carrier | undefined {
  const [effect] = effects;
  if (invention || effects.length !== 1 || effect.kind !== "insert" || effect.atom.terms.length !== 2) return undefined;
  const carried = nameOf(effect.atom.terms[1]);
  const atom = body.filter(isPositive).find(({ terms }) => terms.length === 2 && nameOf(terms[1]) === carried);
  const key = nameOf(atom?.terms[0]);
  if (!atom || !carried || !key || key === carried || nameOf(effect.atom.terms[0]) === carried) return undefined;
  const others = body.filter((literal) => literal !== atom);
  const mentioned = others.flatMap((literal) => [...variablesIn(inputsOf(literal)), ...outputsOf(literal)]);
  const isJoined = others.some((literal) => isPositive(literal) && outputsOf(literal).includes(key));
  // The rest must not see, or fail on, a match that the atom would have ruled out.
  const onlyAtoms = others.every((literal) => literal.kind === "atom" || literal.kind === "not");
  return isJoined && onlyAtoms && !mentioned.includes(carried) ? { head: effect.atom, atom, key } : undefined;
}
