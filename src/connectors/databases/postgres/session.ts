import pg from "pg";
import { isNull } from "../../../core/value.js";
import type { Connector, IdReceiver } from "../../connector.js";
import type { Statement } from "../query-text.js";
import { sqlConnector } from "../sql/connector.js";
import type { Access, CellDecoder, ResultHandler, Session, Table } from "../sql/dialect.js";
import type { StoredRows } from "../sql/stored-rows.js";
import { connect } from "./connect.js";
import { copyIn, copyOut } from "./copy.js";
import { POSTGRES } from "./dialect.js";
import { columnOf, parameterText } from "./types.js";

const TABLE_COLUMNS = `
  SELECT pg_catalog.format('%I.%I', n.nspname, r.relname) AS "table", a.attname AS name,
    CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.oid END AS type,
    CASE t.typtype WHEN 'd' THEN t.typtypmod ELSE a.atttypmod END AS modifier,
    c.collisdeterministic IS FALSE AS loose
  FROM pg_catalog.pg_attribute a
    JOIN pg_catalog.pg_class r ON r.oid = a.attrelid
    JOIN pg_catalog.pg_namespace n ON n.oid = r.relnamespace
    JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
    LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation
  WHERE r.oid = COALESCE(pg_catalog.to_regclass($1), pg_catalog.to_regclass($2)) AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY a.attnum`;

/** A query whose rows go to a handler as they come off the socket, as text, so none is ever kept. */
class StreamedQuery extends pg.Query {
  private take: ReturnType<ResultHandler> | undefined;
  private failed: boolean = false;

  constructor(
    config: pg.QueryConfig,
    private readonly handle: ResultHandler,
    private readonly fail: (cause: unknown) => void,
  ) {
    super(config);
  }

  handleRowDescription({ fields }: { readonly fields: readonly pg.FieldDef[] }): void {
    try {
      this.take = this.handle(fields.map((field) => columnOf(field.name, field.dataTypeID, field.dataTypeModifier)));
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

class PostgresSession implements Session {
  constructor(
    private readonly client: pg.Client,
    private readonly access: Access,
    private readonly timeoutMs: number,
  ) {}

  async identity(): Promise<string> {
    const started = "extract(epoch FROM pg_catalog.pg_postmaster_start_time())";
    const { rows } = await this.client.query(`SELECT ROW(${started}, current_database(), current_user)::text AS id`);
    return rows[0].id;
  }

  async begin(schema: string): Promise<void> {
    // These settings fix how values are spelled, whatever the server's or the user's defaults are.
    await this.execute(`BEGIN ${this.access === "read" ? "READ ONLY" : ""};
      SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3;
      SET LOCAL bytea_output = 'hex'; SET LOCAL standard_conforming_strings = on;
      SET LOCAL lock_timeout = ${this.timeoutMs}`);
    if (this.access === "write" || schema === "") return;
    const path = "concat_ws(',', $1::text, nullif(current_setting('search_path'), ''))";
    await this.client.query(`SELECT pg_catalog.set_config('search_path', ${path}, true)`, [POSTGRES.quote(schema)]);
  }

  /** A name that no table has exactly also finds the one in lower case, as unquoted SQL made it. */
  async findTable(schema: string, name: string): Promise<Table | undefined> {
    const spellings = [name, name.toLowerCase()].map((spelling) => qualified(schema, spelling));
    const { rows } = await this.client.query(TABLE_COLUMNS, spellings);
    const columns = rows.map((row) => columnOf(row.name, row.type, row.modifier, row.loose));
    return rows.length === 0 ? undefined : { name: rows[0].table, columns };
  }

  async createTable(schema: string, name: string, definitions: string): Promise<Table> {
    await this.execute(`CREATE TABLE ${qualified(schema, name)} (${definitions})`);
    return (await this.findTable(schema, name)) as Table;
  }

  async select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void> {
    for (const { text, values } of statements) {
      // The extended protocol takes one statement only, so a query cannot end the read-only transaction.
      const config = { text, values: values.map((value) => (isNull(value) ? null : parameterText(value))) };
      await new Promise((done, fail) => {
        const query = new StreamedQuery({ ...config, queryMode: "extended" } as pg.QueryConfig, handle, fail);
        this.client.query(query).on("end", done).on("error", fail);
      });
    }
  }

  async execute(statement: string): Promise<void> {
    await this.client.query(statement);
  }

  async unload(query: string, width: number, receiver: IdReceiver, decode: CellDecoder): Promise<void> {
    await copyOut(this.client, query, width, receiver, decode);
    // The stream ends before the server says whether the statement succeeded, and after a failure this one fails too.
    await this.execute("SELECT 1");
  }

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

function qualified(schema: string, name: string): string {
  return schema === "" ? POSTGRES.quote(name) : `${POSTGRES.quote(schema)}.${POSTGRES.quote(name)}`;
}

export const connector: Connector = sqlConnector(POSTGRES, async (location, access, context) => {
  const { client, schema, timeoutMs } = await connect(location, context);
  return { session: new PostgresSession(client, access, timeoutMs), schema };
});
