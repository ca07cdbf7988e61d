import mysql from "mysql2/promise";
import { afterAll, beforeAll, expect, test } from "vitest";
import { runOn, type Starter } from "../distributed/differential.js";
import { type PostgresServer, startPostgres } from "../support/postgres.js";
import { printed } from "../support/run.js";
import { exported } from "./exported.js";
import { certificate, enableTls } from "./postgres-tls.js";

const ROWS = `(1, 'it''s', 0.1, 12.50, true, '2024-02-29', '2024-03-01 10:00:00'), (9007199254740993, NULL, 2, 3, false, NULL, '1999-12-31')`;
const COLUMNS = "I,S,D,N,B,Day,At";

/** The tests of tables that executors read and write through JDBC. */
export function testDatabases(start: Starter): void {
  let postgres: PostgresServer;
  let mariadb: mysql.Connection;
  const mariadbUrl = exported("TEST_MARIADB_URL");
  beforeAll(async () => {
    postgres = await startPostgres();
    await enableTls(postgres);
    mariadb = await mysql.createConnection({ uri: mariadbUrl, rowsAsArray: true });
  });
  afterAll(() => Promise.all([postgres?.stop(), mariadb?.end()]));

  const servers = {
    postgres: {
      url: () => postgres.url,
      outer: "public",
      moment: "timestamp",
      query: (sql: string) => postgres.query(sql),
    },
    mariadb: {
      url: () => mariadbUrl,
      outer: "test",
      moment: "datetime",
      query: async (sql: string) => (await mariadb.query(sql))[0],
    },
  };

  test.each(Object.entries(servers))("%s is read, and written in one transaction", async (kind, server) => {
    const { url, outer, moment, query } = server;
    const bind = (name: string, table: string) => `@bind("${name}","${kind} url='${url()}'","${outer}","${table}").`;
    const reading = (table: string) => `@input("t"). ${bind("t", table)} u(${COLUMNS}) :- t(${COLUMNS}). @output("u").`;
    const types = `i bigint, s varchar(9), d double precision, n decimal(6,2), b boolean, day date, at ${moment}`;
    await query(`CREATE TABLE spark_in (${types})`);
    await query(`INSERT INTO spark_in VALUES ${ROWS}`);
    const facts = await printed(reading("spark_in"));

    const copying = `${reading("spark_in")} ${bind("u", "spark_out")}`;
    for (const _ of ["creates the table", "finds its rows there"]) {
      expect((await runOn(start, copying)).stderr).toBe("");
      expect(await printed(reading("spark_out"))).toEqual(facts);
    }

    await query("CREATE TABLE spark_positive (n bigint CHECK (n > 0))");
    const failing = `ok(5). bad(-5). @output("ok"). @output("bad"). ${bind("ok", "spark_positive")} ${bind("bad", "spark_positive")}`;
    expect((await runOn(start, failing)).exitCode).toBe(4);
    expect(await query("SELECT * FROM spark_positive")).toEqual([]);
    expect(
      await query("SELECT table_name FROM information_schema.tables WHERE table_name LIKE 'vadalog_draft%'"),
    ).toEqual([]);
  });

  test.each(Object.entries(servers))("executors reach %s with its TLS settings", async (kind, server) => {
    const { url, outer, query } = server;
    const files = { sslRootCert: "ca.pem", sslCert: "client.pem", sslKey: "locked.key" };
    const tls = Object.entries(files).map(([option, name]) => `${option}='${certificate(name)}'`);
    const certified = Object.assign(new URL(url()), { username: "certified", password: "" });
    const source = `${kind} url='${certified}', sslMode=verify-full, sslPassword=sesame, ${tls}`;
    await query("CREATE TABLE spark_times (k integer primary key, at timestamp(6) NULL)");
    await query("INSERT INTO spark_times VALUES (1, '2024-03-01 10:00:00.123456'), (2, NULL)");
    const binds = ["t", "u"].map(
      (name) => `@bind("${name}","${source}, saveMode=overwrite","${outer}","spark_times").`,
    );
    expect((await runOn(start, `u(1,T) :- t(1,T). @output("u"). ${binds.join(" ")}`)).stderr).toBe("");
    expect(await query("SELECT k, CAST(at AS char(26)) FROM spark_times")).toEqual([[1, "2024-03-01 10:00:00.123456"]]);
  });
}
