import type { CheckedProgram } from "../../analysis/program.js";
import type { ExternalRule } from "../../analysis/rules.js";
import type { Layout } from "../../analysis/sql/layout.js";
import type { SqlQuery } from "../../analysis/sql/query.js";
import { type Diagnostic, ExitCode, failure, VadalogError, warning } from "../../core/diagnostic.js";
import { withConfinedDuckDb } from "../../core/duckdb.js";
import type { Database } from "../../engine/storage/database.js";
import { Dictionary } from "../../engine/storage/dictionary.js";
import { runSqlQuery } from "../../sql/run.js";
import { QueryTables } from "../../sql/tables.js";
import { type Catalogue, tableName, type Workspace } from "../chase/workspace.js";
import { JobFailure } from "../cluster.js";
import { fromSparkType, typedColumn } from "../data/cells.js";
import { examplesOf, plainColumn } from "../data/columns.js";
import { numbered, SourceRows } from "../data/source-rows.js";
import { refused, refusing } from "../refusals.js";
import { reasonIn } from "../spark/faults.js";
import { Decoder } from "../sql/decoder.js";
import { Layers } from "../sql/layers.js";
import { nested } from "../sql/text.js";
import { INTEGER } from "../sql/types.js";
import { columnsOf } from "../sql/values.js";
import { translateQuery } from "./translate.js";
import { identifier, parseQuery, type Tree } from "./tree.js";

/** A SQL body that has a translation. */
export class SqlBody {
  private constructor(
    private readonly query: SqlQuery,
    private readonly predicate: string,
    private readonly layout: Layout,
    private readonly tree: Tree,
  ) {}

  /**
   * Parses a body, and runs it locally over no rows. That finds its wrong names, and leaves the names and the number
   * of its columns in `shapes` for the bodies that read it.
   */
  static async prepare(
    rule: ExternalRule,
    program: CheckedProgram,
    shapes: Database,
    { relations }: Catalogue,
  ): Promise<SqlBody> {
    const [query, predicate] = [rule.payload as SqlQuery, rule.writes[0]];
    for (const { name, types } of rule.reads.map((read) => relations.get(read))) {
      if (types) shapes.relation(name, types.length);
    }
    const context = { program, database: shapes, warn: (): void => {}, filling: (): void => {} };
    const body = await withConfinedDuckDb(async (connection) => {
      const { layout } = new QueryTables(query, context, connection);
      return new SqlBody(query, predicate, layout, await parseQuery(layout.sql.text, connection));
    });
    body.outline();
    await runSqlQuery(query, predicate, context).catch((cause: unknown) => {
      if (!(cause instanceof VadalogError) || cause.exitCode !== ExitCode.reasoning) throw cause;
    });
    // The types are known only once it has run. Until then integers stand in, for which no rule is refused.
    const arity = shapes.find(predicate)?.arity;
    if (arity !== undefined) relations.get(predicate).widen(new Array(arity).fill(INTEGER));
    return body;
  }

  /** The translation, over tables that are named as their predicates. */
  outline(): string {
    return this.translate(this.query.tables.map(({ predicate }) => tableName(predicate)));
  }

  /** Gives the number of new facts. */
  async run(workspace: Workspace, warn: (diagnostic: Diagnostic) => void): Promise<number> {
    const { span, tables } = this.query;
    const sources: string[] = [];
    for (const at of tables.keys()) sources.push(nested(await this.selectTable(at, workspace, warn)));
    try {
      return await this.insert(this.translate(sources), workspace);
    } catch (cause) {
      if (!(cause instanceof JobFailure)) throw cause;
      const [exitCode, code, what] = cause.isInvalidQuery
        ? [ExitCode.program, "sql-invalid", "cannot run on Spark"]
        : [ExitCode.reasoning, "sql-failed", "failed"];
      throw failure(exitCode, code, `this query ${what}: ${reasonIn(cause.message)}`, { span });
    }
  }

  private translate(sources: readonly string[]): string {
    return refusing(this.query.span, () => translateQuery(this.tree, this.query, sources));
  }

  /** A predicate as the query sees it: each column has one SQL type, and a labelled null is NULL. */
  private async selectTable(at: number, workspace: Workspace, warn: (diagnostic: Diagnostic) => void): Promise<string> {
    const { span, tables } = this.query;
    const { predicate } = tables[at];
    const used = this.layout.tables[at].filter(({ isUsed }) => isUsed);
    const facts = workspace.relations.get(predicate).all();
    const examples = facts ? await examplesOf(facts, workspace.cluster, new Decoder(new Dictionary())) : [];
    const list = used.map(({ name, position }) => {
      const cell = facts && columnsOf(facts.types)[position];
      const column = cell && refusing(span, () => plainColumn(cell, examples[position], true));
      if (column?.isMixed) {
        const message = `${predicate}_${position} holds values of several types, and this query sees them as text`;
        warn(warning("mixed-column", message, { span, hint: "give the column one type with a rule" }));
      }
      const hasValues = examples[position]?.some((value) => typeof value !== "object" || value.kind !== "null");
      return `${column && hasValues ? column.sql : "NULL"} AS ${identifier(name)}`;
    });
    const select = `SELECT ${list.join(", ") || "NULL AS `#`"}`;
    return facts ? `${select} FROM ${facts.source} AS fact` : `${select} WHERE FALSE`;
  }

  private async insert(sql: string, workspace: Workspace): Promise<number> {
    const { span } = this.query;
    const view = workspace.freshName("query");
    const described = await workspace.cluster.define(view, sql);
    const readings = described.map(({ type }, at) => {
      const cell = fromSparkType(`c${at}`, type);
      if (!cell) throw refused(`a SQL body with a result of the type ${type}`, span);
      return typedColumn(cell.isNull, cell.value, `CAST(c${at} AS STRING)`);
    });
    const { source, rows: count } = await workspace.store("result", numbered(`SELECT * FROM ${view}`), []);
    if (count === 0) return 0;
    const rows = new SourceRows(source, new Layers(source), readings);
    await rows.profile(workspace);
    const odd = rows.examples.findIndex((examples) => examples.has("odd"));
    if (odd >= 0) {
      const message = `no fact can hold ${rows.examples[odd].get("odd")}, in column ${odd + 1} of this query's result`;
      throw failure(ExitCode.reasoning, "sql-failed", message, { span });
    }
    return rows.insertInto(
      workspace.relations.get(this.predicate),
      rows.cells(() => "string"),
      workspace,
    );
  }
}
