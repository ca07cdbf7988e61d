import mysql from "mysql2/promise";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { connectorContract } from "../connectors/contract.js";
import { describeServer } from "../connectors/databases/server-suite.js";
import { describeSql, fails, SILENT, sqlHelpers, sqlSubject } from "../connectors/databases/sql-suite.js";
import { describeWrites } from "../connectors/databases/write-suite.js";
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
const { bind, qbind, sql, rows, table, write, change } = sqlHelpers(database);

connectorContract("MariaDB", sqlSubject(database));
describeSql(database);
describeWrites(database, "datetime(6)");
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
    ["tinyint(1)", "1", "#T"],
    ["tinyint(1)", "5", "5"],
    ["decimal(8,2) zerofill", "0.5", "0.5"],
    ["decimal(8,0) zerofill", "42", "42"],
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
    await sql("drop table if exists one", `create table one (c ${type})`, `insert ignore into one values (${literal})`);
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
    await sql("create view over_plain as select n from plain", "create view over_view as select n from over_plain");
    expect(await write("p(1).", "over_view")).toMatchObject(fails("no transactions"));
  });

  test.each([
    ["decimal(6,2)", "1.004", "round it to 1"],
    ["float", "0.123456789", "round it to 0.12345679"],
    ["double(6,2)", "1.004", "round it to 1"],
    ["datetime", "2024-01-01 10:00:00.5", "whole seconds"],
    ["time", "1030", "another time"],
    ["year", "24", "century"],
    ["enum('b','a')", "1", "its members are"],
    ["enum('b','a')", `"A"`, "its members are"],
    ["set('b','a')", `"3"`, "its members are"],
    ["varchar(2)", `"ab "`, "cut it to 2 characters"],
    ["char(4)", `"ab "`, "drop the spaces"],
    ["binary(4)", `"\\x61"`, "pad it to 4 bytes"],
  ])("a key of the type %s is not changed to fit", async (type, value, phrase) => {
    await sql("drop table if exists fitted", `create table fitted (k ${type})`);
    expect(await change("delete", `p(${value}).`, "fitted")).toMatchObject(fails(phrase));
  });

  test("an id of 0 stays 0, a null gets the next, and a time that sets itself is passed through", async () => {
    await table("counted", "id integer auto_increment primary key, at datetime on update now(), n tinyint(1)");
    expect(await write("p(0,2024-01-01,0). q(1). p(Z,2024-01-01,N) :- q(N).", "counted")).toMatchObject(SILENT);
    await change("update", `p(I,T,5) :- t(I,T,_), I == 0. ${bind("t", "counted")}`, "counted");
    const read = qbind("t", "select * from counted order by id");
    expect(await printed(`u(I,T,N) :- t(I,T,N). @output("u"). ${read}`)).toEqual([
      "u(0,2024-01-01,5).",
      "u(1,2024-01-01,1).",
    ]);
  });

  const withGlobal = async (name: string, value: number) => {
    await sql(`set global ${name} = ${value}`);
    onTestFinished(() => sql(`set global ${name} = default`));
  };

  test("the server's limit on rows does not cut a source short", async () => {
    await table("several", "n integer", "(1), (2), (3)");
    await withGlobal("sql_select_limit", 1);
    expect(await printed(`u(X) :- t(X). @output("u"). ${bind("t", "several")}`)).toHaveLength(3);
  });

  test("writes where every table needs a primary key", async () => {
    const isMariaDb = String(await query("select version()")).includes("MariaDB");
    await withGlobal(isMariaDb ? "innodb_force_primary_key" : "sql_require_primary_key", 1);
    for (const [facts, options] of [
      ["p(1). p(2).", ""],
      ["p(3).", ""],
      ["p(2). p(3). p(4).", "saveMode=overwrite"],
    ]) {
      expect(await write(facts, "keyed", options)).toMatchObject(SILENT);
    }
    expect(await change("delete", "p(2).", "keyed")).toMatchObject(SILENT);
    expect(await rows("keyed")).toEqual(["3", "4"]);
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
