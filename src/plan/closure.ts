// Recognises a transitive closure, and writes it from either end.

import type { Atom } from "../analysis/rules.js";
import { isSelfContained, plainStratum, ruleReads } from "./access.js";
import { addHelper } from "./helpers.js";
import type { Draft, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isPositive, nameOf, positive, variable } from "./terms.js";

/** A stratum that computes the transitive closure of `step`, and nothing else. */
export interface Closure {
  readonly predicate: string;
  readonly step: string;
  readonly origin: number;
  /** The rule that makes each step a path. */
  readonly exitOrigin: number;
  /** The stratum that fills `step`, if no predicate of the user's is that relation. */
  readonly before?: PlanStratum;
}

/**
 * Recognises a closure in any of its three forms: extending paths at the front, at the back, or joining two paths. All
 * give the same facts, so the planner may choose the one that suits the query.
 */
export function findClosure(stratum: PlanStratum, draft: Draft, filled: ReadonlySet<string>): Closure | undefined {
  const [predicate] = stratum.predicates;
  if (stratum.predicates.length !== 1 || draft.given.has(predicate) || filled.has(predicate)) return undefined;
  if (!isSelfContained(stratum) || stratum.aggregations.length > 0) return undefined;
  if (stratum.rules.some((rule) => rule.effects.length !== 1)) return undefined;
  const recursive = stratum.rules.filter((rule) => ruleReads(rule).includes(predicate));
  const exits = stratum.rules.filter((rule) => !recursive.includes(rule));
  const links = recursive.length === 1 ? composedBy(recursive[0]) : undefined;
  if (!links || exits.length === 0) return undefined;

  const { origin } = recursive[0];
  const other = links.find((name) => name !== predicate);
  const copied = exits.length === 1 ? copiedBy(exits[0]) : undefined;
  if (copied && (other === undefined || other === copied))
    return { predicate, step: copied, origin, exitOrigin: exits[0].origin };
  if (other !== undefined) return undefined;
  const step = addHelper(draft, "step", 2, predicate);
  const rules = exits.map(
    (rule): PlanRule => ({ ...rule, effects: [{ kind: "insert", atom: { ...headOf(rule), predicate: step } }] }),
  );
  return { predicate, step, origin, exitOrigin: origin, before: plainStratum(rules) };
}

/** The closure as a linear recursion that passes the given column through. */
export function linearForm(
  stratum: PlanStratum,
  { predicate, step, origin, exitOrigin }: Closure,
  kept: number,
): PlanStratum {
  const pair = (name: string, from: string, to: string): Atom => ({
    predicate: name,
    terms: [variable(from), variable(to)],
  });
  const [first, second] = kept === 0 ? [predicate, step] : [step, predicate];
  const rule = (...body: Atom[]): PlanRule => ({
    origin,
    body: body.map(positive),
    effects: [{ kind: "insert", atom: pair(predicate, "From", "To") }],
  });
  const rules = [
    { ...rule(pair(step, "From", "To")), origin: exitOrigin },
    rule(pair(first, "From", "Via"), pair(second, "Via", "To")),
  ];
  return { ...stratum, rules };
}

function headOf({ effects: [effect] }: PlanRule): Atom {
  return (effect as { atom: Atom }).atom;
}

/** The two different variables of a binary atom. */
function endsOf({ terms }: Atom): string[] | undefined {
  const names = distinct(terms.flatMap((term) => nameOf(term) ?? []));
  return terms.length === 2 && names.length === 2 ? names : undefined;
}

/** `e` for `p(X,Y) :- e(X,Y)`. */
function copiedBy(rule: PlanRule): string | undefined {
  const [atom] = rule.body;
  if (rule.body.length !== 1 || !isPositive(atom)) return undefined;
  const ends = endsOf(atom);
  return ends && `${ends}` === `${endsOf(headOf(rule))}` ? atom.predicate : undefined;
}

/** `[a, b]` for `p(X,Z) :- a(X,Y), b(Y,Z)`, in either order. */
function composedBy(rule: PlanRule): string[] | undefined {
  const atoms = rule.body.filter(isPositive);
  const [from, to] = endsOf(headOf(rule)) ?? [];
  if (rule.body.length !== 2 || atoms.length !== 2 || from === undefined) return undefined;
  const first = atoms.find((atom) => endsOf(atom)?.[0] === from);
  const via = first && endsOf(first)?.[1];
  const second = atoms.find((atom) => atom !== first && `${endsOf(atom)}` === `${via},${to}`);
  return first && second && via !== to ? [first.predicate, second.predicate] : undefined;
}
