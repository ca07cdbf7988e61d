import type mysql from "mysql2";
import type { Connector } from "../../connector.js";
import { codeOf } from "../faults.js";
import type { Statement } from "../query-text.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, ResultHandler, Session, SqlColumn, Table } from "../sql/dialect.js";
import { insertStatements } from "../sql/inserts.js";
import type { StoredRows } from "../sql/stored-rows.js";
import { connect } from "./connect.js";
import { MARIADB } from "./dialect.js";
import { columnOf, parameterOf, rawCell } from "./types.js";

const HAS_NO_TRANSACTIONS = `
  SELECT 1 FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
  WHERE t.table_schema = ? AND t.table_name = ? AND e.transactions <> 'YES'`;

class MariaSession implements Session {
  /**
   * CREATE TABLE would commit the transaction. So a new table is filled as a temporary one, which vanishes if we are
   * killed, and is made from that in one statement at the end. The keys are the tables' qualified names.
   */
  private readonly drafts = new Map<string, { readonly table: Table; readonly publish: string }>();
  private isOpen: boolean = true;

  constructor(
    private readonly client: mysql.Connection,
    private readonly access: Access,
    private readonly timeoutMs: number,
  ) {
    client.on("error", () => {
      this.isOpen = false;
    });
  }

  async identity(): Promise<string> {
    return String(await this.rowsOf({ text: "SELECT @@hostname, @@port, @@datadir, CURRENT_USER()", values: [] }));
  }

  async begin(): Promise<void> {
    const seconds = Math.ceil(this.timeoutMs / 1000);
    // Without a strict mode the server cuts or zeroes a value that does not fit.
    const modes = "CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')";
    await this.execute(`SET SESSION time_zone = '+00:00', sql_mode = ${modes}, sql_safe_updates = 0,
      lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
    await this.execute(`START TRANSACTION ${this.access === "read" ? "READ ONLY" : ""}`);
  }

  async findTable(schema: string, name: string): Promise<Table | undefined> {
    const table = qualified(schema, name);
    const draft = this.drafts.get(table);
    if (draft) return draft.table;
    const columns = await this.columnsOf(table).catch((cause: unknown) => {
      if (codeOf(cause) !== "ER_NO_SUCH_TABLE") throw cause;
    });
    if (!columns) return undefined;
    const engines =
      this.access === "read" ? [] : await this.rowsOf({ text: HAS_NO_TRANSACTIONS, values: [schema, name] });
    return { name: table, columns, hasNoTransactions: engines.length > 0 };
  }

  async createTable(schema: string, name: string, definitions: string): Promise<Table> {
    const draft = qualified(schema, `vadalog_draft_${this.drafts.size}`);
    await this.execute(`CREATE TEMPORARY TABLE ${draft} (${definitions})`);
    const publish = `CREATE TABLE ${qualified(schema, name)} (${definitions}) SELECT * FROM ${draft}`;
    // Preparing it finds a bad name or a missing privilege now, while all can still be undone.
    await new Promise<void>((done, fail) => this.client.prepare(publish, (cause) => (cause ? fail(cause) : done())));
    const table = { name: draft, columns: await this.columnsOf(draft) };
    this.drafts.set(qualified(schema, name), { table, publish });
    return table;
  }

  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    for (const statement of statements) await this.run(statement, handle);
  }

  execute(statement: string): Promise<void> {
    return new Promise((done, fail) => this.client.query(statement, (cause) => (cause ? fail(cause) : done())));
  }

  async load(table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    for (const statement of insertStatements(MARIADB, table, columns, rows)) await this.run(statement);
  }

  async commit(): Promise<void> {
    await this.execute("COMMIT");
    for (const { publish } of this.drafts.values()) await this.execute(publish);
    await this.execute("COMMIT");
  }

  async close(): Promise<void> {
    if (this.isOpen) await new Promise((done) => this.client.once("error", done).end(done));
    this.client.destroy();
  }

  private async columnsOf(table: string): Promise<readonly SqlColumn[]> {
    let found: readonly SqlColumn[] = [];
    await this.run({ text: `SELECT * FROM ${table} LIMIT 0`, values: [] }, (columns) => {
      found = columns;
      return () => {};
    });
    return found;
  }

  private async rowsOf(statement: Statement): Promise<unknown[]> {
    const rows: unknown[] = [];
    await this.run(statement, () => (row) => rows.push(row));
    return rows;
  }

  /** Rows go to the handler as they come off the socket, so none is ever kept. */
  private run({ text, values }: Statement, handle?: ResultHandler): Promise<void> {
    return new Promise((done, fail) => {
      if (!this.isOpen) throw new Error("Connection was closed");
      let take: ReturnType<ResultHandler> | undefined;
      const guarded = (step: () => void): void => {
        try {
          if (this.isOpen) step();
        } catch (cause) {
          this.isOpen = false;
          this.client.destroy();
          fail(cause);
        }
      };
      this.client.once("error", fail);
      this.client
        .execute(text, values.map(parameterOf))
        .on("fields", (fields?: mysql.FieldPacket[]) =>
          guarded(() => {
            take = fields && handle?.(fields.map(columnOf));
          }),
        )
        .on("result", (row: unknown) => guarded(() => take?.((row as unknown[]).map(rawCell))))
        .on("error", fail)
        .on("end", () => {
          this.client.off("error", fail);
          done();
        });
    });
  }
}

function qualified(schema: string, name: string): string {
  return `${MARIADB.quote(schema)}.${MARIADB.quote(name)}`;
}

export const connector: Connector = sqlConnector(MARIADB, async (location, access, context) => {
  const { client, database, timeoutMs } = await connect(location, context);
  return { session: new MariaSession(client, access, timeoutMs), schema: database };
});
