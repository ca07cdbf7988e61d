import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Environment } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import type { Connection } from "./settings.js";

/** Those of Node's TLS, and whether the certificate has to name the host. */
export interface TlsOptions {
  readonly rejectUnauthorized: boolean;
  readonly verifiesHost: boolean;
  readonly ca?: string;
  readonly crl?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly passphrase?: string;
  readonly minVersion?: "TLSv1.3";
}

export interface Secured<Client> {
  readonly client: Client;
  /** Absent if the connection is in the clear. */
  readonly tls: TlsOptions | undefined;
}

const NO_TLS = /server does not support (SSL|secure)/i;

/**
 * Connects as `sslMode` says. `prefer` and `allow` try the other way too, if the server has no TLS or `isRefusal` says
 * that it refused the first way.
 */
export async function connectWithTls<Client>(
  connection: Connection,
  environment: Environment,
  connect: (tls: TlsOptions | undefined) => Promise<Client>,
  isRefusal: (cause: unknown) => boolean,
): Promise<Secured<Client>> {
  const { sslMode = "prefer" } = connection;
  const attempt = async (tls: TlsOptions | undefined): Promise<Secured<Client>> => ({
    client: await connect(tls),
    tls,
  });
  if (sslMode === "disable") return attempt(undefined);
  const tls = tlsOptionsOf(connection, environment);
  if (sslMode !== "prefer" && sslMode !== "allow") return attempt(tls);
  const [first, second] = sslMode === "prefer" ? [tls, undefined] : [undefined, tls];
  const lacksTls = (cause: unknown): boolean => cause instanceof Error && NO_TLS.test(cause.message);
  return attempt(first).catch(async (cause: unknown) => {
    if (lacksTls(cause)) return attempt(second);
    if (!isRefusal(cause)) throw cause;
    return attempt(second).catch((again: unknown) =>
      Promise.reject(lacksTls(again) || isRefusal(again) ? cause : again),
    );
  });
}

/** As in libpq, trusted certificates are checked against whenever there are any. */
function tlsOptionsOf(connection: Connection, { workingDirectory }: Environment): TlsOptions {
  const { sslMode = "", sslRootCert, sslCrl, sslCert, sslKey = sslCert, sslPassword, leastTls } = connection;
  const [ca, crl, cert, key] = [sslRootCert, sslCrl, sslCert, sslKey].map((file) => {
    try {
      return file && readFileSync(resolve(workingDirectory, file), "utf8");
    } catch (cause) {
      throw fileFailure(cause, "read", file as string);
    }
  });
  const rejectUnauthorized = sslMode.startsWith("verify") || ca !== undefined || crl !== undefined;
  const verifiesHost = sslMode === "verify-full";
  return { rejectUnauthorized, verifiesHost, ca, crl, cert, key, passphrase: sslPassword, minVersion: leastTls };
}
