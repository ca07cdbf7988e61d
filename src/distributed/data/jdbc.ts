import type { ConnectorContext, Location } from "../../connectors/connector.js";
import { attempt } from "../../connectors/databases/faults.js";
import { addressText } from "../../connectors/databases/hosts.js";
import { mariaDbTls, postgresTls } from "./jdbc-tls.js";

/** How executors reach the database of a binding. */
export interface JdbcDatabase {
  /** The options of Spark's JDBC source, without a table. */
  readonly options: Readonly<Record<string, string>>;
  /** The binding's own table, as SQL names it. */
  readonly table: string;
  /** The name of another table beside it. */
  readonly tableNamed: (name: string) => string;
}

interface Visit {
  readonly describe: () => Promise<JdbcDatabase>;
  readonly execute: (statement: string) => Promise<unknown>;
  readonly close: () => Promise<unknown>;
}

export function jdbcDatabase(
  location: Location,
  use: "read" | "write",
  context: ConnectorContext,
): Promise<JdbcDatabase> {
  return visit(location, use, context, ({ describe }) => describe());
}

export function dropTable(location: Location, table: string, context: ConnectorContext): Promise<unknown> {
  return visit(location, "write", context, ({ execute }) => execute(`DROP TABLE IF EXISTS ${table}`));
}

/** The local driver settles what a binding's names mean, so that they mean the same in both modes. */
function visit<Result>(
  location: Location,
  use: "read" | "write",
  context: ConnectorContext,
  task: (visit: Visit) => Promise<Result>,
): Promise<Result> {
  return attempt(use, location, async () => {
    const opened = await (location.kind === "postgres" ? visitPostgres : visitMariaDb)(location, context);
    return task(opened).finally(opened.close);
  });
}

async function visitPostgres(location: Location, context: ConnectorContext): Promise<Visit> {
  const { applyOptions, connect } = await import("../../connectors/databases/postgres/connect.js");
  const { quote } = (await import("../../connectors/databases/postgres/dialect.js")).POSTGRES;
  const connected = await connect(location, context);
  const { client, schema, connection, tls } = connected;
  const tableNamed = (name: string): string => (schema === "" ? quote(name) : `${quote(schema)}.${quote(name)}`);
  const spellings: (string | null)[] = location.isQuery
    ? [null, null]
    : [location.inner, location.inner.toLowerCase()].map(tableNamed);
  const describe = async (): Promise<JdbcDatabase> => {
    const found = await client.query("SELECT coalesce(to_regclass($1), to_regclass($2))::text AS name", spellings);
    const options = withoutBlanks({
      url: `jdbc:postgresql://${addressText(client)}/${encodeURIComponent(client.database ?? "")}`,
      driver: "org.postgresql.Driver",
      user: client.user,
      password: client.password,
      currentSchema: schema && quote(schema),
      options: connection.options,
      channelBinding: connection.channelBinding,
      reWriteBatchedInserts: "true",
      // A pooler does not keep prepared statements.
      prepareThreshold: "0",
      ...(await postgresTls(location, connection, tls, context)),
    });
    return { options, table: found.rows[0].name ?? tableNamed(location.inner), tableNamed };
  };
  const inTransaction = async <Result>(step: () => Promise<Result>): Promise<Result> => {
    await client.query("BEGIN");
    await applyOptions(connected);
    const result = await step();
    await client.query("COMMIT");
    return result;
  };
  return {
    describe: () => inTransaction(describe),
    execute: (statement) => inTransaction(() => client.query(statement)),
    close: () => client.end(),
  };
}

async function visitMariaDb(location: Location, context: ConnectorContext): Promise<Visit> {
  const { connect } = await import("../../connectors/databases/mariadb/connect.js");
  const { quote } = (await import("../../connectors/databases/mariadb/dialect.js")).MARIADB;
  const { client, address, database: name, connection, tls } = await connect(location, context);
  const tableNamed = (table: string): string => `${quote(name)}.${quote(table)}`;
  const describe = async (): Promise<JdbcDatabase> => {
    const options = withoutBlanks({
      // Spark quotes names for this database only under the scheme mysql.
      url: `jdbc:mysql://${addressText(address)}/${encodeURIComponent(name)}?permitMysqlScheme`,
      driver: "org.mariadb.jdbc.Driver",
      user: connection.username,
      password: connection.password,
      connectionTimeZone: "UTC",
      forceConnectionTimeZoneToSession: "true",
      sessionVariables: "sql_select_limit=18446744073709551615",
      createTableOptions: "DEFAULT CHARSET = utf8mb4",
      ...(await mariaDbTls(location, tls, context)),
    });
    return { options, table: tableNamed(location.inner), tableNamed };
  };
  return { describe, execute: (statement) => client.promise().query(statement), close: () => client.promise().end() };
}

function withoutBlanks(options: Readonly<Record<string, string | null | undefined>>): Record<string, string> {
  return Object.fromEntries(Object.entries(options).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}
