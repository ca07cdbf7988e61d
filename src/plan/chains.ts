// The pass that splits long chains of atoms in a recursion.

import type { AtomLiteral } from "../analysis/rules.js";
import { isPlainRecursion, stratumWrites } from "./access.js";
import { findCarrier } from "./carrier.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Draft, PlanRule } from "./plan.js";
import { boundBy, isPositive, nameOf, positive, variable, variablesIn } from "./terms.js";

// Each split looks at all the rest of the body, so the work on a longer one would be out of all proportion.
const MAX_LITERALS = 32;

/**
 * Splits a rule such as `h(X,Y) :- a(X,Z), b(Z,W), c(W,Y)`, where `c` and another atom are recursive, after `b`. The
 * pairs of `X` and `W` get a relation of their own, so each meets `c` once and not once for every `Z` between them.
 */
export function splitChains(draft: Draft): Draft {
  const strata = draft.strata.map((stratum) => {
    if (!isPlainRecursion(stratum)) return stratum;
    const recursive = new Set(stratumWrites(stratum));
    return { ...stratum, rules: stratum.rules.flatMap((rule) => split(rule, recursive, draft)) };
  });
  return { ...draft, strata };
}

function split(rule: PlanRule, recursive: ReadonlySet<string>, catalog: Catalog): PlanRule[] {
  if (rule.body.length > MAX_LITERALS) return [rule];
  const carrier = findCarrier(rule);
  const start = nameOf(carrier?.head.terms[0]);
  if (!carrier || !start || start === carrier.key || !recursive.has(carrier.atom.predicate)) return [rule];
  const rest = rule.body.filter((literal) => literal !== carrier.atom);
  const atoms = rest.filter(isPositive);
  const dropsVariable = boundBy(atoms).size > 2;
  const isRecursive = atoms.some((atom) => recursive.has(atom.predicate));
  if (atoms.length < 2 || !dropsVariable || !isRecursive || !areConnected(atoms)) return [rule];

  const link = { predicate: addHelper(catalog, "link", 2), terms: [variable(start), variable(carrier.key)] };
  return [
    ...split({ ...rule, body: rest, effects: [{ kind: "insert", atom: link }] }, recursive, catalog),
    { ...rule, body: [positive(link), carrier.atom] },
  ];
}

function areConnected([first, ...others]: readonly AtomLiteral[]): boolean {
  const reached = new Set([first]);
  for (const atom of reached) {
    const names = variablesIn(atom.terms);
    for (const other of others) if (variablesIn(other.terms).some((name) => names.includes(name))) reached.add(other);
  }
  return reached.size === others.length + 1;
}
