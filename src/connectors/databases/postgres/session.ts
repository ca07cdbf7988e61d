import pg from "pg";
import { isNull } from "../../../core/value.js";
import type { Connector, Location, Target } from "../../connector.js";
import { shown } from "../../wording.js";
import { dataFault } from "../faults.js";
import type { Statement } from "../query-text.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, Opener, ResultHandler, Session, StoredRows, Table } from "../sql/dialect.js";
import { Catalog } from "./catalog.js";
import { applyOptions, type Connected, connect } from "./connect.js";
import { copyIn, copyOut } from "./copy.js";
import { POSTGRES } from "./dialect.js";
import { isTooLong, parameterText } from "./types.js";

/** With the default of 4 MB, the join of a large stage with its table would go through files. */
const ROOM_FOR_JOINS = `SELECT pg_catalog.set_config('work_mem', '64MB', true)
  FROM pg_catalog.pg_settings WHERE name = 'work_mem' AND source = 'default'`;

/** A query whose rows go to a handler as they come off the socket, as text, so none is ever kept. */
class StreamedQuery extends pg.Query {
  private take: ReturnType<ResultHandler> | undefined;
  private failed: boolean = false;

  constructor(
    config: pg.QueryConfig,
    private readonly handle: (fields: readonly pg.FieldDef[]) => ReturnType<ResultHandler>,
    private readonly fail: (cause: unknown) => void,
  ) {
    super(config);
  }

  handleRowDescription({ fields }: { readonly fields: readonly pg.FieldDef[] }): void {
    try {
      this.take = this.handle(fields);
    } catch (cause) {
      this.fail(cause);
    }
  }

  handleDataRow({ fields }: { readonly fields: readonly (string | null)[] }): void {
    try {
      if (!this.failed) this.take?.(fields);
    } catch (cause) {
      this.failed = true;
      this.fail(cause);
    }
  }
}

export class PostgresSession implements Session {
  private readonly client: pg.Client;
  private readonly catalog: Catalog;

  constructor(
    private readonly connected: Connected,
    private readonly access: Access,
  ) {
    this.client = connected.client;
    this.catalog = new Catalog(this.client);
  }

  async identity(): Promise<string> {
    const started = "extract(epoch FROM pg_catalog.pg_postmaster_start_time())";
    const { rows } = await this.client.query(`SELECT ROW(${started}, current_database(), current_user)::text AS id`);
    // Other options may mean another search path or role.
    return `${rows[0].id} ${this.connected.connection.options ?? ""}`;
  }

  async begin(schema: string): Promise<void> {
    const { timeoutMs } = this.connected.connection;
    await this.execute(`BEGIN ${this.access === "read" ? "READ ONLY" : ""}; SET LOCAL lock_timeout = ${timeoutMs}`);
    await applyOptions(this.connected);
    // These settings fix how values are spelled, whatever the server's or the user's defaults are.
    await this.execute(`SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3;
      SET LOCAL bytea_output = 'hex'; SET LOCAL standard_conforming_strings = on; SET LOCAL client_encoding = 'UTF8'`);
    if (this.access === "write") await this.execute(ROOM_FOR_JOINS);
    await this.catalog.loadTypes();
    if (this.access === "write" || schema === "") return;
    const path = "concat_ws(',', $1::text, nullif(current_setting('search_path'), ''))";
    await this.client.query(`SELECT pg_catalog.set_config('search_path', ${path}, true)`, [POSTGRES.quote(schema)]);
  }

  /** A name that no table has exactly also finds the one in lower case, as unquoted SQL made it. */
  findTable(schema: string, name: string): Promise<Table | undefined> {
    return this.catalog.table([name, name.toLowerCase()].map((spelling) => qualified(schema, spelling)));
  }

  createTable(schema: string, { location, columns }: Target, definitions: string): Promise<void> {
    requireShort(
      location,
      columns.map(({ name }) => name),
    );
    return this.execute(`CREATE TABLE ${qualified(schema, location.inner)} (${definitions})`);
  }

  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    const describe = (fields: readonly pg.FieldDef[]): ReturnType<ResultHandler> =>
      handle(fields.map((field) => this.catalog.column(field.name, field.dataTypeID, field.dataTypeModifier)));
    for (const { text, values } of statements) {
      // The extended protocol takes one statement only, so a query cannot end the read-only transaction.
      const config = { text, values: values.map((value) => (isNull(value) ? null : parameterText(value))) };
      await new Promise((done, fail) => {
        const query = new StreamedQuery({ ...config, queryMode: "extended" } as pg.QueryConfig, describe, fail);
        this.client.query(query).on("end", done).on("error", fail);
      });
    }
  }

  async execute(statement: string): Promise<void> {
    await this.client.query(statement);
  }

  readonly unload: Session["unload"] = async (query, width, receiver, decode) => {
    await copyOut(this.client, query, width, receiver, decode);
    // The stream ends before the server says whether the statement succeeded, and after a failure this one fails too.
    await this.execute("SELECT 1");
  };

  load(table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    return copyIn(this.client, table, columns, rows);
  }

  async verify(): Promise<void> {
    await this.execute("SET CONSTRAINTS ALL IMMEDIATE");
  }

  commit(): Promise<void> {
    return this.execute("COMMIT");
  }

  async close(): Promise<void> {
    await this.client.end().catch(() => {});
  }
}

/** The server would cut a long name, and the rest may be the name of something else. */
function requireShort(location: Location, names: readonly string[]): void {
  const long = names.find(isTooLong);
  if (long === undefined) return;
  throw dataFault(location, "bad-name", `the name ${shown(long)} is longer than the 63 bytes that PostgreSQL keeps`);
}

export function qualified(schema: string, name: string): string {
  return schema === "" ? POSTGRES.quote(name) : `${POSTGRES.quote(schema)}.${POSTGRES.quote(name)}`;
}

export const openSession: Opener = async (location, access, context) => {
  if (access === "write") requireShort(location, [location.outer, location.inner]);
  const connected = await connect(location, context);
  return { session: new PostgresSession(connected, access), schema: connected.schema };
};

export const connector: Connector = sqlConnector(POSTGRES, openSession);
