// The pass that pushes constants and known values down into the strata that they are asked of.

import type { Atom, AtomLiteral, Term } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import { isSelfContained, plainStratum, ruleWrites, stratumWrites } from "./access.js";
import { findClosure, linearForm } from "./closure.js";
import { addHelper, type Catalog } from "./helpers.js";
import { magicSets } from "./magic-sets.js";
import { findPivots, isExitRule, type Pivots, pivotTerm } from "./pivots.js";
import type { Draft, PlanRule, PlanStratum } from "./plan.js";
import { canFail, inputsOf, isAtom, isPositive, nameOf, positive, variable } from "./terms.js";

/** An atom that reads a predicate after its stratum. Only facts that join with the atoms `beside` it matter there. */
interface Use {
  readonly atom: Atom;
  readonly beside: readonly AtomLiteral[];
  /** The id of the rule to which the work of finding the demand is put down. */
  readonly origin: number;
}

/** What is known on the way from the last stratum to the first. */
interface Demands {
  readonly draft: Draft;
  /** Predicates of which every fact is needed. */
  readonly whole: Set<string>;
  readonly uses: Map<string, Use[]>;
  /** Relations that more than one stratum writes. */
  readonly shared: ReadonlySet<string>;
  /** Relations that cannot give a demand: the stratum at hand or a later one changes them, or they have time. */
  readonly unfinished: Set<string>;
  /** Demand that comes from constants alone. It is computed first, so that it can reach further down. */
  readonly constantDemand: Map<string, PlanRule[]>;
}

/** A stratum that derives only what is asked for, and the strata that must run just before it. */
interface Restriction {
  readonly before: readonly PlanStratum[];
  readonly stratum: PlanStratum;
}

/**
 * Makes each stratum derive only the facts that later strata ask for, and writes closures in their best form. Of the
 * draft's wanted predicates, those that are not `whole` are read only by explanations and by the `asked` pattern.
 */
export function pushDemand(draft: Draft, whole: readonly string[], asked: Atom | undefined): Draft {
  const writes = draft.strata.map(stratumWrites);
  const [written, shared] = [new Set<string>(), new Set<string>()];
  for (const name of writes.flat()) (written.has(name) ? shared : written).add(name);
  const timed = draft.strata.flatMap((stratum, index) => (stratum.timed ? writes[index] : []));
  const demands: Demands = {
    draft,
    whole: new Set(whole),
    uses: new Map(),
    shared,
    unfinished: new Set(timed),
    constantDemand: new Map(),
  };

  const [wanted, partial, guards] = [new Set(draft.wanted), new Set(draft.partial), new Map<number, AtomLiteral[]>()];
  const reversed: PlanStratum[] = [];
  for (let index = draft.strata.length - 1; index >= 0; index--) {
    for (const name of writes[index]) demands.unfinished.add(name);
    const original = draft.strata[index];
    const origin = original.rules[0]?.origin;
    if (asked && writes[index].includes(asked.predicate))
      append(demands.uses, asked.predicate, { atom: asked, beside: [], origin });
    const closure = original.recursive ? findClosure(original, draft, shared) : undefined;
    const forms = closure ? [0, 1].map((kept) => linearForm(original, closure, kept)) : [original];
    const steps = closure?.before ? [closure.before] : [];
    // A derivation by the user's rules passes through other facts than one by another form of them.
    const isExplained = writes[index].some((name) => draft.wanted.has(name));
    const restriction = restrictionOf(demands, writes[index], isExplained ? [original] : forms);
    const strata = restriction
      ? [...restriction.before, ...(isExplained ? [] : steps), restriction.stratum]
      : [...steps, forms[0]];
    for (const name of restriction ? writes[index] : []) partial.add(name);
    for (const [id, guard] of restriction && isExplained ? guardsIn(restriction.stratum, draft) : []) {
      append(guards, id, guard);
      wanted.add(guard.predicate);
    }
    for (const stratum of strata.reverse()) {
      noteUses(demands, stratum);
      reversed.push(stratum);
    }
  }
  const first = [...demands.constantDemand.values()].map(plainStratum);
  return { ...draft, wanted, partial, guards, strata: [...first, ...reversed.reverse()] };
}

