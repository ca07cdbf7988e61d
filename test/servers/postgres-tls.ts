import { chownSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import type { PostgresServer } from "../support/postgres.js";
import { exported } from "./exported.js";

/** A file that run.sh has made. */
export function certificate(name: string): string {
  return join(exported("TEST_CERTIFICATES"), name);
}

const ACCESS = `hostssl all certified all cert
hostnossl all plain all scram-sha-256
hostssl all secure all scram-sha-256
host all trusted all trust
host all postgres all scram-sha-256`;

/** Switches TLS on, and makes the users of `ACCESS`, who have the server's own password. */
export async function enableTls(server: PostgresServer): Promise<void> {
  const [[data]] = (await server.query("show data_directory")) as string[][];
  const { uid, gid } = statSync(data);
  const copies = { "server.crt": "server.pem", "server.key": "server.key", "ca.pem": "ca.pem" };
  for (const [name, source] of Object.entries(copies)) {
    writeFileSync(join(data, name), readFileSync(certificate(source)), { mode: 0o600 });
    chownSync(join(data, name), uid, gid);
  }
  writeFileSync(join(data, "pg_hba.conf"), ACCESS);
  const users = ["certified", "plain", "secure", "trusted"];
  await server.query(users.map((user) => `create user ${user} superuser password '${server.password}'`).join(";"));
  for (const setting of ["ssl = on", "ssl_ca_file = 'ca.pem'"]) await server.query(`alter system set ${setting}`);
  await server.query("select pg_reload_conf()");
  await vi.waitUntil(async () => String(await server.query("show ssl")) === "on", { timeout: 60_000 });
}
