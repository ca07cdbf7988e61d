import { placeOf } from "../core/source.js";
import { describeType } from "../core/types.js";
import { stratumWrites } from "../plan/access.js";
import type { PlanStratum } from "../plan/plan.js";
import { distinct } from "../plan/terms.js";
import { type SparkSchema, tableName } from "./evaluation/database.js";
import { contributionsOf, offersOf } from "./evaluation/effects.js";
import { matchesWith } from "./evaluation/equalities.js";
import type { SparkRelation } from "./evaluation/relation.js";
import { type NewMatches, rulesByTarget, takeNewMatches } from "./evaluation/semi-naive.js";
import type { Survey } from "./job.js";
import { admitted } from "./sql/gates.js";
import type { Matches } from "./sql/matches.js";
import { linksOf } from "./sql/merges.js";
import { gathered, newRows, type SqlTable } from "./sql/tables.js";
import { TotalsQuery } from "./sql/totals.js";

/** Too many rows to broadcast, so that the text has no hints which depend on sizes. */
const UNKNOWN_ROWS = 1e9;

const PREFACE = `-- Each statement is checkpointed as a table. In a recursion, NAME_new is the last round's and NAME_old the earlier ones.
-- Types are judged here from the first rows of each source. A run judges from all rows, and orders joins by their sizes.`;

/** The SQL that a run submits, with one table standing for each relation. */
export function formatSql({ schema, bodies }: Survey): string {
  const { plan } = schema;
  for (const relation of schema.relations.all()) if (relation !== schema.merges) standIn(relation, [""]);
  const given = [...plan.given].map((name) => schema.relations.get(name)).filter(({ types }) => types);
  const strata = plan.strata.flatMap((stratum, index) => [
    `-- stratum ${index + 1}${stratum.recursive ? " (recursive)" : ""}: ${stratum.predicates.join(", ")}`,
    ...stratum.externals.map(
      (rule) => `-- ${tableName(rule.writes[0])}, by ${placeOf(rule.span)}\n${bodies.get(rule)?.outline()};`,
    ),
    ...statementsOf(stratum, schema),
  ]);
  return `${[PREFACE, given.map((relation) => `-- given: ${signature(relation)}`).join("\n"), ...strata].filter(Boolean).join("\n\n")}\n`;
}

function standIn(relation: SparkRelation, endings: readonly string[]): void {
  const { name, types } = relation;
  relation.segments = endings.flatMap((ending, at) =>
    types ? [{ source: tableName(name) + ending, rows: UNKNOWN_ROWS, types, serial: at + 1 }] : [],
  );
}

function signature({ name, types = [] }: SparkRelation): string {
  return `${tableName(name)}(${types.map(describeType).join(", ")})`;
}

function statementsOf(stratum: PlanStratum, schema: SparkSchema): string[] {
  const { relations, plan } = schema;
  const writers = rulesByTarget(stratum.rules, stratum, schema);
  const own = stratumWrites(stratum).map((name) => relations.get(name));
  const places = (matches: readonly Matches[]): string =>
    distinct(matches.map(({ rule }) => placeOf(plan.origins[rule.origin].span))).join(", ");
  const round = (title: string, matchesFor: (target: string) => NewMatches): string[] =>
    [...writers.keys()].flatMap((target) => {
      const { matches, queries } = matchesFor(target);
      if (queries.length === 0) return [];
      return delivery(target, queries, stratum, schema).map(
        ([relation, sql]) => `-- ${title}${signature(relation)}, by ${places(matches)}\n${sql};`,
      );
    });
  const take = (target: string): NewMatches => takeNewMatches(writers.get(target) ?? []);

  if (stratum.recursive) for (const relation of own) standIn(relation, plan.given.has(relation.name) ? [""] : []);
  const statements = round("", take);
  if (stratum.recursive) {
    for (const relation of own) standIn(relation, ["_old"]);
    for (const target of writers.keys()) take(target);
    for (const relation of own) standIn(relation, ["_old", "_new"]);
    statements.push(...round("each round: ", take));
    for (const relation of own) standIn(relation, [""]);
  }
  const check = (what: string, matches: Matches, sql: string): string => `-- ${what}, by ${places([matches])}\n${sql};`;
  return [
    ...statements,
    ...matchesWith("equate", stratum, schema).map((one) => check("values to merge", one, linksOf(one))),
    ...matchesWith("violate", stratum, schema).map((one) => check("violations", one, one.witnesses(0, one.holds))),
  ];
}

/** The statements that take some rules' rows, each with the relation that it fills. */
function delivery(
  target: string,
  queries: readonly string[],
  { aggregations, rules, recursive }: PlanStratum,
  { relations }: SparkSchema,
): [SparkRelation, string][] {
  const relation = relations.get(target);
  const aggregation = aggregations.find((one) => contributionsOf(one.relation) === target);
  if (aggregation) {
    const result = relations.get(aggregation.relation);
    const totals = new TotalsQuery(aggregation, rules, gathered(queries, relation.key), relation.types ?? []);
    return result.types ? [[result, totals.select(result.types)]] : [];
  }
  const rows = newRows(queries, recursive ? relation.all() : undefined, relation.key);
  const gate = relations.all().find(({ name }) => offersOf(name) === target);
  if (!gate) return [[relation, rows]];
  return [
    [relation, rows],
    [gate, admitted(relation.all() as SqlTable, gate.all(), undefined)],
  ];
}
