import { once } from "node:events";
import mysql from "mysql2";
import type { Environment, Location } from "../../connector.js";
import { connectionFault, dataFault } from "../faults.js";
import { connectionOf, type DriverVariables } from "../settings.js";
import { connectWithTls } from "../tls.js";

export const VARIABLES: DriverVariables = {
  host: "MYSQL_HOST",
  port: "MYSQL_TCP_PORT",
  username: "MYSQL_USER",
  password: "MYSQL_PWD",
};

export interface Connected {
  readonly client: mysql.Connection;
  readonly database: string;
  readonly timeoutMs: number;
}

export async function connect(location: Location, environment: Environment): Promise<Connected> {
  const connection = connectionOf(location, VARIABLES);
  const { host = "localhost", port = 3306, timeoutMs } = connection;
  const database = location.outer || connection.database;
  if (!database) {
    const hint = "name it after the kind in the binding, or in the url";
    throw dataFault(location, "missing-database", `no database is named for ${location.kind}`, hint);
  }
  const client = await connectWithTls(connection, environment, async (tls) => {
    const client = mysql.createConnection({
      ...(host.startsWith("/") ? { socketPath: host } : { host, port }),
      database,
      user: connection.username,
      password: connection.password,
      ssl: tls && { rejectUnauthorized: tls.rejectUnauthorized, verifyIdentity: tls.verifiesHost, ca: tls.ca },
      connectTimeout: timeoutMs,
      keepAliveInitialDelay: timeoutMs,
      charset: "UTF8MB4_GENERAL_CI",
      // With this flag a server may ask for any of our files.
      flags: ["-LOCAL_FILES"],
      maxPreparedStatements: 16,
      timezone: "Z",
      rowsAsArray: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      jsonStrings: true,
    });
    // A lost connection also fails the running statement or the next one, which is where it is reported.
    client.on("error", () => {});
    await once(client, "connect").catch((cause: unknown) => {
      client.destroy();
      throw cause;
    });
    return client;
  }).catch((cause: unknown) => {
    throw connectionFault(location, `${host}:${port}`, cause);
  });
  return { client, database, timeoutMs };
}
