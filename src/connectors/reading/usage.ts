import type { CheckedProgram } from "../../analysis/program.js";
import type { Atom, Formula, Literal, Rule } from "../../analysis/rules.js";
import type { Value } from "../../core/value.js";

/** What the rules can see of one position of a predicate. */
export interface PositionUse {
  /** Whether some rule depends on the value there. */
  used: boolean;
  /** The constants that the atoms have there, or undefined if some atom has a variable. */
  constants: Value[] | undefined;
}

/** For each predicate that may be read in part, its positions. Every other predicate must be read whole. */
export function usageOf(
  program: CheckedProgram,
  candidates: ReadonlySet<string>,
): ReadonlyMap<string, readonly PositionUse[]> {
  const usage = new Map<string, PositionUse[]>();
  const whole = new Set(program.strata.flatMap((stratum) => stratum.externals.flatMap((external) => external.reads)));
  for (const rule of program.rules) {
    for (const atom of headAtoms(rule)) whole.add(atom.predicate);
    const atoms = bodyAtoms(rule).filter((atom) => candidates.has(atom.predicate));
    if (atoms.length === 0) continue;
    const mentions = mentionCounts(rule);
    for (const atom of atoms) {
      const positions = usage.get(atom.predicate) ?? atom.terms.map(() => ({ used: false, constants: [] }));
      usage.set(atom.predicate, positions);
      atom.terms.forEach((term, at) => {
        const position: PositionUse = positions[at];
        if (term.kind === "constant") position.constants?.push(term.value);
        else position.constants = undefined;
        position.used ||= term.kind === "constant" || seesWholeFacts(rule) || mentions.get(term.name) !== 1;
      });
    }
  }
  for (const name of whole) usage.delete(name);
  return usage;
}

export function headAtoms(rule: Rule): readonly Atom[] {
  return rule.head.kind === "atoms" ? rule.head.atoms : [];
}

function bodyAtoms(rule: Rule): Atom[] {
  return rule.body.filter((literal) => literal.kind === "atom" || literal.kind === "not") as Atom[];
}

/** An aggregate counts matches, `dom(*)` looks at every variable, and a failed constraint shows its facts. */
function seesWholeFacts(rule: Rule): boolean {
  return rule.head.kind !== "atoms" || rule.body.some(({ kind }) => kind === "aggregate" || kind === "dom");
}

function mentionCounts(rule: Rule): Map<string, number> {
  const counts = new Map<string, number>();
  const visit = (formula: Formula): void => {
    if (formula.kind === "variable") counts.set(formula.name, (counts.get(formula.name) ?? 0) + 1);
    else if (formula.kind !== "constant") formula.args.forEach(visit);
  };
  for (const atom of headAtoms(rule)) atom.terms.forEach(visit);
  for (const literal of rule.body) formulasOf(literal).forEach(visit);
  return counts;
}

function formulasOf(literal: Literal): readonly Formula[] {
  switch (literal.kind) {
    case "atom":
    case "not":
      return literal.terms;
    case "condition":
      return [literal.test];
    case "assignment":
    case "explode":
      return [{ kind: "variable", name: literal.variable }, literal.formula];
    case "aggregate":
    case "dom":
      return [];
  }
}
