// The types of a plan's relations, helpers included, by the inference of `analysis/types`.
import type { AggregateLiteral, Conclusion, Term } from "../analysis/rules.js";
import { type ColumnTypes, type InferredRule, type RuleTypes, TypeInference } from "../analysis/types/inference.js";
import { ANY, type Type } from "../core/types.js";
import type { Aggregation, Effect, Plan, PlanRule, PlanStratum } from "./plan.js";
import { positive, variable } from "./terms.js";

export interface PlanTypes {
  /** Undefined if the types alone leave the relation no row. */
  columnsOf(relation: string): readonly Type[] | undefined;
  inRule(rule: PlanRule): RuleTypes;
}

/** `found` has the types of every relation that has rows before the run. An external rule may write anything. */
export function planTypes(plan: Plan, found: ColumnTypes): PlanTypes {
  const inference = new TypeInference(plan.implemented);
  for (const [name, row] of found) inference.widen(name, row);
  for (const name of plan.strata.flatMap(({ externals }) => externals.flatMap(({ writes }) => writes))) {
    inference.widen(name, new Array<Type>(plan.arities.get(name) ?? 0).fill(ANY));
  }
  inference.addRules(plan.strata.flatMap((stratum) => inferredRules(stratum, plan)));
  return {
    columnsOf: (name) => inference.columnsOf(name),
    inRule: (rule) => inference.inRule(concluding(rule, { kind: "false" })),
  };
}

/** All the ways in which the stratum's own rules give a relation rows, as rules with one effect each. */
export function inferredRules(
  { rules, aggregations, moves, sharding }: PlanStratum,
  { arities }: Pick<Plan, "arities">,
): InferredRule[] {
  const byRelation = new Map(aggregations.map((one) => [one.relation, one]));
  const slices = sharding?.slices.map(({ source, name }) => ({ from: source, to: name })) ?? [];
  const copies = [...moves, ...slices].map(({ from, to }): InferredRule => {
    const terms = Array.from({ length: arities.get(to) ?? 0 }, (_, column) => variable(`Column#${column}`));
    return { head: row(to, terms), body: [positive({ predicate: from, terms })], existentials: [] };
  });
  return [...copies, ...rules.flatMap((rule) => rule.effects.map((effect) => withEffect(rule, effect, byRelation)))];
}

function withEffect(rule: PlanRule, effect: Effect, aggregations: ReadonlyMap<string, Aggregation>): InferredRule {
  switch (effect.kind) {
    case "insert":
    case "offer":
      return concluding(rule, { kind: "atoms", atoms: [effect.atom] });
    case "equate":
      return concluding(rule, { kind: "equality", left: effect.left, right: effect.right });
    case "violate":
      return concluding(rule, { kind: "false" });
    case "contribute": {
      const { groupColumns, totals } = aggregations.get(effect.relation) as Aggregation;
      const terms: Term[] = [];
      for (const [at, column] of groupColumns.entries()) terms[column] = effect.group[at];
      const aggregates = totals.map(({ column, aggregate }, at): AggregateLiteral => {
        terms[column] = variable(`Total#${column}`);
        return { kind: "aggregate", variable: `Total#${column}`, aggregate, argument: effect.inputs[at].value };
      });
      return { ...concluding(rule, row(effect.relation, terms)), body: [...rule.body, ...aggregates] };
    }
  }
}

function concluding({ body, invention }: PlanRule, head: Conclusion): InferredRule {
  return { head, body, existentials: invention?.variables ?? [] };
}

function row(predicate: string, terms: readonly Term[]): Conclusion {
  return { kind: "atoms", atoms: [{ predicate, terms }] };
}
