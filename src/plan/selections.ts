// The pass that gives recursive atoms with constants relations of their own.

import type { Atom, AtomLiteral } from "../analysis/rules.js";
import { formatValue } from "../core/literal.js";
import { isPlainRecursion, stratumWrites } from "./access.js";
import { copyRule } from "./conclude.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Draft, Effect, PlanRule, PlanStratum } from "./plan.js";
import { isPositive, positive, variable, variablesIn } from "./terms.js";

/** The facts of a predicate that have certain constants, as a relation of their other columns. */
interface Selection {
  readonly origin: number;
  readonly whole: Atom;
  readonly part: Atom;
}

/**
 * Gives a recursive atom with constants, such as `triple(X,"type",C)`, a relation of its own. Joins then index only the
 * rows that they can match, and a head with the same constants finds its duplicates in that narrower relation.
 */
export function separateSelections(draft: Draft): Draft {
  const strata = draft.strata.map((one) => (isPlainRecursion(one) ? withSelections(one, draft) : one));
  return { ...draft, strata };
}

function withSelections(stratum: PlanStratum, catalog: Catalog): PlanStratum {
  const recursive = new Set(stratumWrites(stratum));
  const selections = new Map<string, Selection>();
  for (const { body, origin } of stratum.rules) {
    const atoms = body.filter(isPositive).filter((atom) => recursive.has(atom.predicate));
    // A lone recursive atom always drives its join, and needs no index.
    for (const atom of atoms.length > 1 ? atoms.filter(hasConstant) : []) {
      if (!selections.has(patternOf(atom))) selections.set(patternOf(atom), selectionOf(atom, origin, catalog));
    }
  }
  if (selections.size === 0) return stratum;

  const written = new Set<Selection>();
  const read = (atom: AtomLiteral): AtomLiteral => {
    const selection = selections.get(patternOf(atom));
    return selection ? positive(narrowed(atom, selection.part.predicate)) : atom;
  };
  const write = (effect: Effect): Effect => {
    const selection = effect.kind === "insert" && selections.get(patternOf(effect.atom));
    if (!selection) return effect;
    written.add(selection);
    return { kind: "insert", atom: narrowed(effect.atom, selection.part.predicate) };
  };
  const rules = stratum.rules.map(
    (rule): PlanRule => ({
      ...rule,
      body: rule.body.map((literal) => (isPositive(literal) ? read(literal) : literal)),
      effects: rule.effects.map(write),
    }),
  );
  const taking = [...selections.values()].map(({ origin, whole, part }) => copyRule(origin, whole, part));
  const giving = [...written].map(({ origin, whole, part }) => copyRule(origin, part, whole));
  return { ...stratum, rules: [...taking, ...rules, ...giving] };
}

function selectionOf({ predicate, terms }: Atom, origin: number, catalog: Catalog): Selection {
  const whole = {
    predicate,
    terms: terms.map((term, at) => (term.kind === "constant" ? term : variable(`C${at + 1}`))),
  };
  const part = narrowed(whole, addHelper(catalog, "selection", variablesIn(terms).length, predicate));
  return { origin, whole, part };
}

function narrowed({ terms }: Atom, predicate: string): Atom {
  return { predicate, terms: terms.filter((term) => term.kind === "variable") };
}

function hasConstant({ terms }: Atom): boolean {
  return terms.some((term) => term.kind === "constant");
}

function patternOf({ predicate, terms }: Atom): string {
  return `${predicate}(${terms.map((term) => (term.kind === "constant" ? formatValue(term.value) : "_"))})`;
}
