// Where the rows of a rule's effects go, and what they hold.

import { aggregateNamed } from "../../functions/table.js";
import type { Aggregation, Effect, PlanRule, PlanStratum } from "../../plan/plan.js";
import { isAtom, isPositive } from "../../plan/terms.js";
import { type Matches, matchesOf } from "../sql/matches.js";
import type { SqlTable } from "../sql/tables.js";
import { contributionCells } from "../sql/totals.js";
import type { SqlValue } from "../sql/values.js";
import type { SparkSchema } from "./database.js";
import type { SparkRelation } from "./relation.js";

export const contributionsOf = (relation: string): string => `${relation}#given`;
export const offersOf = (gate: string): string => `${gate}#offered`;

/** The relation that takes an effect's rows. Contributions and offered triggers have relations of their own. */
export function tableOf(effect: Effect): string | undefined {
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
  schema: SparkSchema,
  read: (relation: SparkRelation, position: number) => SqlTable | undefined,
): Matches | undefined {
  const inputs = new Map(
    rule.body.flatMap((literal, position) => {
      const input = isAtom(literal) && read(schema.relations.get(literal.predicate), position);
      return input ? [[literal, input] as const] : [];
    }),
  );
  if (!rule.body.every((literal) => !isPositive(literal) || inputs.has(literal))) return undefined;
  return matchesOf(rule, inputs, schema);
}

/** A minimum or maximum stands for all the contributions that it came from. */
export function keepsOnlyTotals({ recursive, totals }: Aggregation): boolean {
  return recursive && totals.length === 1 && aggregateNamed(totals[0].aggregate).selects === true;
}
