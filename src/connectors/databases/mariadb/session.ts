import type mysql from "mysql2";
import type { Connector, Target } from "../../connector.js";
import { codeOf } from "../faults.js";
import type { Statement } from "../query-text.js";
import { INTEGER, type RawCell } from "../sql/codecs.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, ResultHandler, Session, SqlColumn, StoredRows, Table } from "../sql/dialect.js";
import { insertStatements } from "../sql/inserts.js";
import { describeTable, qualified } from "./catalog.js";
import { connect } from "./connect.js";
import { MARIADB } from "./dialect.js";
import { columnOf, FLAG, parameterOf, rawCell, WRITTEN_FLAG } from "./types.js";

/** The most that the variable can be. A server's own limit would cut a source short. */
const ALL_ROWS = "18446744073709551615";

/** Without the first the server cuts or zeroes a value that does not fit, and without the second an id of 0 is replaced. */
const WRITING_MODES = "'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'";
/** A query is written for the server's own modes. */
const READING_MODES = "TRIM(BOTH ',' FROM REPLACE(CONCAT(',', @@sql_mode, ','), ',PAD_CHAR_TO_FULL_LENGTH,', ','))";

const NEEDS_PRIMARY_KEY = `SHOW VARIABLES
  WHERE Variable_name IN ('sql_require_primary_key', 'innodb_force_primary_key') AND Value = 'ON'`;
const HIDDEN_KEY = "vadalog_row_id BIGINT AUTO_INCREMENT INVISIBLE PRIMARY KEY";

class MariaSession implements Session {
  /**
   * CREATE TABLE would commit the transaction. So a new table is filled as a temporary one, which vanishes if we are
   * killed, and is made from that in one statement at the end. The keys are the tables' qualified names.
   */
  private readonly drafts = new Map<string, { readonly name: string; readonly publish: string }>();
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
    return String(await this.ask("SELECT @@hostname, @@port, @@datadir, CURRENT_USER() LIMIT 1"));
  }

  async begin(): Promise<void> {
    const seconds = Math.ceil(this.timeoutMs / 1000);
    const modes = this.access === "read" ? READING_MODES : WRITING_MODES;
    await this.execute(`SET NAMES utf8mb4 COLLATE utf8mb4_general_ci, time_zone = '+00:00', sql_mode = ${modes},
      sql_safe_updates = 0, sql_select_limit = ${ALL_ROWS}, sql_auto_is_null = 0,
      lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
    await this.execute(`START TRANSACTION ${this.access === "read" ? "READ ONLY" : ""}`);
  }

  async findTable(schema: string, name: string): Promise<Table | undefined> {
    const actual = this.drafts.get(qualified(schema, name))?.name ?? name;
    const columns = await this.columnsOf(`SELECT * FROM ${qualified(schema, actual)}`).catch((cause: unknown) => {
      if (codeOf(cause) !== "ER_NO_SUCH_TABLE") throw cause;
    });
    if (!columns) return undefined;
    const forAccess = (column: SqlColumn): SqlColumn =>
      this.access === "write" && column.codec === FLAG ? { ...column, codec: WRITTEN_FLAG } : column;
    return describeTable((text, ...values) => this.ask(text, ...values), schema, actual, columns.map(forAccess));
  }

  async createTable(schema: string, { location }: Target, definitions: string): Promise<void> {
    const name = `vadalog_draft_${this.drafts.size}`;
    const [table, draft] = [location.inner, name].map((part) => qualified(schema, part));
    const all = (await this.ask(NEEDS_PRIMARY_KEY)).length > 0 ? `${definitions}, ${HIDDEN_KEY}` : definitions;
    await this.execute(`CREATE TEMPORARY TABLE ${draft} (${all})`);
    const publish = `CREATE TABLE ${table} (${all}) SELECT * FROM ${draft}`;
    // Preparing it finds a bad name or a missing privilege now, while all can still be undone.
    await new Promise<void>((done, fail) => this.client.prepare(publish, (cause) => (cause ? fail(cause) : done())));
    this.drafts.set(table, { name, publish });
  }

  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    const all = [...statements];
    const numbers = this.access === "read" ? await this.flagsWithNumbers(all) : new Set();
    const retyped = (column: SqlColumn, at: number): SqlColumn =>
      numbers.has(at) ? { ...column, codec: INTEGER } : column;
    for (const { text, values } of all) {
      await this.run(text, values.map(parameterOf), (columns) => handle(columns.map(retyped)));
    }
  }

  execute(statement: string): Promise<void> {
    return new Promise((done, fail) => this.client.query(statement, (cause) => (cause ? fail(cause) : done())));
  }

  async load(table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    for (const { text, parameters } of insertStatements(() => "?", parameterOf, table, columns, rows)) {
      await this.run(text, parameters);
    }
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

  /** The positions of the results' `TINYINT(1)` columns that hold more than 0 and 1. */
  private async flagsWithNumbers(statements: readonly Statement[]): Promise<Set<number>> {
    const columns = await this.columnsOf(statements[0].text);
    const flags = [...columns.keys()].filter((at) => columns[at].codec === FLAG);
    const found = new Set<number>();
    if (flags.length === 0) return found;
    const tests = flags.map((at) => `MAX(${MARIADB.quote(columns[at].name)} NOT IN (0, 1))`);
    const note: ResultHandler = () => (row) => {
      for (const [at, position] of flags.entries()) if (Number(row[at]) === 1) found.add(position);
    };
    try {
      for (const { text, values } of statements) {
        await this.run(`SELECT ${tests} FROM (${text}) AS result`, values.map(parameterOf), note);
      }
    } catch {
      // Not every query can be nested. Its own run reports a fault, and a number that is no boolean.
    }
    return found;
  }

  /** The columns of a query, which is not run. */
  private columnsOf(query: string): Promise<SqlColumn[]> {
    return new Promise((done, fail) => {
      this.client.prepare(query, (cause, prepared) =>
        cause ? fail(cause) : done((prepared as unknown as { columns: mysql.FieldPacket[] }).columns.map(columnOf)),
      );
    });
  }

  private async ask(text: string, ...values: string[]): Promise<(string | null)[][]> {
    const rows: (string | null)[][] = [];
    // MySQL gives some of its catalogue as bytes.
    const textOf = (cell: RawCell): string =>
      cell instanceof Uint8Array ? Buffer.from(cell).toString() : String(cell);
    await this.run(text, values, () => (row) => rows.push(row.map((cell) => (cell === null ? null : textOf(cell)))));
    return rows;
  }

  /** Rows go to the handler as they come off the socket, so none is ever kept. */
  private run(
    text: string,
    parameters: (ReturnType<typeof parameterOf> | Buffer)[],
    handle?: ResultHandler,
  ): Promise<void> {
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
        .execute(text, parameters)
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

export const connector: Connector = sqlConnector(MARIADB, async (location, access, context) => {
  const { client, database, connection } = await connect(location, context);
  return { session: new MariaSession(client, access, connection.timeoutMs), schema: database };
});
