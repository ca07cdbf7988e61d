import type { Value } from "../../../core/value.js";
import type { Connector, ConnectorContext, Target } from "../../connector.js";
import type { Statement } from "../query-text.js";
import { sqliteSettingsOf } from "../settings.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, ResultHandler, Session, SqlColumn, StoredRows, Table } from "../sql/dialect.js";
import { insertStatements } from "../sql/inserts.js";
import { columnsOf, qualified, tableOf } from "./catalog.js";
import { SQLITE } from "./dialect.js";
import type { Row } from "./driver.js";
import { openFile, type SqliteFile } from "./file.js";
import { KeyWatch } from "./foreign-keys.js";
import { parameterOf, placeholderOf, tagged, untagged } from "./types.js";

const PAGE_CELLS = 20_000;
const PLACEHOLDER = new RegExp(`${SQLITE.opaque}|${SQLITE.string}|(\\?)`, "g");

class SqliteSession implements Session {
  private isCommitted: boolean = false;
  private enforcesKeys: boolean = false;
  private readonly keys: KeyWatch;

  constructor(
    private readonly file: SqliteFile,
    private readonly access: Access,
    private readonly warn: ConnectorContext["warn"],
  ) {
    this.keys = new KeyWatch(file.database);
  }

  async identity(): Promise<string> {
    return this.file.path;
  }

  async begin(_schema: string, targets: readonly Target[] = []): Promise<void> {
    if (this.file.draft) await this.execute("PRAGMA journal_mode = MEMORY");
    // It holds for the whole connection, and cannot be changed in a transaction.
    this.enforcesKeys = targets.some(({ location }) => sqliteSettingsOf(location).enforcesKeys);
    if (this.enforcesKeys) await this.execute("PRAGMA foreign_keys = ON");
    // Taking the exclusive lock now means that the commit cannot fail for want of it.
    await this.execute(this.access === "read" ? "BEGIN" : "BEGIN EXCLUSIVE");
    for (const target of targets) await this.keys.watch(target);
  }

  findTable(_schema: string, name: string): Promise<Table | undefined> {
    return tableOf(this.file.database, name, this.enforcesKeys);
  }

  createTable(_schema: string, { location }: Target, definitions: string): Promise<void> {
    return this.execute(`CREATE TABLE ${qualified(location.inner)} (${definitions})`);
  }

  /** The driver has no cursor: it reads ahead without bound. So results go to a temporary table, and come in pages. */
  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    let columns: readonly SqlColumn[] | undefined;
    let take: ReturnType<ResultHandler> = () => {};
    let names: string[] = [];
    for (const { text, values } of statements) {
      if (!columns) {
        columns = await this.describe(text);
        take = handle(columns);
        names = columns.map((_column, at) => `c${at}`);
        await this.execute(`CREATE TEMPORARY TABLE vadalog_result (${names})`);
      }
      await this.all(`INSERT INTO vadalog_result SELECT * FROM (${text})`, values);
    }
    if (this.file.hasChanged?.()) throw new Error("another program changed the file while it was read");
    const pageRows = Math.ceil(PAGE_CELLS / names.length);
    const list = names.map((name) => `${tagged(name)} AS ${name}`);
    const page = (after: number): Promise<Row[]> =>
      this.all(`SELECT ${list} FROM vadalog_result WHERE rowid > ${after} ORDER BY rowid LIMIT ${pageRows}`);
    for (let after = 0, rows = await page(0); rows.length > 0; rows = await page(after)) {
      for (const row of rows) take(names.map((name) => untagged(row[name])));
      after += rows.length;
    }
    await this.execute("DROP TABLE vadalog_result");
    await this.execute("DROP VIEW vadalog_query");
  }

  async execute(statement: string): Promise<void> {
    await this.all(statement);
  }

  async load(table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    for (const { text, parameters } of insertStatements(placeholderOf, parameterOf, table, columns, rows)) {
      await this.file.database.all(text, parameters);
    }
  }

  verify(): Promise<void> {
    return this.keys.report(this.enforcesKeys, this.warn);
  }

  async commit(): Promise<void> {
    await this.execute("COMMIT");
    await this.file.database.close();
    this.isCommitted = true;
    await this.file.draft?.commit();
  }

  async close(): Promise<void> {
    await this.file.database.close();
    if (!this.isCommitted) await this.file.draft?.abort();
  }

  /** The driver does not tell a result's columns, but a view does. Only a SELECT can be one, and only without parameters. */
  private async describe(query: string): Promise<SqlColumn[]> {
    const plain = query.replace(PLACEHOLDER, (token, placeholder?: string) => (placeholder ? "NULL" : token));
    await this.execute(`CREATE TEMPORARY VIEW vadalog_query AS ${plain}`);
    return columnsOf(this.file.database, "temp", "vadalog_query");
  }

  private all(text: string, values: readonly Value[] = []): Promise<Row[]> {
    return this.file.database.all(text, values.map(parameterOf));
  }
}

export const connector: Connector = sqlConnector(SQLITE, async (location, access, context) => {
  return { session: new SqliteSession(await openFile(location, access, context), access, context.warn), schema: "" };
});
