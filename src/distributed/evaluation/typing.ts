import { hasEffect, stratumReads, stratumWrites } from "../../plan/access.js";
import { findPivots } from "../../plan/pivots.js";
import type { Aggregation, PlanRule, PlanStratum } from "../../plan/plan.js";
import { inferredRules } from "../../plan/types.js";
import { refusing } from "../refusals.js";
import { TotalsQuery, totalsAsContribution } from "../sql/totals.js";
import { columnsOf } from "../sql/values.js";
import type { SparkSchema } from "./database.js";
import { cellsOf, contributionsOf, keepsOnlyTotals, matchesAmong, offersOf } from "./effects.js";

/** Gives a stratum's relations their types and keys, and throws what has no SQL for those types. */
export function prepareStratum(stratum: PlanStratum, schema: SparkSchema): void {
  assignTypes(stratum, schema);
  layOutHelpers(stratum, schema);
  chooseKeys(stratum, schema);
}

function assignTypes(stratum: PlanStratum, schema: SparkSchema): void {
  const { relations, plan, inference } = schema;
  const written = stratumWrites(stratum);
  for (const { name, types } of [...stratumReads(stratum), ...written].map((one) => relations.get(one))) {
    if (types) inference.widen(name, types);
  }
  inference.addRules(inferredRules(stratum, plan));
  for (const name of written) {
    const types = inference.columnsOf(name);
    if (types) relations.get(name).widen(types);
  }
}

/** Types the tables of contributions and of offered triggers. It writes the SQL of every rule, for its refusals. */
function layOutHelpers(stratum: PlanStratum, schema: SparkSchema): void {
  const { relations, plan } = schema;
  const layOutRule = (rule: PlanRule): void => {
    const matches = matchesAmong(rule, schema, ({ name, types }) => types && { source: name, rows: 1, types });
    if (!matches || matches.alwaysFails) return;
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
    if (given.types) new TotalsQuery(aggregation, stratum.rules, given.name, given.types);
  };
  for (const rule of stratum.rules) refusing(plan.origins[rule.origin].span, () => layOutRule(rule));
  for (const one of stratum.aggregations) refusing(plan.origins[one.origin].span, () => layOutTotals(one));
}

/** Spreads the relations of a recursion by a value that all its rules pass along, so that no row changes partition. */
function chooseKeys(stratum: PlanStratum, { relations }: SparkSchema): void {
  const isPlain = stratum.rules.every((rule) => !hasEffect(rule, "offer", "equate", "violate"));
  const [pivots = []] = stratum.recursive && isPlain ? findPivots(stratum) : [];
  for (const [name, column] of pivots) {
    relations.get(name).key = column;
    const aggregation = stratum.aggregations.find(({ relation }) => relation === name);
    if (aggregation) relations.get(contributionsOf(name)).key = aggregation.groupColumns.indexOf(column);
  }
}
