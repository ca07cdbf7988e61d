import type { DuckDBConnection } from "@duckdb/node-api";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { folded } from "../analysis/sql/folded.js";
import { type Layout, layOut, type OwnNames, ownNamesOf } from "../analysis/sql/layout.js";
import { spanOfWord } from "../analysis/sql/mapped-text.js";
import type { SqlQuery } from "../analysis/sql/query.js";
import { createView } from "../analysis/sql/schema.js";
import { type Diagnostic, warning } from "../core/diagnostic.js";
import { MAX_COLUMNS } from "../core/limits.js";
import type { Database } from "../store/database.js";
import type { Rows } from "../store/rows.js";
import { type SentRows, sendRows, sortRows } from "./send.js";
import { toSqlJson, toSqlStructs, toSqlValues } from "./values.js";

export interface TableContext {
  readonly program: CheckedProgram;
  readonly database: Database;
  readonly warn: (diagnostic: Diagnostic) => void;
}

const JSON_OPERATION = /->>|->\s*'|\bjson_\w+\s*\(/i;
const NO_ROWS: Rows = { arity: 0, count: 0, data: new Int32Array(0) };

/** The tables of one query in DuckDB. Each is a view of those columns that the query can see. */
export class QueryTables {
  readonly layout: Layout;
  /** Whether some table is an empty source that shows no columns. */
  readonly hasShapelessTable: boolean;
  private readonly sent: SentRows[] = [];
  private convert: typeof toSqlValues;

  constructor(
    private readonly query: SqlQuery,
    private readonly context: TableContext,
    private readonly connection: DuckDBConnection,
  ) {
    this.convert = JSON_OPERATION.test(query.sql.text) ? toSqlJson : toSqlValues;
    const known = query.tables.map(({ predicate }) => this.namesOf(predicate));
    this.hasShapelessTable = known.includes(undefined);
    this.layout = layOut(
      query,
      known.map((names, at) => names ?? guessedNames(query, at, known)),
    );
  }

  /** For each table that has been sent, the positions of its decimals. */
  get decimals(): (readonly number[])[] {
    return this.sent.map(({ decimals }) => decimals);
  }

  async send(): Promise<void> {
    for (const at of this.query.tables.keys()) {
      this.sent[at] = await this.sendTable(at);
      await this.createView(at);
    }
  }

  /** Structs with different keys arrive as text. This sends them again with their fields, unless it has done so. */
  async sendAsStructs(): Promise<boolean> {
    if (this.convert === toSqlStructs) return false;
    this.convert = toSqlStructs;
    await this.send();
    return true;
  }

  warnOfMixedColumns(): void {
    for (const [at, { mixed }] of this.sent.entries())
      for (const position of mixed) this.warnOfMixedColumn(at, position);
  }

  /**
   * A function such as `year` cannot choose among its forms for a column without a type. This makes a date of the next
   * such column from an offset of the query on, and says whether there was one.
   */
  async typeColumnAfter(origin: number): Promise<boolean> {
    const { columns, sql } = this.query;
    const uses = columns.filter(({ offset }) => sql.origins[offset] >= origin).sort((a, b) => a.offset - b.offset);
    for (const name of [...uses.map(({ path }) => folded(path[path.length - 1])), undefined]) {
      for (const [at, { expressions }] of this.sent.entries()) {
        const column = this.layout.tables[at].find(
          ({ position, names, isUsed }) =>
            isUsed && !expressions.has(position) && (name === undefined || names.map(folded).includes(name)),
        );
        if (!column) continue;
        expressions.set(column.position, "NULL::DATE");
        await this.createView(at);
        return true;
      }
    }
    return false;
  }

  /** Undefined for an empty source that shows no columns. */
  private namesOf(name: string): OwnNames | undefined {
    const { program, database } = this.context;
    const predicate = program.predicates.get(name) as Predicate;
    const arity = database.segments(name)[0]?.arity ?? predicate.arity;
    const given = [database.sourceColumns.get(name), database.queryColumns.get(name)];
    // The number of the row only keeps equal rows apart.
    return arity === undefined
      ? undefined
      : ownNamesOf(predicate, predicate.namesFromSource ? arity - 1 : arity, given);
  }

  private async sendTable(at: number): Promise<SentRows> {
    const { program, database } = this.context;
    const { predicate } = this.query.tables[at];
    const positions = this.layout.tables[at].filter(({ isUsed }) => isUsed).map(({ position }) => position);
    // No predicate's name starts so.
    const table = `_rows${at}`;
    const facts = database.find(predicate) ?? NO_ROWS;
    const sent = await sendRows(this.connection, table, facts, positions, database.dictionary, this.convert);
    // The order of derived facts depends on the threads, and LIMIT or a sum of doubles would show it.
    const isDerived = program.strata.some(({ predicates }) => predicates.includes(predicate));
    return isDerived ? sortRows(this.connection, table, sent) : sent;
  }

  private createView(at: number): Promise<void> {
    const { from, expressions } = this.sent[at];
    const used = this.layout.tables[at].filter(({ isUsed }) => isUsed);
    const columns = used.map(({ name, position }) => ({ name, expression: expressions.get(position) ?? "NULL" }));
    return createView(this.connection, this.query.tables[at], columns, from);
  }

  private warnOfMixedColumn(at: number, position: number): void {
    const { tables, sql, span } = this.query;
    const { predicate, offset } = tables[at];
    const message = `${predicate}_${position} holds values of several types, and this query sees them as text`;
    const hint = "give the column one type with a rule, or CAST it in the query";
    this.context.warn(warning("mixed-column", message, { span: spanOfWord(sql, offset, span), hint }));
  }
}

/** An empty file has whichever columns the query asks of it: the positions that it names, and all unclaimed names. */
function guessedNames(query: SqlQuery, at: number, known: readonly (OwnNames | undefined)[]): OwnNames {
  const names = new Set(query.columns.map(({ path }) => folded(path[path.length - 1])));
  const own = `${folded(query.tables[at].predicate)}_`;
  const positions = [...names].flatMap((name) => (name.startsWith(own) ? Number(name.slice(own.length)) || 0 : []));
  const claimed = new Set(known.flatMap((table) => table?.flat().map(folded) ?? []));
  const isFirstUnknown = known.indexOf(undefined) === at;
  const free = [...names].filter((name) => isFirstUnknown && !claimed.has(name) && !/_\d+$/.test(name));
  const width = Math.min(Math.max(0, ...positions) + 1, MAX_COLUMNS);
  return Array.from({ length: Math.max(width, free.length) }, (_, position) => free.slice(position, position + 1));
}
