import type { Atom, AtomLiteral, Formula, Literal, Rule, Variable } from "./rules.js";

/** The formula itself and all that is inside it. */
export function partsOf(formula: Formula): Formula[] {
  const parts = [formula];
  for (const part of parts) if ("args" in part) for (const arg of part.args) parts.push(arg);
  return parts;
}

/** The distinct variables of some formulas. */
export function variablesOf(formulas: readonly Formula[]): string[] {
  const names = new Set<string>();
  for (const formula of formulas) {
    if (formula.kind === "variable") names.add(formula.name);
    else for (const part of partsOf(formula)) if (part.kind === "variable") names.add(part.name);
  }
  return [...names];
}

/** What a literal reads; for an atom, its terms. */
export function formulasOf(literal: Literal): readonly Formula[] {
  switch (literal.kind) {
    case "atom":
    case "not":
      return literal.terms;
    case "condition":
      return [literal.test];
    case "assignment":
    case "explode":
      return [literal.formula];
    case "aggregate":
      return [...(literal.argument ? [literal.argument] : []), ...(literal.contributors ?? [])];
    case "dom":
      return [];
  }
}

export function variable(name: string): Variable {
  return { kind: "variable", name };
}

export function equalityTest(left: Formula, right: Formula): Literal {
  return { kind: "condition", test: { kind: "binary", operator: "==", args: [left, right] } };
}

export function headAtoms(rule: Rule): readonly Atom[] {
  return rule.head.kind === "atoms" ? rule.head.atoms : [];
}

export function positiveAtoms(rule: Pick<Rule, "body">): AtomLiteral[] {
  return rule.body.filter((literal): literal is AtomLiteral => literal.kind === "atom");
}

/** The variables of the positive atoms. */
export function matchedVariables(rule: Pick<Rule, "body">): string[] {
  // Every rule is asked several times, and flatMap is slow.
  const names = new Set<string>();
  for (const literal of rule.body) {
    if (literal.kind === "atom") for (const term of literal.terms) if (term.kind === "variable") names.add(term.name);
  }
  return [...names];
}

export type Definition = Extract<Literal, { readonly variable: string }>;

/** The literals that give a variable its value, each after those that it needs. */
export function definitionsOf(rule: Pick<Rule, "body">): Definition[] {
  const pending = new Map<string, Definition>();
  for (const literal of rule.body) if ("variable" in literal) pending.set(literal.variable, literal);
  if (pending.size === 0) return [];
  for (const name of matchedVariables(rule)) pending.delete(name);
  const ordered: Definition[] = [];
  const entered = new Set<string>();
  const stack = [...pending.keys()];
  while (stack.length > 0) {
    const name = stack[stack.length - 1];
    const definition = pending.get(name);
    if (definition && !entered.has(name)) {
      entered.add(name);
      for (const needed of variablesOf(formulasOf(definition))) if (!entered.has(needed)) stack.push(needed);
      continue;
    }
    stack.pop();
    if (definition) ordered.push(definition);
    pending.delete(name);
  }
  return ordered;
}

export function hasAggregate(rule: Pick<Rule, "body">): boolean {
  return rule.body.some((literal) => literal.kind === "aggregate");
}

/** The variables whose value is an aggregate's, or is computed from one. */
export function aggregatedVariables(rule: Pick<Rule, "body">): Set<string> {
  const names = new Set<string>();
  if (!hasAggregate(rule)) return names;
  for (const definition of definitionsOf(rule)) {
    const inputs = variablesOf(formulasOf(definition));
    if (definition.kind === "aggregate" || inputs.some((name) => names.has(name))) names.add(definition.variable);
  }
  return names;
}

/** The variables by which a rule's aggregates are grouped. */
export function groupOf(rule: Rule): string[] {
  const aggregated = aggregatedVariables(rule);
  return rule.frontier.filter((name) => !aggregated.has(name));
}
