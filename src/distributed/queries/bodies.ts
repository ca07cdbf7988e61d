import type { DuckDBConnection } from "@duckdb/node-api";
import type { CheckedProgram } from "../../analysis/program.js";
import type { ExternalRule } from "../../analysis/rules.js";
import type { Layout } from "../../analysis/sql/layout.js";
import type { SqlQuery } from "../../analysis/sql/query.js";
import { createMacros, createView } from "../../analysis/sql/schema.js";
import { type Diagnostic, ExitCode, failure, VadalogError, warning } from "../../core/diagnostic.js";
import { faultOf, withConfinedDuckDb } from "../../core/duckdb.js";
import { INTEGER, NULL, restricted, type Type, typeOfScalar } from "../../core/types.js";
import { runSqlQuery } from "../../sql/run.js";
import { QueryTables } from "../../sql/tables.js";
import { toSqlParameter } from "../../sql/values.js";
import type { Database } from "../../store/database.js";
import { Dictionary } from "../../store/dictionary.js";
import { JobFailure } from "../cluster.js";
import { type ColumnReading, fromSparkType, typedColumn } from "../data/cells.js";
import { examplesOf, plainColumn } from "../data/columns.js";
import { numbered, SourceRows } from "../data/source-rows.js";
import { type SparkDatabase, type SparkSchema, tableName } from "../evaluation/database.js";
import { refused, refusing } from "../refusals.js";
import { reasonIn } from "../spark/faults.js";
import { Decoder } from "../sql/decoder.js";
import { Layers } from "../sql/layers.js";
import { nested } from "../sql/text.js";
import { columnsOf } from "../sql/values.js";
import { translateQuery } from "./translate.js";
import { identifier, parseQuery, type Tree } from "./tree.js";
import { type Typing, typingsOf } from "./typings.js";

const NO_COLUMN = "NULL AS `#`";

