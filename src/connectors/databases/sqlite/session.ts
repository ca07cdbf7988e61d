import type { Value } from "../../../core/value.js";
import type { Connector } from "../../connector.js";
import type { Statement } from "../query-text.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, ResultHandler, Session, SqlColumn, Table } from "../sql/dialect.js";
import { insertStatements } from "../sql/inserts.js";
import type { StoredRows } from "../sql/stored-rows.js";
import { SQLITE } from "./dialect.js";
import type { Row } from "./driver.js";
import { openFile, type SqliteFile } from "./file.js";
import { codecOf, parameterOf, tagged, untagged } from "./types.js";

const PAGE_CELLS = 20_000;
const PLACEHOLDER = new RegExp(`${SQLITE.opaque}|${SQLITE.string}|(\\?)`, "g");

class SqliteSession implements Session {
  private isCommitted: boolean = false;

  constructor(
    private readonly file: SqliteFile,
    private readonly access: Access,
  ) {}

  async identity(): Promise<string> {
    return this.file.path;
  }

  async begin(): Promise<void> {
    if (this.file.draft) await this.execute("PRAGMA journal_mode = MEMORY");
    // Taking the exclusive lock now means that the commit cannot fail for want of it.
    await this.execute(this.access === "read" ? "BEGIN" : "BEGIN EXCLUSIVE");
  }

  async findTable(_schema: string, name: string): Promise<Table | undefined> {
    const query = "SELECT name FROM main.sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE";
    const [found] = await this.all(query, [name]);
    if (!found) return undefined;
    return { name: `main.${SQLITE.quote(String(found.name))}`, columns: await this.columnsOf("main", name) };
  }

  async createTable(schema: string, name: string, definitions: string): Promise<Table> {
    await this.execute(`CREATE TABLE main.${SQLITE.quote(name)} (${definitions})`);
    return (await this.findTable(schema, name)) as Table;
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
    const pageRows = Math.ceil(PAGE_CELLS / names.length);
    const list = names.map((name) => `${tagged(name)} AS ${name}`);
    const page = (after: number): Promise<Row[]> =>
      this.all(`SELECT ${list} FROM vadalog_result WHERE rowid > ${after} ORDER BY rowid LIMIT ${pageRows}`);
    for (let after = 0, rows = await page(0); rows.length > 0; rows = await page(after)) {
      for (const row of rows) take(names.map((name) => untagged(row[name])));
      after += rows.length;
    }
  }

  async execute(statement: string): Promise<void> {
    await this.all(statement);
  }

  async load(table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    for (const { text, values } of insertStatements(SQLITE, table, columns, rows)) await this.all(text, values);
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
    return this.columnsOf("temp", "vadalog_query");
  }

  private async columnsOf(schema: string, name: string): Promise<SqlColumn[]> {
    const rows = await this.all("SELECT name, type FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1", [name, schema]);
    return rows.map((row) => ({ name: String(row.name), codec: codecOf(String(row.type)) }));
  }

  private all(text: string, values: readonly Value[] = []): Promise<Row[]> {
    return this.file.database.all(text, values.map(parameterOf));
  }
}

export const connector: Connector = sqlConnector(SQLITE, async (location, access, context) => {
  return { session: new SqliteSession(await openFile(location, access, context), access), schema: "" };
});
