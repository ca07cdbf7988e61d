import { resolve } from "node:path";
import type { Environment, Location } from "../../connectors/connector.js";
import { attempt } from "../../connectors/databases/faults.js";
import { type Connection, connectionOf } from "../../connectors/databases/settings.js";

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
  readonly database: JdbcDatabase;
  readonly execute: (statement: string) => Promise<unknown>;
  readonly close: () => Promise<unknown>;
}

export function jdbcDatabase(
  location: Location,
  use: "read" | "write",
  environment: Environment,
): Promise<JdbcDatabase> {
  return visit(location, use, environment, async ({ database }) => database);
}

export function dropTable(location: Location, table: string, environment: Environment): Promise<unknown> {
  return visit(location, "write", environment, ({ execute }) => execute(`DROP TABLE IF EXISTS ${table}`));
}

/** The local driver settles what a binding's names mean, so that they mean the same in both modes. */
function visit<Result>(
  location: Location,
  use: "read" | "write",
  environment: Environment,
  task: (visit: Visit) => Promise<Result>,
): Promise<Result> {
  return attempt(use, location, async () => {
    const opened = await (location.kind === "postgres" ? visitPostgres : visitMariaDb)(location, environment);
    return task(opened).finally(opened.close);
  });
}

async function visitPostgres(location: Location, environment: Environment): Promise<Visit> {
  const { connect, VARIABLES } = await import("../../connectors/databases/postgres/connect.js");
  const { quote } = (await import("../../connectors/databases/postgres/dialect.js")).POSTGRES;
  const { client, schema } = await connect(location, environment);
  const connection = connectionOf(location, VARIABLES);
  const tableNamed = (name: string): string => (schema === "" ? quote(name) : `${quote(schema)}.${quote(name)}`);
  const spellings: (string | null)[] = location.isQuery
    ? [null, null]
    : [location.inner, location.inner.toLowerCase()].map(tableNamed);
  const found = await client.query("SELECT coalesce(to_regclass($1), to_regclass($2))::text AS name", spellings);
  const options = withoutBlanks({
    url: `jdbc:postgresql://${address(client.host, client.port)}/${encodeURIComponent(client.database ?? "")}`,
    driver: "org.postgresql.Driver",
    user: client.user,
    password: client.password,
    currentSchema: schema && quote(schema),
    sslmode: connection.sslMode,
    sslrootcert: rootCertificate(connection, environment),
    reWriteBatchedInserts: "true",
  });
  const database = { options, table: found.rows[0].name ?? tableNamed(location.inner), tableNamed };
  return { database, execute: (statement) => client.query(statement), close: () => client.end() };
}

async function visitMariaDb(location: Location, environment: Environment): Promise<Visit> {
  const { connect, VARIABLES } = await import("../../connectors/databases/mariadb/connect.js");
  const { quote } = (await import("../../connectors/databases/mariadb/dialect.js")).MARIADB;
  const { client, database: name } = await connect(location, environment);
  const connection = connectionOf(location, VARIABLES);
  const { host = "localhost", port = 3306, sslMode = "" } = connection;
  const tableNamed = (table: string): string => `${quote(name)}.${quote(table)}`;
  const options = withoutBlanks({
    // Spark quotes names for this database only under the scheme mysql.
    url: `jdbc:mysql://${address(host, port)}/${encodeURIComponent(name)}?permitMysqlScheme`,
    driver: "org.mariadb.jdbc.Driver",
    user: connection.username,
    password: connection.password,
    sslMode: { require: "trust", prefer: "" }[sslMode] ?? sslMode,
    connectionTimeZone: "UTC",
    forceConnectionTimeZoneToSession: "true",
    createTableOptions: "DEFAULT CHARSET = utf8mb4",
    serverSslCert: rootCertificate(connection, environment),
  });
  const database = { options, table: tableNamed(location.inner), tableNamed };
  return { database, execute: (statement) => client.promise().query(statement), close: () => client.promise().end() };
}

function address(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function rootCertificate({ sslRootCert }: Connection, { workingDirectory }: Environment): string | undefined {
  return sslRootCert && resolve(workingDirectory, sslRootCert);
}

function withoutBlanks(options: Readonly<Record<string, string | null | undefined>>): Record<string, string> {
  return Object.fromEntries(Object.entries(options).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}
