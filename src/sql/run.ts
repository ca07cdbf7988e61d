import type { DuckDBConnection, DuckDBMaterializedResult } from "@duckdb/node-api";
import { modelWidthWarning } from "../analysis/columns.js";
import type { Predicate } from "../analysis/program.js";
import { namingFault, spanOfFault, tooWide, widthFault } from "../analysis/sql/faults.js";
import { type Layout, resultNames } from "../analysis/sql/layout.js";
import type { SqlQuery } from "../analysis/sql/query.js";
import { createMacros } from "../analysis/sql/schema.js";
import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import { type DuckDbFault, faultOf, withConfinedDuckDb } from "../core/duckdb.js";
import { MAX_COLUMNS, MEGABYTE } from "../core/limits.js";
import type { Relation } from "../store/relation.js";
import { exactResults } from "./decimal-results.js";
import { receiveRows } from "./receive.js";
import { QueryTables, type TableContext } from "./tables.js";
import { toSqlParameter } from "./values.js";

export interface SqlContext extends TableContext {
  readonly maxMemoryBytes?: number;
  /** Called with the relation before it gets the query's rows, so that they count towards the limits. */
  readonly filling: (target: Relation) => void;
}

const NEEDS_STRUCTS = /not a struct|unnest|struct_extract/i;
/** DuckDB needs some memory to start at all. */
const LEAST_MEMORY_BYTES = 16 * MEGABYTE;

/** Copies the query's tables into a database of its own, runs it there, and adds its rows to a predicate. */
export function runSqlQuery(query: SqlQuery, predicate: string, context: SqlContext): Promise<void> {
  const { database, maxMemoryBytes, warn } = context;
  const room = maxMemoryBytes && Math.max(Math.floor(maxMemoryBytes - process.memoryUsage.rss()), LEAST_MEMORY_BYTES);
  return withConfinedDuckDb(async (connection) => {
    const tables = new QueryTables(query, context, connection);
    try {
      await createMacros(connection, query);
      await tables.send();
      const result = await execute(query, tables, connection).finally(() => tables.warnOfMixedColumns());
      if (tables.hasShapelessTable && query.width === undefined && result.rowCount === 0) return;
      const target = targetOf(query, predicate, result.columnCount, context);
      if (!database.queryColumns.has(predicate)) {
        database.queryColumns.set(predicate, resultNames(query, tables.layout, result.columnNames()));
      }
      context.filling(target);
      const head = context.program.predicates.get(predicate) as Predicate;
      const isExact = exactResults(query, head, tables.layout, tables.decimals);
      receiveRows(result, target, { dictionary: database.dictionary, span: query.span, warn, isExact });
    } catch (cause) {
      const fault = cause instanceof VadalogError ? undefined : faultOf(cause);
      throw fault ? queryFailure(fault, query, tables.layout, maxMemoryBytes) : cause;
    }
  }, room);
}

/** The result is not streamed, since a stream that fails half-way just ends. */
async function execute(
  query: SqlQuery,
  tables: QueryTables,
  connection: DuckDBConnection,
): Promise<DuckDBMaterializedResult> {
  const parameters = query.parameters.map(toSqlParameter);
  const [values, types] = [parameters.map(({ value }) => value), parameters.map(({ type }) => type)];
  for (;;) {
    try {
      return await connection.run(tables.layout.sql.text, values, types);
    } catch (cause) {
      const fault = faultOf(cause);
      if (fault?.type === "Binder" && NEEDS_STRUCTS.test(fault.message) && (await tables.sendAsStructs())) continue;
      if (!fault || !/^Could not choose a best candidate.*"NULL"/.test(fault.message)) throw cause;
      if (!(await tables.typeColumnAfter(spanOfFault(fault, query, tables.layout).start))) throw cause;
    }
  }
}

function targetOf(query: SqlQuery, name: string, width: number, { program, database, warn }: SqlContext): Relation {
  const { model, mappings, arity } = program.predicates.get(name) as Predicate;
  const mappedWidth = mappings.length > 0 ? arity : undefined;
  const expected = database.segments(name)[0]?.arity ?? query.expectedWidth ?? mappedWidth ?? width;
  if (width !== expected) throw new VadalogError(ExitCode.program, [widthFault(query, width, name, expected)]);
  if (width > MAX_COLUMNS) throw new VadalogError(ExitCode.limit, [tooWide(query, width)]);
  if (model && model.columns.length > 0 && model.columns.length !== width) {
    warn(modelWidthWarning(name, model, width));
  }
  return database.relation(name, width);
}

function queryFailure(fault: DuckDbFault, query: SqlQuery, layout: Layout, maxMemoryBytes?: number): VadalogError {
  const naming = namingFault(fault, query, layout);
  if (naming) return new VadalogError(ExitCode.program, [naming]);
  const span = spanOfFault(fault, query, layout);
  if (fault.type === "Out of Memory") {
    const limit = maxMemoryBytes && `the memory limit of ${Math.round(maxMemoryBytes / MEGABYTE)} MB was reached`;
    const hint = "look for a join without a condition; otherwise raise --max-memory";
    return failure(ExitCode.limit, "max-memory", `${limit || "memory ran out"} while this query ran`, { span, hint });
  }
  const [problem] = fault.message.split("\n");
  if (fault.type === "Binder" || fault.type === "Parser") {
    const hint = /type|cast/.test(problem) ? "a column's type follows its values; change it with CAST" : undefined;
    return failure(ExitCode.program, "sql-invalid", `this query cannot run: ${problem}`, { span, hint });
  }
  const hint = fault.type === "Conversion" ? "TRY_CAST gives a null for a value that does not fit" : undefined;
  return failure(ExitCode.reasoning, "sql-failed", `this query failed: ${problem}`, { span, hint });
}
