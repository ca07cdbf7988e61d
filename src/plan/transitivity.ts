// The pass that makes transitive rules linear.

import type { Atom, AtomLiteral } from "../analysis/rules.js";
import { isPlainRecursion, plainStratum, ruleReads, stratumWrites } from "./access.js";
import { copyRule } from "./conclude.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Draft, Effect, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isPositive, nameOf } from "./terms.js";

/**
 * Makes each rule such as `p(X,Z,L) :- p(X,Y,L), p(Y,Z,L)` linear. What the other rules derive for `p` goes into a
 * relation of steps, and a path then grows by one step, in place of being found once for each point along it.
 */
export function linearise(draft: Draft): Draft {
  return { ...draft, strata: draft.strata.flatMap((stratum) => lineariseStratum(stratum, draft)) };
}

interface Linearised {
  /** The relation of steps. */
  readonly step: string;
  /** Copies the facts that the predicate has at the start into its steps. */
  readonly given: PlanRule;
  /** What stands in place of the transitive rule. */
  readonly growth: readonly PlanRule[];
}

function lineariseStratum(stratum: PlanStratum, catalog: Catalog): PlanStratum[] {
  if (!isPlainRecursion(stratum)) return [stratum];
  const byPredicate = new Map<string, Linearised>();
  const kept: PlanRule[] = [];
  for (const rule of stratum.rules) {
    const second = secondHalf(rule);
    if (!second || byPredicate.has(second.predicate)) kept.push(rule);
    else byPredicate.set(second.predicate, lineariseRule(rule, second, catalog));
  }
  if (byPredicate.size === 0) return [stratum];

  const redirect = (effect: Effect): Effect => {
    if (effect.kind !== "insert") return effect;
    const step = byPredicate.get(effect.atom.predicate)?.step;
    return step === undefined ? effect : { ...effect, atom: { ...effect.atom, predicate: step } };
  };
  const others = kept.map((rule) => ({ ...rule, effects: rule.effects.map(redirect) }));
  const given = [...byPredicate.values()].map((one) => one.given);
  const growth = [...byPredicate.values()].flatMap((one) => one.growth);
  const written = new Set(stratumWrites(stratum));
  return others.some((other) => ruleReads(other).some((name) => written.has(name)))
    ? [plainStratum(given), { ...stratum, rules: [...others, ...growth] }]
    : [plainStratum([...given, ...others]), { ...stratum, rules: growth }];
}

function lineariseRule(rule: PlanRule, second: AtomLiteral, catalog: Catalog): Linearised {
  const { predicate, terms } = second;
  const step = addHelper(catalog, "step", terms.length, predicate);
  const copy = (from: string, to: string): PlanRule =>
    copyRule(rule.origin, { predicate: from, terms }, { predicate: to, terms });
  const body = rule.body.map((literal) => (literal === second ? { ...second, predicate: step } : literal));
  return { step, given: copy(predicate, step), growth: [copy(step, predicate), { ...rule, body }] };
}

/** If the rule says only that its predicate is transitive in two columns: the atom for the second half of a path. */
function secondHalf({ body, effects: [effect, ...more] }: PlanRule): AtomLiteral | undefined {
  if (effect?.kind !== "insert" || more.length > 0 || body.length !== 2) return undefined;
  const halves = body.filter(isPositive).filter((atom) => atom.predicate === effect.atom.predicate);
  if (halves.length !== 2) return undefined;
  const [head, a, b] = [effect.atom, ...halves].map(distinctNames);
  if (!head || !a || !b) return undefined;
  const [[end, ...restOfA], [start, ...restOfB]] = [a, b].map((names) =>
    names.flatMap((name, column) => (name === head[column] ? [] : [column])),
  );
  if (end === undefined || start === undefined || restOfA.length + restOfB.length > 0) return undefined;
  if (start === end || a[end] !== b[start] || head.includes(a[end])) return undefined;
  return halves[start < end ? 1 : 0];
}

function distinctNames({ terms }: Atom): string[] | undefined {
  const names = distinct(terms.flatMap((term) => nameOf(term) ?? []));
  return names.length === terms.length ? names : undefined;
}
