// Finds the host, the database and the schema that a binding means.
import type pg from "pg";
import type { Environment, Location } from "../../connector.js";
import { codeOf, dataFault } from "../faults.js";
import { firstToAnswer } from "../hosts.js";
import { type Connection, connectionOf, type DriverVariables } from "../settings.js";
import type { Secured } from "../tls.js";
import { openClient } from "./client.js";

const VARIABLES: DriverVariables = {
  host: "PGHOST",
  port: "PGPORT",
  database: "PGDATABASE",
  username: "PGUSER",
  password: "PGPASSWORD",
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslcrl: "PGSSLCRL",
  options: "PGOPTIONS",
  targetsessionattrs: "PGTARGETSESSIONATTRS",
  channelbinding: "PGCHANNELBINDING",
  timeout: "PGCONNECT_TIMEOUT",
};

const NO_SUCH_DATABASE = "3D000";
/** PgBouncer has one code for all its errors. */
const POOLER_HAS_NO_DATABASE = /no such database|database ".*" does not exist/;
const FAILED_LOGIN = /^28/;

/** What `target_session_attrs` asks of a server. */
const HOST_TESTS: Readonly<Record<string, string>> = {
  "read-write": "current_setting('transaction_read_only') = 'off'",
  "read-only": "current_setting('transaction_read_only') = 'on'",
  primary: "NOT pg_catalog.pg_is_in_recovery()",
  standby: "pg_catalog.pg_is_in_recovery()",
};

export interface Connected extends Secured<pg.Client> {
  /** Empty for the search path. */
  readonly schema: string;
  readonly connection: Connection;
}

/** The outer name is a schema of the configured database if that has one, and else a database. */
export async function connect(location: Location, environment: Environment): Promise<Connected> {
  const connection = connectionOf(location, VARIABLES);
  const { database, schema = "" } = connection;
  const { outer } = location;
  const open = (name: string | undefined): Promise<Secured<pg.Client> | undefined> =>
    openDatabase(location, name, connection, environment);
  const asSchema = async (): Promise<Connected | undefined> => {
    const opened = (await open(database)) ?? (await open("postgres"));
    if (!opened) return undefined;
    if (outer !== "" && (await hasSchema(opened.client, outer))) return { ...opened, schema: outer, connection };
    if (outer === "" || outer === database) return { ...opened, schema, connection };
    await opened.client.end();
    return undefined;
  };
  const asDatabase = async (): Promise<Connected | undefined> => {
    const opened = outer === "" ? undefined : await open(outer);
    return opened && { ...opened, schema, connection };
  };
  const [first, second] = database === undefined ? [asDatabase, asSchema] : [asSchema, asDatabase];
  const connected = (await first()) ?? (await second());
  if (connected) return connected;
  const hint = "create it first, or leave the name empty for the default schema";
  throw dataFault(location, "missing-database", `postgres has no schema or database named "${outer}"`, hint);
}

/**
 * Gives the open transaction the settings of the connection's `options`. A pooler may have dropped them, and would pass
 * on to other clients what is set for longer.
 */
export async function applyOptions({ client, connection }: Connected): Promise<void> {
  const words = (connection.options?.match(/(?:\\.|[^\s\\])+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, "$1"));
  for (const [at, word] of words.entries()) {
    const [, written, value] = (words[at - 1] === "-c" ? /^([^=]+)=(.*)$/s : /^-[c-]([^=]+)=(.*)$/s).exec(word) ?? [];
    if (written === undefined) continue;
    const name = written.replaceAll("-", "_");
    const asksReadOnly = name === "default_transaction_read_only" && /^(on|t|y|1)/i.test(value);
    const set = "SELECT pg_catalog.set_config($1, $2, true) WHERE current_setting($1, true) IS DISTINCT FROM $2";
    await client.query(set, [asksReadOnly ? "transaction_read_only" : name, value]);
  }
}

/** Undefined if the database does not exist, unless it is the configured one. */
async function openDatabase(
  location: Location,
  database: string | undefined,
  connection: Connection,
  environment: Environment,
): Promise<Secured<pg.Client> | undefined> {
  const mayBeMissing = connection.database === undefined || database !== connection.database;
  const withRole = (role: string): Promise<Secured<pg.Client> | undefined> =>
    firstToAnswer(
      location,
      connection,
      location.kind === "redshift" ? 5439 : 5432,
      async (address) => {
        try {
          return await requireRole(await openClient(address, database, connection, environment), role);
        } catch (cause) {
          const isMissing = codeOf(cause) === NO_SUCH_DATABASE || POOLER_HAS_NO_DATABASE.test(String(cause));
          if (isMissing && mayBeMissing) return undefined;
          throw cause;
        }
      },
      (cause) => FAILED_LOGIN.test(codeOf(cause)) || codeOf(cause) === NO_SUCH_DATABASE,
    );
  const { hostRole = "any" } = connection;
  const preferred = hostRole.replace(/^prefer-/, "");
  return preferred === hostRole ? withRole(hostRole) : withRole(preferred).catch(() => withRole("any"));
}

async function requireRole(opened: Secured<pg.Client>, role: string): Promise<Secured<pg.Client>> {
  if (role === "any") return opened;
  let fits = false;
  try {
    fits = (await opened.client.query(`SELECT ${HOST_TESTS[role]} AS fits`)).rows[0].fits;
  } finally {
    if (!fits) await opened.client.end();
  }
  if (fits) return opened;
  throw new Error(`the server is not ${role}`);
}

async function hasSchema(client: pg.Client, name: string): Promise<boolean> {
  const found = await client.query("SELECT 1 FROM pg_catalog.pg_namespace WHERE nspname = $1", [name]);
  return found.rows.length > 0;
}
