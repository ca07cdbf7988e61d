// Opens one connection to one host, by libpq's rules.
import { isIP } from "node:net";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import pg from "pg";
import type { Environment } from "../../connector.js";
import { codeOf } from "../faults.js";
import type { Address, Connection } from "../settings.js";
import { connectWithTls, type Secured, type TlsOptions } from "../tls.js";

const NOT_IN_HBA = "28000";
const BOUND_MECHANISM = "SCRAM-SHA-256-PLUS";
const HANDSHAKE_FAULT = /^ERR_(SSL|TLS)_|^EPROTO$|CERT|SIGNATURE/;

/** The startup options are left to the transaction where a pooler refuses them. */
export async function openClient(
  address: Address,
  database: string | undefined,
  connection: Connection,
  environment: Environment,
): Promise<Secured<pg.Client>> {
  // libpq never encrypts a Unix socket.
  const settings = address.host.startsWith("/") ? { ...connection, sslMode: "disable" } : connection;
  const open = (options: string | undefined): Promise<Secured<pg.Client>> =>
    connectWithTls(
      settings,
      environment,
      (tls) => handshake(address, database, { ...settings, options }, tls),
      isRefusal,
    );
  return open(connection.options).catch((cause: unknown) => {
    const isPooled = connection.options !== undefined && String(cause).includes("unsupported startup parameter");
    return isPooled ? open(undefined) : Promise.reject(cause);
  });
}

function isRefusal(cause: unknown): boolean {
  return (
    codeOf(cause) === NOT_IN_HBA || HANDSHAKE_FAULT.test(codeOf(cause)) || String(cause).includes("before secure TLS")
  );
}

async function handshake(
  { host, port }: Address,
  database: string | undefined,
  connection: Connection,
  tls: TlsOptions | undefined,
): Promise<pg.Client> {
  const { channelBinding = "disable", timeoutMs } = connection;
  const checkHost = (_name: string, certificate: PeerCertificate): Error | undefined =>
    tls?.verifiesHost && !hasAddressAsName(host, certificate) ? checkServerIdentity(host, certificate) : undefined;
  const client = new pg.Client({
    host,
    port,
    database,
    user: connection.username,
    password: connection.password,
    ssl: tls ? { ...tls, checkServerIdentity: checkHost } : false,
    enableChannelBinding: channelBinding !== "disable",
    connectionTimeoutMillis: timeoutMs,
    keepAlive: true,
    keepAliveInitialDelayMillis: timeoutMs,
    application_name: connection.applicationName,
    fallback_application_name: "vadalog",
  });
  // Given no options, the driver would take PGOPTIONS.
  Object.assign((client as unknown as { connectionParameters: object }).connectionParameters, {
    options: connection.options,
  });
  // A lost connection also fails the running query or the next one, which is where it is reported.
  client.on("error", () => {});
  try {
    const connecting = client.connect();
    await (channelBinding === "require" ? Promise.race([unboundLogin(client), connecting]) : connecting);
    return client;
  } catch (cause) {
    client.connection.stream.destroy();
    const lacksPassword = cause instanceof Error && /password must be a (non-empty )?string/.test(cause.message);
    throw lacksPassword ? new Error("the server wants a password, and none is given") : cause;
  }
}

/** Unlike Node, libpq also looks for an IP address among the certificate's names, and in its CN if it has no address. */
function hasAddressAsName(host: string, { subject, subjectaltname = "" }: PeerCertificate): boolean {
  if (isIP(host) === 0) return false;
  const names = subjectaltname.split(", ");
  return (
    names.includes(`DNS:${host}`) || (subject?.CN === host && !names.some((name) => name.startsWith("IP Address:")))
  );
}

/** Fails, before any password is sent, once the server shows that it will not bind the login to the TLS channel. */
function unboundLogin({ connection }: pg.Client): Promise<never> {
  return new Promise((_done, fail) => {
    let isBound = false;
    const refuse = (): void => {
      if (isBound) return;
      connection.stream.destroy();
      fail(new Error("channel binding is required, and the server does not offer it"));
    };
    connection.prependListener("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) => {
      if (!mechanisms.includes(BOUND_MECHANISM)) refuse();
    });
    connection.prependListener("authenticationSASLFinal", () => {
      isBound = true;
    });
    for (const event of ["authenticationCleartextPassword", "authenticationMD5Password", "readyForQuery"]) {
      connection.prependListener(event, refuse);
    }
  });
}
