import mysql from "mysql2/promise";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { describeSqlBodies } from "../sql/database-suite.js";
import { rowsOf } from "../sql/helpers.js";
import { startPostgres } from "../support/postgres.js";
import { exported } from "./exported.js";

const url = exported("TEST_MARIADB_URL");
const source = `mariadb url='${url}'`;
const outer = "sql_bodies";
const client = await mysql.createConnection({ uri: url, rowsAsArray: true });
afterAll(() => client.end());

const query = async (text: string) => (await client.query(text))[0] as unknown[][];
await query(`create database ${outer}`);
await query(`use ${outer}`);

const caselessText = "varchar(20) character set utf8mb4 collate utf8mb4_general_ci";
describeSqlBodies(() => ({ source, outer, query, caselessText }), { quote: "`", timestamp: "datetime" });

test("one query joins MariaDB with PostgreSQL", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.stop());
  await postgres.query("create table crew (boat bigint, name text); insert into crew values (7, 'Ines'), (8, 'Olav')");
  await query("create table wages (name varchar(9), pay integer)");
  await query("insert into wages values ('Ines', 30), ('OLAV', 20)");
  const setup = `@bind("crew","postgresql url='${postgres.url}'","public","crew"). @bind("wages","${source}","${outer}","wages").`;
  expect(await rowsOf("SELECT crew_0, pay FROM crew JOIN wages ON crew_1 = wages_0", setup)).toEqual(["7,30"]);
});