const nullOf = (type: string | undefined): string => (type === undefined ? "NULL" : `CAST(NULL AS ${type})`);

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
   * of its columns in `shapes` for the bodies that read it. The schema gets the types that DuckDB gives its result.
   */
  static async prepare(
    rule: ExternalRule,
    program: CheckedProgram,
    shapes: Database,
    schema: SparkSchema,
  ): Promise<SqlBody> {
    const { relations } = schema;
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
    const arity = shapes.find(predicate)?.arity;
    if (arity === undefined) return body;
    const results = await withConfinedDuckDb((connection) => body.typesOnDuckDb(schema, connection));
    // Nulls stand in where DuckDB cannot tell: no rule is refused for their sake.
    for (const types of results.length > 0 ? results : [new Array(arity).fill(NULL)])
      relations.get(predicate).widen(types);
    return body;
  }

  /** Has Spark analyse it over empty tables of the schema's types, and gives the schema those of its result. */
  async analyse(schema: SparkSchema, spark: SparkDatabase): Promise<void> {
    const typings = this.typingsIn(schema);
    const faults: VadalogError[] = [];
    for (const typing of typings) {
      const sources = typing.map((types, table) => {
        const list = this.usedColumns(table).map(({ name }, at) => `${nullOf(types[at])} AS ${identifier(name)}`);
        return nested(`SELECT ${list.join(", ") || NO_COLUMN} WHERE FALSE`);
      });
      try {
        const readings = await this.failingHere(() => this.define(spark.freshName("query"), sources, spark));
        schema.relations.get(this.predicate).widen(readings.map(({ value }) => value("string").type | NULL));
      } catch (thrown) {
        if (!(thrown instanceof VadalogError) || thrown.exitCode !== ExitCode.program) throw thrown;
        faults.push(thrown);
      }
    }
    // Otherwise the values may yet turn out to be of a type that suits it.
    if (faults.length === typings.length) throw faults[0];
  }

  /** The translation, over tables that are named as their predicates. */
  outline(): string {
    return this.translate(this.query.tables.map(({ predicate }) => tableName(predicate)));
  }

  /** Gives the number of new facts. */
  async run(spark: SparkDatabase, warn: (diagnostic: Diagnostic) => void): Promise<number> {
    const sources: string[] = [];
    for (const at of this.query.tables.keys()) sources.push(nested(await this.selectTable(at, spark, warn)));
    return this.failingHere(() => this.insert(sources, spark));
  }

  private usedColumns(table: number): Layout["tables"][number] {
    return this.layout.tables[table].filter(({ isUsed }) => isUsed);
  }

  private typingsIn({ relations }: SparkSchema): Typing[] {
    const tables = this.query.tables.map(({ predicate }, table) =>
      this.usedColumns(table).map(({ position }) => relations.get(predicate).types?.[position] ?? NULL),
    );
    return refusing(this.query.span, () => typingsOf(tables));
  }

  /** The types of its result, for each typing that DuckDB accepts. */
  private async typesOnDuckDb(schema: SparkSchema, connection: DuckDBConnection): Promise<Type[][]> {
    const { query, layout } = this;
    const { sourceType } = await import("../../connectors/files/parquet-values.js");
    const parameters = query.parameters.map(toSqlParameter);
    const [values, types] = [parameters.map(({ value }) => value), parameters.map(({ type }) => type)];
    const results: Type[][] = [];
    let unfit: string | undefined;
    await createMacros(connection, query);
    for (const typing of this.typingsIn(schema)) {
      for (const [table, own] of typing.entries()) {
        const columns = this.usedColumns(table).map(({ name }, at) => ({
          name,
          expression: nullOf(own[at]?.replace("_NTZ", "")),
        }));
        await createView(connection, query.tables[table], columns, "range(0)");
      }
      const result = await connection.run(layout.sql.text, values, types).catch((cause: unknown) => {
        if (!faultOf(cause)) throw cause;
      });
      if (!result) continue;
      const kinds = result.columnTypes().map((type) => {
        const scalar = sourceType(type);
        if (scalar !== "any" && scalar !== "untyped") return typeOfScalar(scalar);
        if (`${type}`.includes("NULL")) return NULL;
        unfit = `${type}`.toLowerCase();
        return undefined;
      });
      if (kinds.every((kind) => kind !== undefined)) results.push(kinds);
    }
    if (results.length === 0 && unfit !== undefined) throw this.unfitResult(unfit);
    return results;
  }

  private unfitResult(type: string): VadalogError {
    return refused(`a SQL body with a result of the type ${type}`, this.query.span);
  }

  private async failingHere<Result>(step: () => Promise<Result>): Promise<Result> {
    const { span } = this.query;
    try {
      return await step();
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
  private async selectTable(at: number, spark: SparkDatabase, warn: (diagnostic: Diagnostic) => void): Promise<string> {
    const { span, tables } = this.query;
    const { predicate } = tables[at];
    const relation = spark.relations.get(predicate);
    const facts = relation.all();
    const examples = facts ? await examplesOf(facts, spark.cluster, new Decoder(new Dictionary())) : [];
    const list = this.usedColumns(at).map(({ name, position }) => {
      const cell = facts && columnsOf(facts.types)[position];
      const column = cell && refusing(span, () => plainColumn(cell, examples[position], true));
      if (column?.isMixed) {
        const message = `${predicate}_${position} holds values of several types, and this query sees them as text`;
        warn(warning("mixed-column", message, { span, hint: "give the column one type with a rule" }));
      }
      const hasValues = examples[position]?.some((value) => typeof value !== "object" || value.kind !== "null");
      // Spark takes a NULL without a type for a double, as in a sum.
      const holdsIntegers = restricted(relation.types?.[position] ?? NULL, ~NULL) === INTEGER;
      return `${column && hasValues ? column.sql : nullOf(holdsIntegers ? "BIGINT" : undefined)} AS ${identifier(name)}`;
    });
    const select = `SELECT ${list.join(", ") || NO_COLUMN}`;
    return facts ? `${select} FROM ${facts.source} AS fact` : `${select} WHERE FALSE`;
  }

  /** Makes `view` stand for it, and gives how each column of its result is read. */
  private async define(view: string, sources: readonly string[], { cluster }: SparkDatabase): Promise<ColumnReading[]> {
    return (await cluster.define(view, this.translate(sources))).map(({ type }, at) => {
      const cell = fromSparkType(`c${at}`, type);
      if (!cell) throw this.unfitResult(type);
      const value = type === "void" ? { ...cell.value, type: NULL } : cell.value;
      return typedColumn(cell.isNull, value, `CAST(c${at} AS STRING)`);
    });
  }

  private async insert(sources: readonly string[], spark: SparkDatabase): Promise<number> {
    const { span } = this.query;
    const view = spark.freshName("query");
    const readings = await this.define(view, sources, spark);
    const { source, rows: count } = await spark.store("result", numbered(`SELECT * FROM ${view}`), []);
    if (count === 0) return 0;
    const rows = new SourceRows(source, new Layers(source), readings);
    await rows.profile(spark);
    const odd = rows.examples.findIndex((examples) => examples.has("odd"));
    if (odd >= 0) {
      const message = `no fact can hold ${rows.examples[odd].get("odd")}, in column ${odd + 1} of this query's result`;
      throw failure(ExitCode.reasoning, "sql-failed", message, { span });
    }
    return rows.insertInto(
      spark.relations.get(this.predicate),
      rows.cells(() => "string"),
      spark,
    );
  }
}
