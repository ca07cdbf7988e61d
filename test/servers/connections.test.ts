import { spawn } from "node:child_process";
import { chmodSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startRelay } from "../connectors/databases/relay.js";
import { fails, SILENT } from "../connectors/databases/sql-suite.js";
import { folderWith } from "../support/folder.js";
import { type PostgresServer, startPostgres } from "../support/postgres.js";
import { run } from "../support/run.js";
import { exported } from "./exported.js";
import { certificate, enableTls } from "./postgres-tls.js";

const [CA, STRANGER, CLIENT, KEY, LOCKED] = ["ca.pem", "stranger.pem", "client.pem", "client.key", "locked.key"].map(
  certificate,
);

const ask = (source: string, query: string, outer = "") =>
  run(`u(X) :- t(X). @output("u"). @qbind("t","${source}","${outer}","${query}").`);
const gives = (value: string) => ({ stdout: `u(${value}).\n`, stderr: "" });
const withParts = (url: string, parts: Partial<URL>) => Object.assign(new URL(url), parts).href;

describe("PostgreSQL", () => {
  let server: PostgresServer;
  let other: PostgresServer;
  beforeAll(async () => {
    [server, other] = await Promise.all([startPostgres(), startPostgres()]);
    await enableTls(server);
  });
  afterAll(() => Promise.all([server?.stop(), other?.stop()]));

  test.each([
    ["postgres", "", gives("#T")],
    ["postgres", "sslmode=disable", gives("#F")],
    ["postgres", "sslmode=allow", gives("#F")],
    ["secure", "sslmode=allow", gives("#T")],
    ["plain", "sslmode=prefer", gives("#F")],
    ["plain", "sslmode=require", fails("pg_hba.conf")],
    ["postgres", `sslmode=prefer&sslrootcert=${STRANGER}`, gives("#F")],
    ["postgres", `sslmode=require&sslrootcert=${STRANGER}`, fails("certificate")],
    ["postgres", "sslmode=verify-full", fails("certificate")],
    ["postgres", `sslmode=verify-full&sslrootcert=${CA}`, gives("#T")],
    ["postgres", `sslmode=verify-full&sslrootcert=${CA}&host=localhost`, fails("does not match")],
    ["postgres", `sslmode=verify-ca&sslrootcert=${CA}&host=localhost`, gives("#T")],
    ["postgres", "sslrootcert=nowhere.pem", fails("nowhere.pem")],
    ["certified", "sslmode=require", fails("client certificate")],
    ["certified", `sslcert=${CLIENT}&sslkey=${KEY}`, gives("#T")],
    ["certified", `sslcert=${CLIENT}&sslkey=${LOCKED}&sslpassword=sesame`, gives("#T")],
    ["postgres", "channel_binding=require", gives("#T")],
    ["postgres", "channel_binding=require&sslmode=disable", fails("channel binding")],
    ["trusted", "channel_binding=require", fails("channel binding")],
  ])("%s with %s", async (username, search, expected) => {
    const url = withParts(server.url, { username, search });
    expect(
      await ask(`postgres url='${url}'`, "select ssl from pg_stat_ssl where pid = pg_backend_pid()"),
    ).toMatchObject(expected);
  });

  test("target_session_attrs picks among several hosts", async () => {
    await other.query("alter role postgres set default_transaction_read_only = on");
    const portFor = (wanted: string) => {
      const url = server.url.replace(`:${server.port}`, `:${other.port},${server.host}:${server.port}`);
      return ask(`postgres url='${url}?target_session_attrs=${wanted}'`, "select inet_server_port()");
    };
    expect(await portFor("any")).toMatchObject(gives(String(other.port)));
    expect(await portFor("read-write")).toMatchObject(gives(String(server.port)));
    expect(await portFor("prefer-standby")).toMatchObject(gives(String(other.port)));
    expect(await portFor("standby")).toMatchObject(fails("the server is not standby"));
  });

  test.each([
    ["refuses", ""],
    ["drops", "ignore_startup_parameters = options"],
  ])("behind a PgBouncer that pools transactions and %s startup options", async (name, setting) => {
    const probe = await startRelay(server.port);
    await probe.close();
    const folder = folderWith({
      "users.txt": '"trusted" ""',
      "pool.ini": `[databases]\npostgres = host=${server.host} port=${server.port}\n[pgbouncer]
listen_addr = 127.0.0.1\nlisten_port = ${probe.port}\nunix_socket_dir =\nauth_type = trust\nauth_file = users.txt
pool_mode = transaction\ndefault_pool_size = 2\n${setting}`,
    });
    chmodSync(folder, 0o755);
    // It refuses to run as root.
    const pooler = spawn("pgbouncer", ["pool.ini"], { cwd: folder, ...(process.getuid?.() === 0 && { uid: 65534 }) });
    onTestFinished(() => void pooler.kill("SIGKILL"));
    let log = "";
    pooler.stderr.on("data", (chunk) => {
      log += chunk;
    });
    await vi.waitUntil(() => log.includes("process up"), { timeout: 60_000 });

    await server.query(`create schema ${name}`);
    const url = withParts(server.url, { username: "trusted", port: String(probe.port) });
    const source = `postgres url='${url}?options=-c%20search_path%3D${name}', saveMode=overwrite`;
    const targets = ["a", "b", "c"].map((table) => `@bind("p","${source}","","${table}").`).join(" ");
    for (const facts of ["p(1). p(2).", "p(3)."])
      expect(await run(`${facts} @output("p"). ${targets}`)).toMatchObject(SILENT);
    expect(await server.query(`select * from ${name}.c`)).toEqual([["3"]]);
    expect(await ask(`postgres url='${url}'`, "select current_schema()::text")).toMatchObject(gives('"public"'));
    const unnamed = withParts(url, { pathname: "" });
    expect(await ask(`postgres url='${unnamed}'`, "select * from a", name)).toMatchObject(gives("3"));
  });
});

