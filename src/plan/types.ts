// A plan's rules in the form that the inference of types reads, so that helper relations get types too.
import type { AggregateLiteral, Conclusion, Term } from "../analysis/rules.js";
import type { InferredRule } from "../analysis/types/inference.js";
import type { Aggregation, Effect, Plan, PlanRule, PlanStratum } from "./plan.js";
import { positive, variable } from "./terms.js";

/** All the ways in which the stratum's own rules give a relation rows, as rules with one effect each. */
export function inferredRules(
  { rules, aggregations, moves }: PlanStratum,
  { arities }: Pick<Plan, "arities">,
): InferredRule[] {
  const byRelation = new Map(aggregations.map((one) => [one.relation, one]));
  const copies = moves.map(({ from, to }): InferredRule => {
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
