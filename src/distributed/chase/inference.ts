import { mergesNulls, ruleReads, stratumWrites } from "../../plan/access.js";
import type { Aggregation, Effect, PlanRule, PlanStratum } from "../../plan/plan.js";
import { isAtom, isPositive } from "../../plan/terms.js";
import { refusing } from "../refusals.js";
import type { Input } from "../sql/input.js";
import { type Matches, matchesOf } from "../sql/matches.js";
import { contributionCells, Totals, totalsAsContribution } from "../sql/totals.js";
import { mayBe, NOTHING, NULL } from "../sql/types.js";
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

/** Widens the types of a stratum's relations until they hold all that its rules can give. It throws refusals. */
export function inferTypes(stratum: PlanStratum, catalogue: Catalogue): void {
  const { relations, plan } = catalogue;
  const widened = new Set<string>();
  const widen = (name: string, cells: readonly SqlValue[]): void => {
    const types = cells.map(({ type }) => type);
    if (!types.includes(NOTHING) && relations.get(name).widen(types)) widened.add(name);
  };
  const inferRule = (rule: PlanRule): void => {
    const matches = matchesAmong(rule, catalogue, ({ name, types }) => types && { source: name, rows: 1, types });
    if (!matches || matches.isBarren) return;
    for (const effect of rule.effects) {
      const [receiver, cells] = [receiverOf(effect), cellsOf(matches, effect, stratum)];
      if (receiver !== undefined) widen(receiver, cells);
      if (effect.kind === "offer") widen(effect.atom.predicate, cells);
      if (effect.kind !== "equate") continue;
      const [left, right] = [effect.left, effect.right].map((term) => matches.term(term).type);
      catalogue.replacements |= (mayBe(left, NULL) ? right : NOTHING) | (mayBe(right, NULL) ? left : NOTHING);
    }
  };
  const inferTotals = (aggregation: Aggregation): void => {
    const given = relations.get(contributionsOf(aggregation.relation));
    if (!given.types) return;
    const { cells } = new Totals(aggregation, stratum.rules, given.name, given.types);
    widen(aggregation.relation, cells);
    const { types } = relations.get(aggregation.relation);
    if (types && keepsOnlyTotals(aggregation)) widen(given.name, totalsAsContribution(aggregation, columnsOf(types)));
  };
  const admitReplacements = (name: string): void => {
    const { types } = relations.get(name);
    if (types) widen(name, columnsOf(types.map((type) => (mayBe(type, NULL) ? type | catalogue.replacements : type))));
  };

  for (let rules = stratum.rules; rules.length > 0 || widened.size > 0; ) {
    const { replacements } = catalogue;
    widened.clear();
    for (const rule of rules) refusing(plan.origins[rule.origin].span, () => inferRule(rule));
    for (const one of stratum.aggregations) refusing(plan.origins[one.origin].span, () => inferTotals(one));
    if (mergesNulls(stratum)) stratumWrites(stratum).forEach(admitReplacements);
    const isAffected = (rule: PlanRule): boolean => ruleReads(rule).some((name) => widened.has(name));
    rules = replacements === catalogue.replacements ? stratum.rules.filter(isAffected) : stratum.rules;
  }
}

/** A minimum or maximum stands for all the contributions that it came from. */
export function keepsOnlyTotals({ recursive, totals }: Aggregation): boolean {
  return recursive && totals.length === 1 && (totals[0].aggregate === "mmin" || totals[0].aggregate === "mmax");
}