describe("MariaDB", () => {
  const url = exported("TEST_MARIADB_URL");
  const ENCRYPTED =
    "select variable_value <> '' from information_schema.session_status where variable_name = 'SSL_CIPHER'";

  test.each([
    ["tester", "ssl-mode=REQUIRED", gives("1")],
    ["tester", "ssl-mode=DISABLED", gives("0")],
    ["tester", "useSSL=false", gives("0")],
    ["tester", "ssl-mode=VERIFY_CA", fails("certificate")],
    ["tester", `ssl-ca=${STRANGER}`, fails("certificate")],
    ["tester", `ssl-mode=VERIFY_IDENTITY&ssl-ca=${CA}`, gives("1")],
    ["tester", `ssl-mode=VERIFY_IDENTITY&ssl-ca=${CA}&host=localhost`, fails("does not match")],
    ["certified", "ssl-mode=REQUIRED", fails("Access denied")],
    ["certified", `ssl-cert=${CLIENT}&ssl-key=${KEY}`, gives("1")],
  ])("%s with %s", async (username, search, expected) => {
    const own = withParts(url, { username, search, ...(username === "certified" && { password: "" }) });
    expect(await ask(`mariadb url='${own}'`, ENCRYPTED)).toMatchObject(expected);
  });
});

describe("Neo4j, which wants a client certificate with TLS", () => {
  const client = `sslCert='${CLIENT}', sslKey='${KEY}'`;

  test.each([
    ["bolt", `sslMode=require, ${client}`, gives("1")],
    ["bolt", "sslMode=require", fails("cannot connect")],
    ["bolt+ssc", `sslCert='${CLIENT}', sslKey='${LOCKED}', sslPassword=sesame`, gives("1")],
    ["bolt+s", client, fails("cannot connect")],
    ["neo4j+s", `sslRootCert='${CA}', ${client}`, gives("1")],
    ["bolt+ssc", `sslRootCert='${STRANGER}', ${client}`, fails("cannot connect")],
  ])("%s with %s", async (scheme, options, expected) => {
    const url = exported("TEST_NEO4J_URL").replace("bolt", scheme);
    expect(await ask(`neo4j url='${url}', timeout=10, ${options}`, "RETURN 1", "neo4j")).toMatchObject(expected);
  });
});
