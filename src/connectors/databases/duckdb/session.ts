import { rm } from "node:fs/promises";
import type * as duck from "@duckdb/node-api";
import { duckDb, loadDuckDb, quotedName, throwIfStopWanted } from "../../../core/duckdb.js";
import { inNativeCode } from "../../../core/stopping.js";
import { isNull, type Value } from "../../../core/value.js";
import { isNullId } from "../../../store/ids.js";
import type { Connector, ConnectorContext, Target } from "../../connector.js";
import { type DatabaseFile, locateFile } from "../database-file.js";
import type { Statement } from "../query-text.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, ForeignKey, ResultHandler, Session, SqlColumn, StoredRows, Table } from "../sql/dialect.js";
import { DUCKDB } from "./dialect.js";
import { isNested, rawCellOf, sqlTypeOf, textOf, withTextLeaves } from "./types.js";

const LOCK_WAIT_MS = 100;
const OWN = "database_name = current_database()";
/** A name is looked up as it is first, and else as a schema and a table. */
const TABLES = `
  SELECT schema_name, table_name, is_view FROM (
    SELECT schema_name, table_name, false AS is_view FROM duckdb_tables() WHERE ${OWN}
    UNION ALL SELECT schema_name, view_name, true FROM duckdb_views() WHERE ${OWN} AND NOT internal)
  WHERE lower($1) IN (lower(schema_name || '.' || table_name), lower(if(schema_name = 'main', table_name, NULL)))
  ORDER BY lower(table_name) = lower($1) DESC`;
const PRIMARY_KEY = `SELECT unnest(constraint_column_names) FROM duckdb_constraints()
  WHERE ${OWN} AND schema_name = $1 AND table_name = $2 AND constraint_type = 'PRIMARY KEY'`;
const REFERENCES = `SELECT table_name, constraint_column_names, referenced_column_names FROM duckdb_constraints()
  WHERE ${OWN} AND schema_name = $1 AND lower(referenced_table) = lower($2) AND constraint_type = 'FOREIGN KEY'`;

class DuckDbSession implements Session {
  private instance: duck.DuckDBInstance | undefined;
  private connection: duck.DuckDBConnection | undefined;
  private isCommitted: boolean = false;

  constructor(
    private readonly file: DatabaseFile,
    private readonly access: Access,
    private readonly context: ConnectorContext,
  ) {}

  async identity(): Promise<string> {
    return this.file.path;
  }

  /** The file is opened only now: to close a second handle on it would give up the first one's lock. */
  async begin(): Promise<void> {
    const { opened, draft, timeoutMs } = this.file;
    const settings = {
      access_mode: this.access === "read" ? "READ_ONLY" : "READ_WRITE",
      temp_directory: "",
      autoinstall_known_extensions: "false",
      ...(this.context.sandbox && { enable_external_access: "false" }),
    };
    // DuckDB takes no empty file for a database.
    if (draft) await rm(opened);
    if (draft) this.context.temporaryFile?.(`${opened}.wal`);
    for (const deadline = performance.now() + timeoutMs; !this.connection; ) {
      await this.call(async () => {
        this.instance = await duckDb().DuckDBInstance.create(opened, settings);
        this.connection = await this.instance.connect();
      }).catch(async (cause: Error) => {
        if (!/lock on file|already open/i.test(cause.message)) throw cause;
        if (performance.now() >= deadline) throw new Error("another program has the file open");
        await new Promise((resume) => setTimeout(resume, LOCK_WAIT_MS));
      });
    }
    await this.execute("SET TimeZone = 'UTC'; SET lock_configuration = true; BEGIN");
  }

  async findTable(_schema: string, written: string): Promise<Table | undefined> {
    const [[schema, table, isView] = []] = await this.rows(TABLES, [written]);
    if (typeof schema !== "string" || typeof table !== "string") return undefined;
    const name = await this.qualified(schema, table);
    const columns = columnsOf(await this.call((connection) => connection.run(`FROM ${name} LIMIT 0`)));
    const keys = (await this.rows(PRIMARY_KEY, [schema, table])).flat();
    const primaryKey = columns.filter((column) => keys.includes(column.name));
    const hasRowId = !isView && !columns.some((column) => column.name.toLowerCase() === "rowid");
    const references = async (): Promise<ForeignKey[]> => {
      const found: ForeignKey[] = [];
      for (const [child, own, referenced] of await this.rows(REFERENCES, [schema, table])) {
        const names = { columns: own as string[], referenced: referenced as string[] };
        found.push({
          table: await this.qualified(schema, String(child)),
          ...names,
          actsOnDelete: false,
          actsOnUpdate: false,
        });
      }
      return found;
    };
    const rowId = primaryKey.length === 0 && hasRowId ? [{ name: "rowid", ...sqlTypeOf(duckDb().BIGINT) }] : primaryKey;
    return { name, columns, primaryKey, rowId, isView: isView === true, hasHiddenState: false, references };
  }

