import mysql from "mysql2/promise";
import { afterAll, describe, expect, test } from "vitest";
import { connectorContract } from "../connectors/contract.js";
import { describeServer } from "../connectors/databases/server-suite.js";
import { describeSql, sqlHelpers, sqlSubject } from "../connectors/databases/sql-suite.js";
import { printed, run } from "../support/run.js";
import { exported } from "./exported.js";

const url = exported("TEST_MARIADB_URL");
const { hostname, port, username, password } = new URL(url);
const client = await mysql.createConnection({ uri: url, rowsAsArray: true });
// Defaults that would change values, if we relied on them.
await client.query("set global time_zone = '+09:00', global sql_mode = ''");
afterAll(() => client.end());

const query = async (text: string) => (await client.query(text))[0] as unknown[][];
const caselessText = "varchar(20) character set utf8mb4 collate utf8mb4_general_ci";
const database = () => ({ source: `mariadb url='${url}'`, outer: "test", query, caselessText });
const { bind, sql, rows } = sqlHelpers(database);

connectorContract("MariaDB", sqlSubject(database));
describeSql(database);
describeServer(() => ({
  kind: "mysql",
  url,
  outer: "test",
  example: { heading: "MariaDB", source: "sales" },
  variables: { MYSQL_HOST: hostname, MYSQL_TCP_PORT: port, MYSQL_USER: username, MYSQL_PWD: password },
}));

describe("MariaDB", () => {
  test.each([
    ["float", "0.1", "0.1"],
    ["bit(1)", "1", "#T"],
    ["bit(12)", "258", "258"],
    ["year", "2024", "2024"],
    ["timestamp(6)", "from_unixtime(86400.123456)", "1970-01-02 00:00:00.123"],
    ["date", "'0000-00-00'", "z1"],
    ["time", "'10:30'", `"10:30:00"`],
    ["enum('a','b')", "'b'", `"b"`],
    ["varchar(5) character set latin1", "'é'", `"é"`],
    ["blob", "'ab'", `"\\x6162"`],
  ])("reads %s", async (type, literal, value) => {
    await sql(
      `create or replace table one (c ${type})`,
      `set statement sql_mode = '' for insert into one values (${literal})`,
    );
    expect(await printed(`u(X) :- t(X). @output("u"). ${bind("t", "one")}`)).toEqual([`u(${value}).`]);
  });

  test("does not cut text to fit, even on a lax server", async () => {
    await sql("create table narrow (s varchar(2))");
    expect((await run(`p("abc"). @output("p"). ${bind("p", "narrow")}`)).stderr).toContain("too long");
    expect(await rows("narrow")).toEqual([]);
  });

  test("refuses a table that could not roll back", async () => {
    await sql("create table plain (n integer) engine = MyISAM");
    expect((await run(`p(1). @output("p"). ${bind("p", "plain")}`)).stderr).toContain("no transactions");
  });

  test("two databases of one server share a transaction, and a bad table name undoes it", async () => {
    await sql("create database second", "create table second.kept (n integer)");
    const other = `@bind("p","mariadb url='${url}'","second","kept").`;
    expect((await run(`p(1). @output("p"). ${other} ${bind("p", "n".repeat(70))}`)).exitCode).toBe(4);
    expect(await rows("second.kept")).toEqual([]);
    await printed(`p(1). @output("p"). ${other} ${bind("p", "born")}`);
    expect([await rows("second.kept"), await rows("born")]).toEqual([["1"], ["1"]]);
  });
});
