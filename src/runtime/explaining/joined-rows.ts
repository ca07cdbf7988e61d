// The rows behind the facts of a SQL body: its query is run again, with the columns of its tables added to the result.
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import type { ExternalRule } from "../../analysis/rules.js";
import { edited } from "../../analysis/sql/mapped-text.js";
import type { TableInScope } from "../../analysis/sql/outline.js";
import type { SqlQuery } from "../../analysis/sql/query.js";
import { VadalogError } from "../../core/diagnostic.js";
import { quotedName } from "../../core/duckdb.js";
import { compareSequences } from "../../core/value.js";
import type { GroundFact } from "../../exec/faults.js";
import type { PremiseFinder } from "../../explain/premise-finder.js";
import { valuesOfRow } from "../../output/row-values.js";
import { runSqlQuery } from "../../sql/run.js";
import type { Database } from "../../store/database.js";
import { FIRST_NULL, isNullId } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";

const SELECT = /^(?:\s|\(|--.*|\/\*[\s\S]*?\*\/)*select\b(?:\s+(?:distinct|all)\b)?/i;

type JoinedRows = (fact: GroundFact) => GroundFact[] | undefined;

/** Finds premises for those of the `rules` that only select and join. */
export async function joinedRowsFinder(
  rules: readonly ExternalRule[],
  program: CheckedProgram,
  database: Database,
  maxMemoryBytes: number | undefined,
): Promise<PremiseFinder> {
  const byRule = new Map<ExternalRule, JoinedRows>();
  for (const [at, rule] of rules.entries()) {
    const query = rule.payload as SqlQuery;
    const widened = query.joined && withTableColumns(query, query.joined);
    if (!widened) continue;
    const name = `joined#${at}`;
    const result = { ...(program.predicates.get(rule.writes[0]) as Predicate), model: undefined, mappings: [] };
    const withResult = { ...program, predicates: new Map([...program.predicates, [name, result]]) };
    try {
      await runSqlQuery(widened, name, { program: withResult, database, maxMemoryBytes, warn() {}, filling() {} });
    } catch (cause) {
      // It has an aggregate, or is too wide or too large. Its facts then name the tables and no rows.
      if (cause instanceof VadalogError) continue;
      throw cause;
    }
    const rows = database.find(name);
    const predicates = query.joined.map(({ table }) => query.tables[table].predicate);
    if (rows) byRule.set(rule, joinedRowsIn(rows, predicates, database));
  }
  return (rule, fact) => byRule.get(rule)?.(fact);
}

function withTableColumns(query: SqlQuery, joined: readonly TableInScope[]): SqlQuery | undefined {
  const start = SELECT.exec(query.sql.text)?.[0].length;
  if (start === undefined) return undefined;
  const text = ` ${joined.map(({ alias }) => `${quotedName(alias)}.*, `).join("")}`;
  return {
    ...query,
    sql: edited(query.sql, [{ start, end: start, text }]),
    columns: query.columns.map((use) => ({ ...use, offset: use.offset + text.length })),
    seesEveryColumn: true,
    width: undefined,
    expectedWidth: undefined,
  };
}

/** Each of the `rows` has a fact of each of the `predicates`, and then the fact that they give. */
function joinedRowsIn(rows: Rows, predicates: readonly string[], database: Database): JoinedRows {
  const { dictionary } = database;
  const tables = predicates.map((predicate) => {
    const facts = database.find(predicate) as Rows;
    return { predicate, facts, index: new RowFinder(facts, 0, database) };
  });
  const width = tables.reduce((sum, { facts }) => sum + facts.arity, 0);
  const byResult = new RowFinder(rows, width, database);
  return ({ values }) => {
    const row = byResult.find(values.map((value) => dictionary.encode(value)));
    if (row === undefined) return undefined;
    const premises: GroundFact[] = [];
    let next = row * rows.arity;
    for (const { predicate, facts, index } of tables) {
      const ids = [...rows.data.subarray(next, next + facts.arity)];
      next += facts.arity;
      const found = index.find(ids);
      if (found !== undefined) premises.push({ predicate, values: valuesOfRow(facts, found, dictionary) });
      // An outer join fills a table that has no such row with nulls. Any other row has changed type on the way.
      else if (!ids.every(isNullId)) return undefined;
    }
    return premises;
  };
}

/** Finds the least row by its columns from `first` on. SQL does not keep nulls apart, so all count as one. */
class RowFinder {
  private readonly keys: TupleTable;
  private readonly least: number[] = [];

  constructor(rows: Rows, first: number, { dictionary }: Database) {
    const { arity, count, data } = rows;
    this.keys = new TupleTable(arity - first);
    for (let row = 0; row < count; row++) {
      this.loadKey(data.subarray(row * arity + first, (row + 1) * arity));
      const key = this.keys.intern();
      const rival = this.least[key];
      const isLess =
        rival === undefined ||
        compareSequences(valuesOfRow(rows, row, dictionary), valuesOfRow(rows, rival, dictionary)) < 0;
      if (isLess) this.least[key] = row;
    }
  }

  find(ids: ArrayLike<number>): number | undefined {
    this.loadKey(ids);
    return this.least[this.keys.find()];
  }

  private loadKey(ids: ArrayLike<number>): void {
    for (let at = 0; at < ids.length; at++) this.keys.key[at] = isNullId(ids[at]) ? FIRST_NULL : ids[at];
  }
}
