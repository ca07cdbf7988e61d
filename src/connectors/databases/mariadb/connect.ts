import { once } from "node:events";
import mysql from "mysql2";
import type { Environment, Location } from "../../connector.js";
import { codeOf, dataFault } from "../faults.js";
import { firstToAnswer } from "../hosts.js";
import { type Address, type Connection, connectionOf, type DriverVariables } from "../settings.js";
import { connectWithTls, type Secured, type TlsOptions } from "../tls.js";

const VARIABLES: DriverVariables = {
  host: "MYSQL_HOST",
  port: "MYSQL_TCP_PORT",
  username: "MYSQL_USER",
  password: "MYSQL_PWD",
};

const FAILED_LOGIN = /^ER_((DB)?ACCESS_DENIED|BAD_DB|SECURE_TRANSPORT)/;

export interface Connected extends Secured<mysql.Connection> {
  readonly address: Address;
  readonly database: string;
  readonly connection: Connection;
}

export async function connect(location: Location, environment: Environment): Promise<Connected> {
  const connection = connectionOf(location, VARIABLES);
  const database = location.outer || connection.database;
  if (!database) {
    const hint = "name it after the kind in the binding, or in the url";
    throw dataFault(location, "missing-database", `no database is named for ${location.kind}`, hint);
  }
  const isFailedLogin = (cause: unknown): boolean => FAILED_LOGIN.test(codeOf(cause));
  // The server's own client never goes from TLS to the clear.
  const isRefusal = (cause: unknown): boolean =>
    connection.sslMode === "allow" && (isFailedLogin(cause) || String(cause).includes("RSA public key"));
  const open = async (address: Address): Promise<Connected> => {
    const withTls = (tls: TlsOptions | undefined): Promise<mysql.Connection> =>
      handshake(address, database, connection, tls);
    return { ...(await connectWithTls(connection, environment, withTls, isRefusal)), address, database, connection };
  };
  return firstToAnswer(location, connection, 3306, open, isFailedLogin);
}

async function handshake(
  { host, port }: Address,
  database: string,
  { username, password, timeoutMs, allowPublicKeyRetrieval }: Connection,
  tls: TlsOptions | undefined,
): Promise<mysql.Connection> {
  const client = mysql.createConnection({
    ...(host.startsWith("/") ? { socketPath: host } : { host, port }),
    database,
    user: username,
    password,
    allowPublicKeyRetrieval,
    ssl: tls && { ...tls, verifyIdentity: tls.verifiesHost },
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
  // The driver tells TLS no IP address, and Node would then check the certificate against "localhost".
  Object.assign((client as unknown as { stream: object }).stream, { _host: host });
  // A lost connection also fails the running statement or the next one, which is where it is reported.
  client.on("error", () => {});
  await once(client, "connect").catch((cause: unknown) => {
    client.destroy();
    throw cause;
  });
  return client;
}
