// The magic-sets rewriting, for a recursion that passes no column through unchanged.

import type { Atom, AtomLiteral, Term } from "../analysis/rules.js";
import { ruleWrites } from "./access.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { PlanRule, PlanStratum } from "./plan.js";
import { boundBy, isPositive, positive, variablesIn } from "./terms.js";

// Each binding pattern repeats its predicate's rules, so many patterns cost more than they save.
const MAX_PATTERNS = 8;

interface Pattern {
  readonly predicate: string;
  readonly columns: readonly number[];
  /** The relation of the values that are asked for in those columns. */
  readonly demand: string;
}

/**
 * The magic-sets rewriting of a recursive stratum whose every use has constants: each rule fires only for facts that
 * somebody asks for, and asks in turn for its own recursive atoms. Undefined if some atom would be asked for whole.
 */
export function magicSets(
  stratum: PlanStratum,
  uses: readonly { readonly atom: Atom; readonly origin: number }[],
  catalog: Catalog,
): PlanStratum | undefined {
  if (stratum.aggregations.length > 0) return undefined;
  const own = new Set(stratum.rules.flatMap(ruleWrites));
  const patterns = new Map<string, Pattern>();
  const rules: PlanRule[] = [];
  const ask = (atom: Atom, origin: number, body: readonly AtomLiteral[]): boolean => {
    const bound = boundBy(body);
    const columns = atom.terms.flatMap((term, column) => (isBound(term, bound) ? [column] : []));
    const key = `${atom.predicate} ${columns}`;
    const demand = patterns.get(key)?.demand ?? addHelper(catalog, "demand", columns.length, atom.predicate);
    patterns.set(key, { predicate: atom.predicate, columns, demand });
    const asked = { predicate: demand, terms: columns.map((column) => atom.terms[column]) };
    rules.push({ origin, body, effects: [{ kind: "insert", atom: asked }] });
    return columns.length > 0 && patterns.size <= MAX_PATTERNS;
  };

  if (!uses.every(({ atom, origin }) => ask(atom, origin, []))) return undefined;
  for (const { predicate, columns, demand } of patterns.values()) {
    for (const rule of stratum.rules) {
      for (const effect of rule.effects) {
        if (effect.kind !== "insert" || effect.atom.predicate !== predicate) continue;
        const guard = positive({ predicate: demand, terms: columns.map((column) => effect.atom.terms[column]) });
        const matched = boundBy(rule.body.filter(isPositive));
        if (!guard.terms.every((term) => isBound(term, matched))) return undefined;
        const passed = [guard];
        for (const atom of inBindingOrder(rule.body.filter(isPositive), guard, own)) {
          if (own.has(atom.predicate) && !ask(atom, rule.origin, [...passed])) return undefined;
          if (sharesVariable(atom, boundBy(passed))) passed.push(atom);
        }
        rules.push({ ...rule, body: [guard, ...rule.body], effects: [effect] });
      }
    }
  }
  return { ...stratum, rules };
}

function isBound(term: Term, bound: ReadonlySet<string>): boolean {
  return term.kind === "constant" || bound.has(term.name);
}

function sharesVariable(atom: Atom, bound: ReadonlySet<string>): boolean {
  return variablesIn(atom.terms).some((name) => bound.has(name));
}

/** Atoms in an order that passes values on: connected ones first, and finished predicates before recursive ones. */
function inBindingOrder(atoms: readonly AtomLiteral[], guard: AtomLiteral, own: ReadonlySet<string>): AtomLiteral[] {
  const left = new Set(atoms);
  const bound = boundBy([guard]);
  const order: AtomLiteral[] = [];
  while (left.size > 0) {
    const connected = [...left].filter((atom) => sharesVariable(atom, bound));
    const next = connected.find((atom) => !own.has(atom.predicate)) ?? connected[0] ?? [...left][0];
    if (connected.length > 0) for (const name of variablesIn(next.terms)) bound.add(name);
    left.delete(next);
    order.push(next);
  }
  return order;
}
