import { formulasOf, headAtoms, partsOf } from "../../analysis/formulas.js";
import type { CheckedProgram } from "../../analysis/program.js";
import type { Atom, Rule } from "../../analysis/rules.js";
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

function bodyAtoms(rule: Rule): Atom[] {
  return rule.body.filter((literal) => literal.kind === "atom" || literal.kind === "not") as Atom[];
}

/** An aggregate counts matches, `dom(*)` looks at every variable, and a failed constraint shows its facts. */
function seesWholeFacts(rule: Rule): boolean {
  return rule.head.kind !== "atoms" || rule.body.some(({ kind }) => kind === "aggregate" || kind === "dom");
}

function mentionCounts(rule: Rule): Map<string, number> {
  const formulas = [...headAtoms(rule).flatMap((atom) => atom.terms), ...rule.body.flatMap(formulasOf)];
  const read = formulas.flatMap(partsOf).flatMap((part) => (part.kind === "variable" ? [part.name] : []));
  const defined = rule.body.flatMap((literal) => ("variable" in literal ? [literal.variable] : []));
  const counts = new Map<string, number>();
  for (const name of [...read, ...defined]) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
