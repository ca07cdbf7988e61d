// Gives Spark's JDBC drivers the protection that the local driver's connection has.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { promisify } from "node:util";
import type { ConnectorContext, Location } from "../../connectors/connector.js";
import { codeOf, dataFault } from "../../connectors/databases/faults.js";
import type { Connection } from "../../connectors/databases/settings.js";
import type { TlsOptions } from "../../connectors/databases/tls.js";
import { temporaryPath } from "../../connectors/replace-file.js";

type Options = Readonly<Record<string, string | undefined>>;

interface KeyStore {
  readonly path: string;
  readonly password: string;
}

const keyStores = new WeakMap<ConnectorContext, string[]>();

export async function postgresTls(
  location: Location,
  { sslRootCert }: Connection,
  tls: TlsOptions | undefined,
  context: ConnectorContext,
): Promise<Options> {
  if (!tls) return { sslmode: "disable" };
  if (tls.minVersion) throw unsupported(location, "a least version of TLS");
  const store = await keyStoreOf(location, tls, context);
  const usesSystemRoots = tls.rejectUnauthorized && !sslRootCert;
  if (usesSystemRoots && store) throw unsupported(location, "a client certificate without sslRootCert");
  return {
    sslmode: modeOf(tls, "require"),
    sslrootcert: sslRootCert && resolve(context.workingDirectory, sslRootCert),
    sslfactory: usesSystemRoots ? "org.postgresql.ssl.DefaultJavaSSLFactory" : undefined,
    sslkey: store?.path,
    sslpassword: store?.password,
  };
}

export async function mariaDbTls(
  location: Location,
  tls: TlsOptions | undefined,
  context: ConnectorContext,
): Promise<Options> {
  if (!tls) return { sslMode: "disable" };
  const store = await keyStoreOf(location, tls, context);
  return {
    sslMode: modeOf(tls, "trust"),
    // The driver takes the text, so executors need no file.
    serverSslCert: tls.ca?.slice(tls.ca.indexOf("-----BEGIN CERTIFICATE-----")),
    enabledSslProtocolSuites: tls.minVersion,
    keyStore: store?.path,
    keyStorePassword: store?.password,
    keyStoreType: store && "PKCS12",
  };
}

export function removeKeyStores(context: ConnectorContext): void {
  for (const path of keyStores.get(context)?.splice(0) ?? []) rmSync(path, { force: true });
}

function modeOf({ rejectUnauthorized, verifiesHost }: TlsOptions, unverified: string): string {
  return verifiesHost ? "verify-full" : rejectUnauthorized ? "verify-ca" : unverified;
}

/** Java's drivers read no PEM keys, and Node writes no PKCS #12. PostgreSQL's driver wants the name `user`. */
async function keyStoreOf(
  location: Location,
  { cert, key, passphrase = "", crl }: TlsOptions,
  context: ConnectorContext,
): Promise<KeyStore | undefined> {
  if (crl !== undefined) throw unsupported(location, "a revocation list");
  if (cert === undefined) return undefined;
  const [pem, path] = ["pem", "p12"].map((ending) => `${temporaryPath(tmpdir(), "vadalog-key")}.${ending}`);
  for (const file of [pem, path]) context.temporaryFile?.(file);
  keyStores.set(context, [...(keyStores.get(context) ?? []), path]);
  const password = randomBytes(18).toString("hex");
  try {
    writeFileSync(pem, key === cert ? cert : `${key}\n${cert}`, { flag: "wx", mode: 0o600 });
    const flags = ["-export", "-in", pem, "-out", path, "-name", "user", "-passin", "env:OLD", "-passout", "env:NEW"];
    await promisify(execFile)("openssl", ["pkcs12", ...flags], {
      env: { ...process.env, OLD: passphrase, NEW: password },
    });
    return { path, password };
  } catch (cause) {
    if (codeOf(cause) !== "ENOENT") throw cause;
    throw dataFault(location, "cannot-connect", "a client certificate for Spark needs openssl on the PATH");
  } finally {
    rmSync(pem, { force: true });
  }
}

function unsupported(location: Location, what: string): Error {
  return dataFault(location, "cannot-connect", `Spark's driver for ${location.kind} cannot be given ${what}`);
}