function noteUses({ whole, uses, unfinished }: Demands, stratum: PlanStratum): void {
  for (const name of stratumWrites(stratum)) unfinished.add(name);
  for (const external of stratum.externals) for (const name of external.reads) whole.add(name);
  for (const { body, origin, operator } of stratum.rules) {
    // The two sides of "since" and "until" need not hold together.
    const beside = operator ? [] : body.filter(isPositive);
    for (const atom of body) if (isAtom(atom)) append(uses, atom.predicate, { atom, beside, origin });
  }
}

/** The atoms of demand that were put in front of the user's rules, each with the id of its rule. */
function guardsIn({ rules }: PlanStratum, { helpers }: Catalog): [number, AtomLiteral][] {
  const isDemand = (name: string): boolean => helpers.get(name)?.role === "demand";
  return rules.flatMap((rule): [number, AtomLiteral][] => {
    const [first] = rule.body;
    const isGuarded = first?.kind === "atom" && isDemand(first.predicate) && !ruleWrites(rule).some(isDemand);
    return isGuarded ? [[rule.origin, first]] : [];
  });
}

/** Restricts the most suitable of a stratum's equivalent forms: by a pivot if there is one, or else by magic sets. */
function restrictionOf(
  demands: Demands,
  writes: readonly string[],
  forms: readonly PlanStratum[],
): Restriction | undefined {
  const [stratum] = forms;
  if (writes.some((name) => demands.whole.has(name) || demands.shared.has(name))) return undefined;
  if (!isSelfContained(stratum) || stratum.moves.length > 0) return undefined;
  const uses = writes.flatMap((name) => demands.uses.get(name) ?? []);
  // Outside recursion there is less to gain, so an error that the whole stratum would meet is not traded for it.
  if (!stratum.recursive && (!uses.every((use) => mentionsConstant(demands, use)) || mayFail(stratum)))
    return undefined;
  const choices = forms.flatMap((form) =>
    findPivots(form).flatMap((pivots) => {
      const seeds = uses.map((use) => seedOf(demands, use, use.atom.terms[pivots.get(use.atom.predicate) as number]));
      if (!seeds.every((seed) => seed !== undefined)) return [];
      return [{ form, pivots, seeds, constant: seeds.every((seed) => seed.constant) }];
    }),
  );
  const choice = choices.find(({ constant }) => constant) ?? (stratum.recursive ? choices[0] : undefined);
  if (!choice) {
    const magic = stratum.recursive ? magicSets(stratum, uses, demands.draft) : undefined;
    return magic && { before: [], stratum: magic };
  }

  const demand = addHelper(demands.draft, "demand", 1);
  const rules = choice.seeds.map(
    ({ origin, body, key }): PlanRule => ({
      origin,
      body,
      effects: [{ kind: "insert", atom: { predicate: demand, terms: [key] } }],
    }),
  );
  if (choice.constant) demands.constantDemand.set(demand, rules);
  return {
    before: choice.constant ? [] : [plainStratum(rules)],
    stratum: restrict(choice.form, choice.pivots, demand),
  };
}

function mayFail({ rules, aggregations }: PlanStratum): boolean {
  return aggregations.length > 0 || rules.some((rule) => rule.body.flatMap(inputsOf).some(canFail));
}

function mentionsConstant({ constantDemand }: Demands, { atom, beside }: Use): boolean {
  const isDemand = (literal: AtomLiteral): boolean => constantDemand.has(literal.predicate);
  return atom.terms.some((term) => term.kind === "constant") || beside.some(isDemand);
}

interface Seed {
  readonly origin: number;
  readonly body: readonly AtomLiteral[];
  readonly key: Term;
  readonly constant: boolean;
}

/** A rule body that gives every value which `key` can have in a use. */
function seedOf({ constantDemand, unfinished }: Demands, { beside, origin }: Use, key: Term): Seed | undefined {
  if (key.kind === "constant") return { origin, body: [], key, constant: true };
  const binders = beside.filter(
    (atom) => !unfinished.has(atom.predicate) && atom.terms.some((term) => nameOf(term) === key.name),
  );
  const demanded = binders.find((atom) => constantDemand.has(atom.predicate));
  const binder = demanded ?? binders[0];
  return binder && { origin, body: [binder], key, constant: demanded !== undefined };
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
