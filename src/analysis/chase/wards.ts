import { definitionsOf, formulasOf, matchedVariables, partsOf, positiveAtoms, variablesOf } from "../formulas.js";
import type { Formula, Literal, Rule } from "../rules.js";

/** Whether a variable of the rule at hand can hold the nulls in question. */
export type HoldsNull = (variable: string) => boolean;

/** Why a rule has no ward. */
export interface MissingWard {
  readonly dangerous: readonly string[];
  /** The harmful variables on which the one atom that has them all is joined. Empty if no atom has them all. */
  readonly shared: readonly string[];
}

/**
 * A variable of the body's atoms is harmful if it can hold a null, and dangerous if it also reaches the head. A ward is
 * an atom that has all the dangerous variables and shares no harmful one with the rest of the body.
 */
export function missingWard(rule: Rule, isHarmful: HoldsNull): MissingWard | undefined {
  const atoms = positiveAtoms(rule);
  if (atoms.length < 2 || rule.head.kind !== "atoms") return undefined;
  const sourcesOf = sourceFinder(rule, isHarmful);
  const dangerous = sourcesOf(rule.frontier);
  if (dangerous.length === 0) return undefined;
  const joined = joinedVariables(rule);
  const comparisons = comparedSides(rule).map(([left, right]) => sourcesOf(variablesOf([left, right])));
  let shared: string[] = [];
  for (const atom of atoms) {
    const inside = new Set(variablesOf(atom.terms));
    if (!dangerous.every((name) => inside.has(name))) continue;
    const compared = new Set(comparisons.filter((names) => names.some((name) => !inside.has(name))).flat());
    shared = [...inside].filter((name) => isHarmful(name) && (joined.has(name) || compared.has(name)));
    if (shared.length === 0) return undefined;
  }
  return { dangerous, shared };
}

/** The number of variables on which a rule joins endless nulls: in two atoms, with `==`, or through a Skolem term. */
export function harmfulJoinCount(rule: Rule, isEndless: HoldsNull, isSharedSkolem: (name: string) => boolean): number {
  if (rule.body.every((literal) => literal.kind === "atom")) return [...joinedVariables(rule)].filter(isEndless).length;
  const skolems = rule.body
    .flatMap(formulasOf)
    .flatMap(partsOf)
    .filter((part) => part.kind === "skolem" && isSharedSkolem(part.name));
  const linked = variablesOf([...comparedSides(rule).flat(), ...skolems]);
  return sourceFinder(rule, isEndless)([...joinedVariables(rule), ...linked]).length;
}

/** Traces variables back through assignments to those of the atoms that gave them their nulls. */
function sourceFinder(rule: Rule, holdsNull: HoldsNull): (names: readonly string[]) => string[] {
  const matched = new Set(matchedVariables(rule));
  const inputs = new Map(
    definitionsOf(rule).map((definition) => [definition.variable, variablesOf(formulasOf(definition))]),
  );
  return (names) => {
    const reached = new Set(names.filter(holdsNull));
    for (const name of reached) for (const input of inputs.get(name) ?? []) if (holdsNull(input)) reached.add(input);
    return [...reached].filter((name) => matched.has(name));
  };
}

/** The variables that stand in more than one positive atom. */
export function joinedVariables(rule: Rule): Set<string> {
  const firstAtoms = new Map<string, Literal>();
  const joined = new Set<string>();
  for (const atom of rule.body) {
    if (atom.kind !== "atom") continue;
    for (const term of atom.terms) {
      if (term.kind !== "variable") continue;
      if (!firstAtoms.has(term.name)) firstAtoms.set(term.name, atom);
      else if (firstAtoms.get(term.name) !== atom) joined.add(term.name);
    }
  }
  return joined;
}

/** The two sides of each `==`, and of each expression that stood in an atom. */
function comparedSides(rule: Rule): (readonly [Formula, Formula])[] {
  const matched = new Set(matchedVariables(rule));
  return rule.body.flatMap((literal): (readonly [Formula, Formula])[] => {
    if (literal.kind === "assignment" && matched.has(literal.variable))
      return [[{ kind: "variable", name: literal.variable }, literal.formula]];
    if (literal.kind !== "condition") return [];
    return partsOf(literal.test).flatMap((part) =>
      part.kind === "binary" && part.operator === "==" ? [part.args] : [],
    );
  });
}
