// Small questions about terms, formulas and literals.

import { formulasOf as inputsOf, variable } from "../analysis/formulas.js";
import type { Atom, AtomLiteral, Formula, Literal, Term } from "../analysis/rules.js";
import { isMadeUp } from "../analysis/wording.js";

export { inputsOf, isMadeUp, variable };

export function positive(atom: Atom): AtomLiteral {
  return { kind: "atom", predicate: atom.predicate, terms: atom.terms };
}

export function isTerm(formula: Formula): formula is Term {
  return formula.kind === "variable" || formula.kind === "constant";
}

export function isPositive(literal: Literal): literal is AtomLiteral {
  return literal.kind === "atom";
}

export function isAtom(literal: Literal): literal is AtomLiteral {
  return literal.kind === "atom" || literal.kind === "not";
}

export function nameOf(term: Formula | undefined): string | undefined {
  return term?.kind === "variable" ? term.name : undefined;
}

/** Every node of the formulas, parents first. */
export function nodesOf(formulas: readonly Formula[]): Formula[] {
  const nodes = [...formulas];
  for (const node of nodes) if (!isTerm(node)) for (const argument of node.args) nodes.push(argument);
  return nodes;
}

export function skolemTermsIn(body: readonly Literal[]): Extract<Formula, { kind: "skolem" }>[] {
  if (body.every(isAtom)) return [];
  return nodesOf(body.flatMap(inputsOf)).filter((node) => node.kind === "skolem");
}

/** With repeats. */
export function variablesIn(formulas: readonly Formula[]): string[] {
  const names: string[] = [];
  for (const node of formulas.every(isTerm) ? formulas : nodesOf(formulas))
    if (node.kind === "variable") names.push(node.name);
  return names;
}

/** The variables to which a literal can give a value. */
export function outputsOf(literal: Literal): string[] {
  if (literal.kind === "atom") return variablesIn(literal.terms);
  return "variable" in literal ? [literal.variable] : [];
}

export function boundBy(body: readonly Literal[]): Set<string> {
  const bound = new Set<string>();
  for (const literal of body) for (const name of outputsOf(literal)) bound.add(name);
  return bound;
}

/** The variables that `dom(*)` keeps from being null: all but those that the rule's own Skolem terms fill. */
export function domVariables(body: readonly Literal[]): string[] {
  const matched = boundBy(body.filter(isPositive));
  const named = new Set<string>();
  const namesNull = (node: Formula): boolean => node.kind === "skolem" || named.has(nameOf(node) ?? "");
  for (let known = -1; known < named.size; ) {
    known = named.size;
    for (const literal of body) {
      if (!("variable" in literal) || matched.has(literal.variable)) continue;
      if (nodesOf(inputsOf(literal)).some(namesNull)) named.add(literal.variable);
    }
  }
  return [...boundBy(body)].filter((name) => !named.has(name));
}

/** Whether evaluating the formula can stop the run. */
export function canFail(formula: Formula): boolean {
  if (isTerm(formula)) return false;
  const comparesIds = formula.kind === "binary" && (formula.operator === "==" || formula.operator === "!=");
  return !(comparesIds && formula.args.every(isTerm));
}

export function distinct<Item>(items: Iterable<Item>): Item[] {
  return [...new Set(items)];
}