  async createTable(_schema: string, { location }: Target, definitions: string): Promise<void> {
    const [, first = "", rest = ""] = /^([^.]+)\.(.+)$/s.exec(location.inner) ?? [];
    const schemas = await this.rows(`FROM duckdb_schemas() WHERE ${OWN} AND lower(schema_name) = lower($1)`, [first]);
    const name = await (schemas.length > 0 ? this.qualified(first, rest) : this.qualified("main", location.inner));
    await this.execute(`CREATE TABLE ${name} (${definitions})`);
  }

  /** The result is not streamed, since a stream that fails half-way just ends. */
  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    for (const { text, values } of statements) {
      await this.call(async (connection) => {
        const parsed = await connection.extractStatements(text);
        const statement = parsed.count === 1 ? await parsed.prepare(0) : undefined;
        if (statement?.statementType !== duckDb().StatementType.SELECT) throw new Error("it is not one query");
        try {
          statement.bind(values.map(parameterOf));
          const result = await statement.run();
          const [types, take] = [result.columnTypes(), handle(columnsOf(result))];
          for (let at = 0; at < result.chunkCount; at++) {
            throwIfStopWanted();
            for (const row of result.getChunk(at).getRows())
              take(row.map((cell, column) => rawCellOf(cell, types[column])));
          }
        } finally {
          statement.destroySync();
        }
      });
    }
  }

  async execute(statement: string): Promise<void> {
    await this.call((connection) => connection.run(statement));
  }

  /** The rows go in as text, which DuckDB then casts. */
  load(table: string, columns: readonly string[], { data, count, arity, dictionary }: StoredRows): Promise<void> {
    return this.call(async (connection) => {
      const types = (await connection.run(`SELECT ${columns} FROM ${table} LIMIT 0`)).columnTypes();
      await connection.run(`CREATE TEMPORARY TABLE vadalog_rows (${types.map((_, at) => `c${at} VARCHAR`)})`);
      const appender = await connection.createAppender("vadalog_rows", "main", "temp");
      for (let at = 0; at < count * arity; at++) {
        if (isNullId(data[at])) appender.appendNull();
        else appender.appendVarchar(textOf(dictionary.decode(data[at])));
        if ((at + 1) % arity > 0) continue;
        appender.endRow();
        throwIfStopWanted();
      }
      appender.closeSync();
      const cells = types.map((type, at) => (isNested(type) ? `c${at}::JSON::${withTextLeaves(type)}` : `c${at}`));
      await connection.run(
        `INSERT INTO ${table} (${columns}) SELECT ${cells} FROM vadalog_rows; DROP TABLE vadalog_rows`,
      );
    });
  }

  async commit(): Promise<void> {
    // A new file is about to be renamed, so nothing may be left in its log.
    await this.execute(this.file.draft ? "COMMIT; CHECKPOINT" : "COMMIT");
    await this.closeDatabase();
    this.isCommitted = true;
    await this.file.draft?.commit();
  }

  async close(): Promise<void> {
    await this.closeDatabase();
    if (!this.isCommitted) await this.file.draft?.abort();
  }

  private closeDatabase(): Promise<void> {
    return inNativeCode(async () => {
      this.connection?.closeSync();
      this.instance?.closeSync();
      [this.connection, this.instance] = [undefined, undefined];
    });
  }

  /** With the database's name, since that may be a schema's too. */
  private async qualified(schema: string, table: string): Promise<string> {
    const [[database]] = await this.rows("SELECT current_database()");
    return [String(database), schema, table].map(quotedName).join(".");
  }

  private rows(query: string, values: string[] = []): Promise<duck.Json[][]> {
    return this.call(async (connection) => (await connection.runAndReadAll(query, values)).getRowsJson());
  }

  private call<Result>(task: (connection: duck.DuckDBConnection) => Promise<Result>): Promise<Result> {
    return inNativeCode(
      () => task(this.connection as duck.DuckDBConnection),
      () => this.connection?.interrupt(),
    );
  }
}

function columnsOf(result: duck.DuckDBResult): SqlColumn[] {
  return result.columnNames().map((name, at) => ({ name, ...sqlTypeOf(result.columnType(at)) }));
}

function parameterOf(value: Value): duck.DuckDBValue {
  if (isNull(value)) return null;
  if (typeof value !== "object") return value;
  if (value.kind === "date") return duckDb().timestampValue(BigInt(value.ms) * 1000n);
  if (value.kind === "decimal") return duckDb().decimalValue(value.units, 38, value.scale);
  const items = value.items.map(parameterOf);
  return value.kind === "struct"
    ? duckDb().structValue(Object.fromEntries(value.keys.map((key, at) => [key, items[at]])))
    : duckDb().listValue(items);
}

export const connector: Connector = sqlConnector(DUCKDB, async (location, access, context) => {
  await loadDuckDb();
  return { session: new DuckDbSession(await locateFile(location, access, context), access, context), schema: "" };
});
