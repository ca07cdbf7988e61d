// Divides a plan into the stages that a session brings up to date one at a time.

import { append } from "../core/lists.js";
import { mergesNulls, stratumReads, stratumWrites } from "./access.js";
import { addHelper, type Catalog } from "./helpers.js";
import type { Effect, Plan, PlanLiteral, PlanRule, PlanStratum } from "./plan.js";
import { distinct, isAtom, skolemTermsIn } from "./terms.js";

/** Strata that are brought up to date together. No other stage writes its relations. */
export interface Stage {
  /** Usually one. The numbers in a deepening count from the first of these. */
  readonly strata: readonly PlanStratum[];
  /** The relations that it reads and does not write, bases included. */
  readonly inputs: readonly string[];
  readonly writes: readonly string[];
  /** For each predicate that it writes, the relations with the facts that the predicate has before the rules run. */
  readonly bases: ReadonlyMap<string, readonly string[]>;
}

export interface StagedPlan {
  /** It has the arities of the bases too. */
  readonly plan: Plan;
  readonly stages: readonly Stage[];
  /** For each predicate that rules derive, the relation that keeps its given facts apart. */
  readonly givenNames: ReadonlyMap<string, string>;
}

/** Divides a plan that frees nothing into stages, each of which can be emptied and evaluated again by itself. */
export function planStages(plan: Plan): StagedPlan {
  const catalog: Catalog = { arities: new Map(plan.arities), helpers: new Map(plan.helpers) };
  const groups = groupStrata(plan.strata);
  const owners = new Map(groups.flatMap((group, at) => group.flatMap(changedBy).map((name) => [name, at] as const)));
  const allBases = new Map<string, string[]>();
  const addBase = (name: string): string => {
    const base = addHelper(catalog, "base", catalog.arities.get(name), name);
    append(allBases, name, base);
    return base;
  };
  const derived = [...owners.keys()].filter((name) => plan.given.has(name));
  const givenNames = new Map(derived.map((name) => [name, addBase(name)]));

  const stages = groups.map((group, at): Stage => {
    // A second head may belong to a later stage, for which its facts are then a base.
    const foreign = distinct(group.flatMap(changedBy)).filter((name) => owners.get(name) !== at);
    const renaming = new Map(foreign.map((name) => [name, addBase(name)]));
    // Before its own stage, a predicate has only its given facts.
    const early = distinct(group.flatMap(stratumReads)).filter((name) => (owners.get(name) ?? at) > at);
    const sources = new Map(early.map((name) => [name, givenNames.get(name) ?? name]));
    const strata = foreign.length + early.length > 0 ? group.map((one) => renamed(one, renaming, sources)) : group;
    const writes = new Set(strata.flatMap(changedBy));
    const bases = new Map([...writes].map((name) => [name, allBases.get(name) ?? []]));
    const reads = distinct([...strata.flatMap(stratumReads), ...[...bases.values()].flat()]);
    return { strata, inputs: reads.filter((name) => !writes.has(name)), writes: [...writes], bases };
  });
  return { plan: { ...plan, ...catalog }, stages, givenNames };
}

function changedBy(stratum: PlanStratum): string[] {
  return [...stratumWrites(stratum), ...stratum.moves.map((move) => move.from)];
}

/** Joins the strata that a deepening runs again, and those that share a relation in a way that no renaming undoes. */
function groupStrata(strata: readonly PlanStratum[]): PlanStratum[][] {
  const firstToNeedWhole = new Map<string, number>();
  const written = new Set<string>();
  const starts: number[] = [];
  strata.forEach((stratum, index) => {
    const changed = changedBy(stratum);
    const tied = [...(stratum.deepening?.strata ?? []), ...changed.map((name) => firstToNeedWhole.get(name) ?? index)];
    const first = tied.reduce((least, other) => Math.min(least, other), index);
    starts.push(index);
    while (starts[starts.length - 1] > first) starts.pop();

    for (const name of changed) written.add(name);
    const needsWhole = [...stratumReads(stratum).filter((name) => written.has(name)), ...changedOtherwise(stratum)];
    for (const name of needsWhole) if (!firstToNeedWhole.has(name)) firstToNeedWhole.set(name, index);
  });
  return starts.map((start, at) =>
    strata.slice(start, starts[at + 1]).map((stratum) => {
      const { deepening } = stratum;
      if (!deepening) return stratum;
      return { ...stratum, deepening: { ...deepening, strata: deepening.strata.map((index) => index - start) } };
    }),
  );
}

/** The relations that a stratum changes by other means than a rule's head. */
function changedOtherwise(stratum: PlanStratum): string[] {
  const rules = stratum.rules.map((rule) => ({ ...rule, effects: rule.effects.filter((e) => e.kind !== "insert") }));
  return changedBy({ ...stratum, rules });
}

function renamed(
  stratum: PlanStratum,
  heads: ReadonlyMap<string, string>,
  bodies: ReadonlyMap<string, string>,
): PlanStratum {
  const head = (name: string): string => heads.get(name) ?? name;
  const inEffect = (effect: Effect): Effect =>
    effect.kind === "insert" ? { ...effect, atom: { ...effect.atom, predicate: head(effect.atom.predicate) } } : effect;
  const inBody = (literal: PlanLiteral): PlanLiteral =>
    isAtom(literal) ? { ...literal, predicate: bodies.get(literal.predicate) ?? literal.predicate } : literal;
  const rules = stratum.rules.map((rule) => ({
    ...rule,
    body: rule.body.map(inBody),
    effects: rule.effects.map(inEffect),
  }));
  return { ...stratum, rules, rederived: stratum.rederived.map(head), sharding: undefined };
}

export function hasEquality({ strata }: Stage): boolean {
  return strata.some(mergesNulls);
}

/** An expression counts too, since a function of a null is a null. */
export function canMakeNulls(stage: Stage): boolean {
  const makesNulls = (rule: PlanRule): boolean =>
    rule.invention !== undefined ||
    rule.body.some((literal) => "formula" in literal) ||
    skolemTermsIn(rule.body).length > 0;
  return (
    hasEquality(stage) || stage.strata.some(({ rules, externals }) => externals.length > 0 || rules.some(makesNulls))
  );
}
