import { aggregateNamed } from "../../functions/table.js";
import { stratumReads, stratumWrites } from "../../plan/access.js";
import type { Aggregation, Effect, PlanRule, PlanStratum } from "../../plan/plan.js";
import { isAtom, isPositive } from "../../plan/terms.js";
import { inferredRules } from "../../plan/types.js";
import { refusing } from "../refusals.js";
import type { Input } from "../sql/input.js";
import { type Matches, matchesOf } from "../sql/matches.js";
import { contributionCells, Totals, totalsAsContribution } from "../sql/totals.js";
import { columnsOf, type SqlValue } from "../sql/values.js";
import type { Relation } from "./relation.js";
import type { Catalogue } from "./workspace.js";

export const contributionsOf = (relation: string): string => `${relation}#given`;
export const offersOf = (gate: string): string => `${gate}#offered`;

/** The relation that takes an effect's rows. Contributions and offered triggers have relations of their own. */
export function receiverOf(effect: Effect): string | undefined {
  if (effect.kind === "contribute") return contributionsOf(effect.relation);
  if (effect.kind === "offer") return offersOf(effect.atom.predicate);
  return effect.kind === "insert" ? effect.atom.predicate : undefined;
}

/** The row that an effect makes of a match. */
export function cellsOf(matches: Matches, effect: Effect, { aggregations }: PlanStratum): SqlValue[] {
  if (effect.kind !== "contribute") return "atom" in effect ? effect.atom.terms.map((term) => matches.term(term)) : [];
  const aggregation = aggregations.find(({ relation }) => relation === effect.relation) as Aggregation;
  return contributionCells(matches, effect, aggregation);
}

/** The matches of a rule among the rows that `read` gives for each of its atoms. */
export function matchesAmong(
  rule: PlanRule,
  catalogue: Catalogue,
  read: (relation: Relation, position: number) => Input | undefined,
): Matches | undefined {
  const inputs = new Map(
    rule.body.flatMap((literal, position) => {
      const input = isAtom(literal) && read(catalogue.relations.get(literal.predicate), position);
      return input ? [[literal, input] as const] : [];
    }),
  );
  if (!rule.body.every((literal) => !isPositive(literal) || inputs.has(literal))) return undefined;
  return matchesOf(rule, inputs, catalogue);
}

/** Gives a stratum's relations the types that its rules lead to, and throws what has no SQL for those types. */
export function typeStratum(stratum: PlanStratum, catalogue: Catalogue): void {
  const { relations, plan, inference } = catalogue;
  const written = stratumWrites(stratum);
  for (const { name, types } of [...stratumReads(stratum), ...written].map((one) => relations.get(one))) {
    if (types) inference.widen(name, types);
  }
  inference.addRules(inferredRules(stratum, plan));
  for (const name of written) {
    const types = inference.columnsOf(name);
    if (types) relations.get(name).widen(types);
  }

  // Contributions and offered triggers are laid out by their SQL, which is written here once for its refusals.
  const layOutRule = (rule: PlanRule): void => {
    const matches = matchesAmong(rule, catalogue, ({ name, types }) => types && { source: name, rows: 1, types });
    if (!matches || matches.isBarren) return;
    for (const effect of rule.effects) {
      const types = cellsOf(matches, effect, stratum).map(({ type }) => type);
      if (effect.kind === "contribute") relations.get(contributionsOf(effect.relation)).widen(types);
      const fired = effect.kind === "offer" ? relations.get(effect.atom.predicate) : undefined;
      if (fired?.types) relations.get(offersOf(fired.name)).widen(fired.types);
    }
  };
  const layOutTotals = (aggregation: Aggregation): void => {
    const given = relations.get(contributionsOf(aggregation.relation));
    const { types } = relations.get(aggregation.relation);
    if (types && keepsOnlyTotals(aggregation)) {
      given.widen(totalsAsContribution(aggregation, columnsOf(types)).map(({ type }) => type));
    }
    if (given.types) new Totals(aggregation, stratum.rules, given.name, given.types);
  };
  for (const rule of stratum.rules) refusing(plan.origins[rule.origin].span, () => layOutRule(rule));
  for (const one of stratum.aggregations) refusing(plan.origins[one.origin].span, () => layOutTotals(one));
}

/** A minimum or maximum stands for all the contributions that it came from. */
export function keepsOnlyTotals({ recursive, totals }: Aggregation): boolean {
  return recursive && totals.length === 1 && aggregateNamed(totals[0].aggregate).selects === true;
}
