import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Environment } from "../connector.js";
import type { Connection } from "./settings.js";

export interface TlsOptions {
  readonly rejectUnauthorized: boolean;
  readonly verifiesHost: boolean;
  readonly ca?: string;
}

/** Connects as `sslMode` says. `prefer` tries again in the clear if the server has no TLS, and only then. */
export async function connectWithTls<Client>(
  { sslMode = "prefer", sslRootCert }: Connection,
  environment: Environment,
  connect: (tls: TlsOptions | undefined) => Promise<Client>,
): Promise<Client> {
  if (sslMode === "disable") return connect(undefined);
  const ca = sslRootCert && readFileSync(resolve(environment.workingDirectory, sslRootCert), "utf8");
  const rejectUnauthorized = sslMode.startsWith("verify") || ca !== undefined;
  try {
    return await connect({ rejectUnauthorized, verifiesHost: sslMode === "verify-full", ca });
  } catch (cause) {
    const hasNoTls = cause instanceof Error && /server does not support (SSL|secure)/i.test(cause.message);
    if (sslMode === "prefer" && hasNoTls) return connect(undefined);
    throw cause;
  }
}
