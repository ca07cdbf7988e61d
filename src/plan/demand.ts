import type { AtomLiteral, Term } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import { isSelfContained, plainStratum, stratumWrites } from "./access.js";
import { findClosure, linearForm } from "./closure.js";
import { magicSets } from "./magic-sets.js";
import { findPivots, isExitRule, type Pivots, pivotTerm } from "./pivots.js";
import type { Draft, PlanRule, PlanStratum } from "./plan.js";
import { canFail, inputsOf, isAtom, isPositive, nameOf, positive, variable } from "./terms.js";

/** An atom of a later stratum that reads the predicate in question. */
export interface Use {
  readonly atom: AtomLiteral;
  readonly rule: PlanRule;
}

interface Pushing {
  readonly draft: Draft;
  /** Predicates of which every fact is needed. */
  readonly whole: Set<string>;
  readonly uses: Map<string, Use[]>;
  /** Relations that the stratum at hand or a later one changes. */
  readonly unfinished: Set<string>;
  /** Demand that comes from constants alone. It is computed first, so that it can reach further down. */
  readonly constantDemand: Map<string, PlanRule[]>;
}

/** Makes each stratum derive only the facts that later strata ask for, and writes closures in their best form. */
export function pushDemand(draft: Draft): Draft {
  const pushing: Pushing = {
    draft,
    whole: new Set(draft.wanted),
    uses: new Map(),
    unfinished: new Set(),
    constantDemand: new Map(),
  };
  const writes = draft.strata.map(stratumWrites);
  const writtenTwice = new Set<string>();
  const written = new Set<string>();
  for (const name of writes.flat()) (written.has(name) ? writtenTwice : written).add(name);

  const reversed: PlanStratum[] = [];
  for (let index = draft.strata.length - 1; index >= 0; index--) {
    const mayRestrict = !writes[index].some((name) => pushing.whole.has(name) || writtenTwice.has(name));
    for (const name of writes[index]) pushing.unfinished.add(name);
    for (const stratum of rewrite(pushing, draft.strata[index], mayRestrict, writtenTwice).reverse()) {
      noteUses(pushing, stratum);
      for (const name of stratumWrites(stratum)) pushing.unfinished.add(name);
      reversed.push(stratum);
    }
  }
  const first = [...pushing.constantDemand.values()].map(plainStratum);
  return { ...draft, strata: [...first, ...reversed.reverse()] };
}

function noteUses({ whole, uses }: Pushing, stratum: PlanStratum): void {
  for (const external of stratum.externals) for (const name of external.reads) whole.add(name);
  for (const rule of stratum.rules) {
    for (const atom of rule.body) if (isAtom(atom)) append(uses, atom.predicate, { atom, rule });
  }
}

function rewrite(pushing: Pushing, stratum: PlanStratum, mayRestrict: boolean, filled: Set<string>): PlanStratum[] {
  const closure = stratum.recursive ? findClosure(stratum, pushing.draft, filled) : undefined;
  const forms = closure ? [0, 1].map((kept) => linearForm(stratum, closure, kept)) : [stratum];
  const before = closure?.before ? [closure.before] : [];
  if (closure?.before) pushing.draft.arities.set(closure.step, 2);
  if (!mayRestrict || !isSelfContained(stratum) || stratum.moves.length > 0) return [...before, forms[0]];

  const uses = stratumWrites(stratum).flatMap((name) => pushing.uses.get(name) ?? []);
  // Outside recursion there is less to gain, so an error that the whole stratum would meet is not traded for it.
  if (!stratum.recursive && (!uses.every((use) => mentionsConstant(pushing, use)) || mayFail(stratum))) return forms;
  const choices = forms.flatMap((form) =>
    findPivots(form).flatMap((pivots) => {
      const seeds = uses.map((use) => seedOf(pushing, use, use.atom.terms[pivots.get(use.atom.predicate) as number]));
      if (!seeds.every((seed) => seed !== undefined)) return [];
      return [{ form, pivots, seeds, constant: seeds.every((seed) => seed.constant) }];
    }),
  );
  const choice = choices.find(({ constant }) => constant) ?? (stratum.recursive ? choices[0] : undefined);
  if (!choice) return [...before, (stratum.recursive && magicSets(forms[0], uses, pushing.draft.arities)) || forms[0]];

  const demand = `demand#${pushing.draft.arities.size}`;
  pushing.draft.arities.set(demand, 1);
  const rules = choice.seeds.map(
    ({ origin, body, key }): PlanRule => ({
      origin,
      body,
      effects: [{ kind: "insert", atom: { predicate: demand, terms: [key] } }],
    }),
  );
  const restricted = restrict(choice.form, choice.pivots, demand);
  if (!choice.constant) return [plainStratum(rules), ...before, restricted];
  pushing.constantDemand.set(demand, rules);
  return [...before, restricted];
}

function mayFail({ rules, aggregations }: PlanStratum): boolean {
  return aggregations.length > 0 || rules.some((rule) => rule.body.flatMap(inputsOf).some(canFail));
}

function mentionsConstant({ constantDemand }: Pushing, { atom, rule }: Use): boolean {
  const isDemand = (literal: AtomLiteral): boolean => constantDemand.has(literal.predicate);
  return atom.terms.some((term) => term.kind === "constant") || rule.body.filter(isPositive).some(isDemand);
}

interface Seed {
  readonly origin: number;
  readonly body: readonly AtomLiteral[];
  readonly key: Term;
  readonly constant: boolean;
}

/** A rule body that gives every value which `key` can have in a use. */
function seedOf({ constantDemand, unfinished }: Pushing, { rule }: Use, key: Term): Seed | undefined {
  if (key.kind === "constant") return { origin: rule.origin, body: [], key, constant: true };
  const binders = rule.body
    .filter(isPositive)
    .filter((atom) => !unfinished.has(atom.predicate) && atom.terms.some((term) => nameOf(term) === key.name));
  const demanded = binders.find((atom) => constantDemand.has(atom.predicate));
  const binder = demanded ?? binders[0];
  return binder && { origin: rule.origin, body: [binder], key, constant: demanded !== undefined };
}

/** The pivot's value passes through every other rule, so the exit rules alone need the filter. */
function restrict(stratum: PlanStratum, pivots: Pivots, demand: string): PlanStratum {
  const rules = stratum.rules.map((rule) => {
    if (!isExitRule(rule, pivots)) return rule;
    const key = pivotTerm(stratum, rule, pivots);
    const isMatched = rule.body.some((atom) => isPositive(atom) && atom.terms.some((t) => nameOf(t) === nameOf(key)));
    if (key.kind === "constant" || !isMatched) return rule;
    return { ...rule, body: [positive({ predicate: demand, terms: [variable(key.name)] }), ...rule.body] };
  });
  return { ...stratum, rules };
}
