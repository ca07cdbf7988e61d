import { mayBe, NOTHING, NULL, NUMBER, STRING, type Type } from "../../core/types.js";
import type { AggregateDefinition, AggregateName } from "../../functions/definition.js";
import { aggregateNamed } from "../../functions/table.js";
import type { Aggregation, Effect, PlanRule } from "../../plan/plan.js";
import { aggregateSql } from "./aggregates.js";
import { Layers } from "./layers.js";
import type { Matches } from "./matches.js";
import { nullName } from "./nulls.js";
import { asDouble, sortKey } from "./order.js";
import { all, any, nested, not, selectList, when } from "./text.js";
import { choose, columnsOf, constant, heldAs, isOf, keyOf, only, type SqlValue, succeeded } from "./values.js";

// A table of contributions has the group's columns, and then two for each total: who gave the value, and the value.

export type Contributing = Extract<Effect, { kind: "contribute" }>;

/** The contributor of a value that counts each time it is given. */
const ANYBODY = constant("");

/** The row that a match contributes. An aggregate that can refuse a value becomes a fallible step of the matches. */
export function contributionCells(matches: Matches, effect: Contributing, { totals }: Aggregation): SqlValue[] {
  const given = effect.inputs.flatMap(({ value: term, ledger }, at) => {
    const value = term ? matches.term(term) : constant(true);
    const refused = refusal(totals[at].aggregate, value, effect.recursive);
    if (term && refused !== "FALSE") {
      const failed = all([succeeded([...matches.variables.values()]), refused]);
      matches.fallibleSteps.push({ formula: term, use: totals[at].aggregate, failed });
    }
    const key = ledger?.key.map((part) => matches.term(part));
    return [ledger && key ? { sql: keyOf(ledger.name, key), type: STRING } : ANYBODY, value];
  });
  return [...effect.group.map((term) => matches.term(term)), ...given];
}

function refusal(aggregate: AggregateName, value: SqlValue, isRecursive: boolean): string {
  const { takes, monotoneWithin: bounds = [] } = aggregateNamed(aggregate);
  if (takes !== "numbers") return "FALSE";
  const number = asDouble(value).sql;
  const opposes = any(bounds.flatMap((bound, at) => (bound === undefined ? [] : `${number} ${"<>"[at]} ${bound}`)));
  return any([isOf(value, ~(NUMBER | NULL)), isRecursive && mayBe(value.type, NUMBER) ? opposes : "FALSE"]);
}

/** A row of totals as a contribution, which stands for all that came before it if the totals are minima and maxima. */
export function totalsAsContribution({ groupColumns, totals }: Aggregation, row: readonly SqlValue[]): SqlValue[] {
  return [...groupColumns.map((column) => row[column]), ...totals.flatMap(({ column }) => [ANYBODY, row[column]])];
}

/** One row of totals for each group of contributions. A total that cannot be computed is NULL. */
export class TotalsQuery {
  /** By the columns of the aggregation's relation. */
  readonly cells: SqlValue[] = [];
  private readonly layers: Layers;
  private readonly group: readonly SqlValue[];
  /** For each total, the values that count. */
  private readonly counted: readonly SqlValue[];

  constructor(
    private readonly aggregation: Aggregation,
    rules: readonly PlanRule[],
    source: string,
    types: readonly Type[],
  ) {
    const { groupColumns, totals, relation } = aggregation;
    const columns = columnsOf(types);
    const layers = new Layers(source);
    this.layers = layers;
    this.group = columns.slice(0, groupColumns.length);
    const effects = rules.flatMap((rule) => rule.effects);
    const feeding = effects.flatMap((e) => (e.kind === "contribute" && e.relation === relation ? [e] : []));
    this.counted = totals.map(({ aggregate }, at) => {
      const [contributor, value] = columns.slice(groupColumns.length + 2 * at);
      const hasLedger = feeding.some(({ inputs }) => inputs[at].ledger);
      return this.countedValues(aggregateNamed(aggregate), value, hasLedger ? contributor : undefined);
    });

    for (const [at, column] of groupColumns.entries()) this.cells[column] = this.group[at];
    totals.forEach(({ aggregate, column }, at) => {
      const value = this.counted[at];
      const total = aggregateSql(aggregateNamed(aggregate), value, { layers, partition: partitionBy(this.group) });
      // Another total of the group may have a value where this one was given only nulls.
      const lacksValues =
        totals.length > 1 && value.canFail && mayBe(columns[this.group.length + 2 * at + 1].type, NULL);
      const unknown = { sql: nullName(`${relation} ${column}`, this.group), type: NULL };
      this.cells[column] = choose([lacksValues ? `count(${value.sql}) = 0` : "FALSE", unknown], ["TRUE", total]);
    });
  }

  select(types: readonly Type[]): string {
    const list = selectList(this.cells.map((cell, at) => heldAs(cell, types[at])));
    const groupBy = this.group.length > 0 ? `\nGROUP BY ${this.group.map(({ sql }) => `layer.${sql}`).join(", ")}` : "";
    const hasValues = any(this.counted.map(({ sql }) => `(${sql} IS NOT NULL)`));
    const rows = `${this.layers.select(list, [hasValues])}${groupBy || "\nHAVING count(*) > 0"}`;
    const greatest = this.aggregation.totals.filter(({ aggregate }) => aggregateNamed(aggregate).comparesGroups);
    if (greatest.length === 0) return rows;
    const ranked = new Layers(nested(rows));
    const counts = greatest.map(({ column }) => heldAs(columnsOf(types)[column], this.cells[column].type));
    const isGreatest = counts.map((count) => `${count} = ${ranked.nameWindow(`max(${count}) OVER ()`)}`);
    return ranked.select(selectList(columnsOf(types).map(({ sql }) => sql)), isGreatest);
  }

  /** The values that count for a total, as tagged text, in the groups that meet a condition on their cells. */
  selectCounted(total: number, condition: (group: readonly SqlValue[]) => string): string {
    const value = this.counted[total];
    return this.layers.select(heldAs(value, NOTHING), [`${value.sql} IS NOT NULL`, condition(this.group)]);
  }

  private countedValues(definition: AggregateDefinition, given: SqlValue, contributor?: SqlValue): SqlValue {
    const value = this.layers.bind(definition.skipsNulls ? only(given, ~NULL) : given);
    if (!contributor || value.type === NOTHING) return value;
    const order = definition.takes === "nothing" || definition.keeps === "all" ? value.sql : sortKey(value);
    const best = `${order} ${definition.keeps === "least" ? "ASC" : "DESC"} NULLS LAST`;
    const rank = this.layers.nameWindow(
      `row_number() OVER (${partitionBy([...this.group, contributor])} ORDER BY ${best})`,
    );
    const isOutdone = `(${rank} > 1 AND ${contributor.sql} <> ${ANYBODY.sql})`;
    return this.layers.bind({ ...value, sql: when(not(isOutdone), value.sql) });
  }
}

function partitionBy(columns: readonly SqlValue[]): string {
  return columns.length > 0 ? `PARTITION BY ${columns.map(({ sql }) => sql).join(", ")}` : "";
}
