import pg from "pg";
import type { Environment, Location } from "../../connector.js";
import { codeOf, connectionFault, dataFault } from "../faults.js";
import { type Connection, connectionOf, type DriverVariables } from "../settings.js";
import { connectWithTls } from "../tls.js";

export const VARIABLES: DriverVariables = {
  host: "PGHOST",
  port: "PGPORT",
  database: "PGDATABASE",
  username: "PGUSER",
  password: "PGPASSWORD",
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  timeout: "PGCONNECT_TIMEOUT",
};

const NO_SUCH_DATABASE = "3D000";

export interface Connected {
  readonly client: pg.Client;
  /** Empty for the search path. */
  readonly schema: string;
  readonly timeoutMs: number;
}

/** The outer name is a schema of the configured database if that has one, and else a database. */
export async function connect(location: Location, environment: Environment): Promise<Connected> {
  const connection = connectionOf(location, VARIABLES);
  const { database, timeoutMs } = connection;
  const { outer } = location;
  const open = (name: string | undefined): Promise<pg.Client | undefined> =>
    openDatabase(name, connection, environment).catch((cause: unknown) => {
      if (codeOf(cause) === NO_SUCH_DATABASE && (database === undefined || name !== database)) return undefined;
      throw connectionFault(location, `${connection.host ?? "localhost"}:${connection.port ?? 5432}`, cause);
    });
  const asSchema = async (): Promise<Connected | undefined> => {
    const client = (await open(database)) ?? (await open("postgres"));
    if (!client) return undefined;
    if (outer !== "" && (await hasSchema(client, outer))) return { client, schema: outer, timeoutMs };
    if (outer === "" || outer === database) return { client, schema: connection.schema ?? "", timeoutMs };
    await client.end();
    return undefined;
  };
  const asDatabase = async (): Promise<Connected | undefined> => {
    const client = outer === "" ? undefined : await open(outer);
    return client && { client, schema: "", timeoutMs };
  };
  const [first, second] = database === undefined ? [asDatabase, asSchema] : [asSchema, asDatabase];
  const connected = (await first()) ?? (await second());
  if (connected) return connected;
  const hint = "create it first, or leave the name empty for the default schema";
  throw dataFault(location, "missing-database", `postgres has no schema or database named "${outer}"`, hint);
}

function openDatabase(
  database: string | undefined,
  connection: Connection,
  environment: Environment,
): Promise<pg.Client> {
  return connectWithTls(connection, environment, async (tls) => {
    const client = new pg.Client({
      host: connection.host,
      port: connection.port,
      database,
      user: connection.username,
      password: connection.password,
      ssl: tls ? { ...tls, ...(tls.verifiesHost ? {} : { checkServerIdentity: () => undefined }) } : false,
      connectionTimeoutMillis: connection.timeoutMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: connection.timeoutMs,
      fallback_application_name: "vadalog",
    });
    // A lost connection also fails the running query or the next one, which is where it is reported.
    client.on("error", () => {});
    try {
      await client.connect();
      return client;
    } catch (cause) {
      client.connection.stream.destroy();
      const lacksPassword = cause instanceof Error && /password must be a (non-empty )?string/.test(cause.message);
      throw lacksPassword ? new Error("the server wants a password, and none is given") : cause;
    }
  });
}

async function hasSchema(client: pg.Client, name: string): Promise<boolean> {
  const found = await client.query("SELECT 1 FROM pg_catalog.pg_namespace WHERE nspname = $1", [name]);
  return found.rows.length > 0;
}
