import { blameRule } from "../../exec/faults.js";
import type { Aggregation, PlanRule } from "../../plan/plan.js";
import { Dictionary } from "../../store/dictionary.js";
import { fetchAll } from "../cluster.js";
import { Decoder } from "../sql/decoder.js";
import { gathered, isSmall, type SqlTable, selectAs, without } from "../sql/tables.js";
import { agreeing, all, any, columnNames, nested, quoted, selectList } from "../sql/text.js";
import { TotalsQuery, totalsAsContribution } from "../sql/totals.js";
import { columnsOf, heldAs, type SqlValue, tagged } from "../sql/values.js";
import { faultOfTotal, inexact } from "./checks.js";
import type { SparkDatabase } from "./database.js";
import { contributionsOf, keepsOnlyTotals } from "./effects.js";
import type { Segment, SparkRelation } from "./relation.js";

/** How many of a group's values are fetched to word its error. */
const MAX_VALUES_FETCHED = 100_000;

/** Turns contributions into the rows of an aggregation's relation. */
export class SparkAggregator {
  /** All the contributions so far, for a recursive aggregation that needs them. */
  readonly ledger: SparkRelation;
  private readonly relation: SparkRelation;

  constructor(
    readonly plan: Aggregation,
    private readonly rules: readonly PlanRule[],
    private readonly spark: SparkDatabase,
  ) {
    this.relation = spark.relations.get(plan.relation);
    this.ledger = spark.relations.get(contributionsOf(plan.relation));
  }

  /** Adds the totals of all the contributions, and gives the number of new rows. */
  async publish(contributions: readonly string[]): Promise<number> {
    const { relation, spark } = this;
    const totals = await this.compute(gathered(contributions, undefined), undefined);
    if (relation.rows > 0) return totals.rows > 0 ? spark.insert(relation, [selectAs(totals, totals.types)]) : 0;
    relation.add(totals);
    return totals.rows;
  }

  /** Takes further contributions, and replaces the totals that they change. Gives their number. */
  async improve(contributions: readonly string[]): Promise<number> {
    const { plan, relation, spark } = this;
    const current = relation.all();
    const source = keepsOnlyTotals(plan) ? this.withTotals(contributions, current) : await this.touched(contributions);
    if (!source) return 0;
    const changed = await this.compute(source, current);
    if (current && changed.rows > 0) {
      const group = plan.groupColumns.map((column) => `c${column}`);
      const kept = without(current.source, changed, group, isSmall(changed));
      relation.replace(relation.segments, await spark.store(relation.name, kept, current.types));
    }
    relation.add(changed);
    return changed.rows;
  }

  private withTotals(contributions: readonly string[], current: SqlTable | undefined): string {
    const { types = [], key } = this.ledger;
    if (!current) return gathered(contributions, key);
    const cells = totalsAsContribution(this.plan, columnsOf(current.types)).map((cell, at) => heldAs(cell, types[at]));
    return gathered([...contributions, `SELECT ${selectList(cells)} FROM ${current.source} AS total`], key);
  }

  /** Enters contributions in the ledger, and gives all those of the groups that they are for. */
  private async touched(contributions: readonly string[]): Promise<string | undefined> {
    const { ledger, spark, plan } = this;
    const cursor = { seen: ledger.lastSerial };
    await spark.append(ledger, `SELECT * FROM ${gathered(contributions, ledger.key)} AS given`);
    const [whole, fresh] = [ledger.all(), ledger.delta(cursor)];
    if (!whole || !fresh) return undefined;
    if (whole.rows === fresh.rows || plan.groupColumns.length === 0) return whole.source;
    const sameGroup = agreeing("given", "fresh", columnNames(plan.groupColumns.length));
    const hint = isSmall(fresh) ? "/*+ BROADCAST(fresh) */ " : "";
    return nested(`SELECT ${hint}* FROM ${whole.source} AS given\nSEMI JOIN ${fresh.source} AS fresh ON ${sameGroup}`);
  }

  /** Stores the totals of the contributions in `source`, but for those that are `known`. */
  private async compute(source: string, known: SqlTable | undefined): Promise<Segment> {
    const { plan, relation, ledger, spark } = this;
    const totals = new TotalsQuery(plan, this.rules, source, ledger.types ?? []);
    const types = relation.types ?? totals.cells.map(({ type }) => type);
    const rows = totals.select(types);
    const query = known ? without(nested(rows), known, columnNames(types.length)) : rows;
    const stored = await spark.store(relation.name, query, types);
    if (stored.rows > 0) await this.checkTotals(totals, stored);
    return stored;
  }

  private async checkTotals(totals: TotalsQuery, stored: SqlTable): Promise<void> {
    const { plan, spark } = this;
    const { cluster } = spark;
    const fallible = plan.totals.filter(({ column }) => totals.cells[column].canFail);
    if (fallible.length === 0) return;
    const failed = any(fallible.map(({ column }) => `c${column} IS NULL`));
    const list = selectList(columnsOf(stored.types).map(tagged));
    const [row] = await fetchAll(cluster, `SELECT ${list} FROM ${stored.source} AS total WHERE ${failed} LIMIT 1`);
    if (!row) return;

    const total = plan.totals.findIndex(({ column }) => row[column] === null);
    const isGroup = (cells: readonly SqlValue[]): string =>
      all(cells.map((cell, at) => `${tagged(cell)} = ${quoted(row[plan.groupColumns[at]] as string)}`));
    const given = await fetchAll(cluster, `${totals.selectCounted(total, isGroup)}\nLIMIT ${MAX_VALUES_FETCHED}`);
    const decoder = new Decoder(new Dictionary());
    const values = given.map(([text]) => decoder.value(text as string));
    const { aggregate } = plan.totals[total];
    const fault = faultOfTotal(aggregate, values) ?? inexact(`a total of this rule's ${aggregate}`, []);
    throw blameRule(fault, spark.plan.origins[plan.origin].span);
  }
}
