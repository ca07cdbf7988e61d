import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, expect, test } from "vitest";
import { connectorContract } from "../connectors/contract.js";
import { describeSql, sqlHelpers, sqlSubject } from "../connectors/databases/sql-suite.js";
import { vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";

const folder = mkdtempSync(join(tmpdir(), "vadalog-duckdb-"));
const file = join(folder, "test.duckdb");
afterAll(() => rmSync(folder, { recursive: true }));

/** DuckDB lets only one writer have the file open. */
async function query(text: string) {
  const instance = await DuckDBInstance.create(file);
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(text)).getRows();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
const database = () => ({ source: `duckdb database='${file}'`, outer: "", query, caselessText: "text collate nocase" });
const { bind, sql, rows } = sqlHelpers(database);

connectorContract("DuckDB", sqlSubject(database));
describeSql(database);

test("a value of each type finds its row again, and an update leaves it as it was", async () => {
  const values = [
    "'\\x89PNG'::blob",
    "0.1::float",
    "12345678901234567890.0123456789::decimal(30,10)",
    "timestamp_ns '2024-01-01 00:00:00.000000001'",
    "timestamptz '2024-01-01 01:00:00.000001+01'",
    "time '10:00:00.5'",
    "interval '1 month 2 days 3 seconds'",
    "uuid()",
    `'{"a":  1.0}'::json`,
    "'b'::enum('a','b')",
    "[[date '2024-01-01', null], []]",
    "{a: 1.5, b: ['\\xff'::blob], c: timestamp '2024-01-01 00:00:00.000001'}",
    "map {1: 'x'}",
  ];
  await sql(`create table kinds as select ${values.map((value, at) => `${value} as c${at}`)}, 0 as n`);
  const [before] = await rows("kinds");
  const all = values.map((_, at) => `C${at}`).join();
  const copy = (number: string) => `${bind("t", "kinds")} p(${all},${number}) :- t(${all},N). ${bind("p", "kinds")}`;
  await printed(`${copy("N")} @output("p").`);
  await printed(`${copy("7")} @update("p",{1}).`);
  expect(await rows("kinds")).toEqual([before.replace(/0$/, "7")]);
  await printed(`${copy("N")} @delete("p",{${[...values.keys()]}}).`);
  expect(await rows("kinds")).toEqual([]);
});

test("nested values keep their types, and an item that would be rounded is refused", async () => {
  await sql("create schema shop; create table shop.orders (items struct(day date, counts int[]))");
  const write = (counts: string) =>
    run(`p(S) :- S = struct("day",2024-03-14,"counts",${counts}). @output("p"). ${bind("p", "shop.orders")}`);
  expect([(await write("[1.5]")).exitCode, (await write("[1,2]")).exitCode]).toEqual([4, 0]);
  expect(await printed(`u(X) :- t(X). @output("u"). ${bind("t", "shop.orders")}`)).toEqual([
    'u(struct("counts",[1,2],"day",2024-03-14)).',
  ]);
});

test("an overwrite updates the rows that others refer to", async () => {
  await sql("create table parent (id int primary key, name text); create table child (id int references parent)");
  await sql("insert into parent values (1,'a'), (2,'b'); insert into child values (1)");
  await printed(`p(1,"A"). p(3,"c"). @output("p"). ${bind("p", "parent", "saveMode=overwrite")}`);
  expect([await rows("parent"), await rows("child")]).toEqual([["1 A", "3 c"], ["1"]]);
});

test("runs that make one file take turns, and leave nothing else", async () => {
  const workingDirectory = folderWith();
  const binding = '@bind("t","duckdb","new.duckdb","t").';
  await Promise.all([1, 2, 3].map((n) => printed(`t(${n}). @output("t"). ${binding}`, { workingDirectory })));
  expect(await printed(`u(X) :- t(X). @output("u"). ${binding}`, { workingDirectory })).toEqual([
    "u(1).",
    "u(2).",
    "u(3).",
  ]);
  expect(readdirSync(workingDirectory)).toEqual(["new.duckdb"]);
});

test("a time limit ends a query, and a file that another program has open is an error", async () => {
  await sql("select 1");
  const reading = (options: string, text: string) =>
    `@qbind("t","${database().source}${options}","","${text}"). u(X) :- t(X). @output("u").`;
  const endless = reading("", "select sum(hash(a.range + b.range)) from range(1000000) a, range(1000000) b");
  expect(await vadalog(["run", "-e", endless, "--timeout", "1"])).toMatchObject({ exitCode: 3 });
  const other = await DuckDBInstance.create(file);
  const result = await vadalog(["run", "-e", reading(", timeout=0.2", "select 1")]).finally(() => other.closeSync());
  expect(result).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("another program") });
});

test("the sandbox opens only a configured file, and reads no other through it", async () => {
  await sql("select 1");
  const files = { "vadalog.properties": `shop.kind=duckdb\nshop.database=${file}`, "a.csv": "1" };
  const attempt = (source: string, text: string) =>
    run(`@qbind("t","${source}","a.duckdb","${text}"). u(X) :- t(X). @output("u").`, { files, sandbox: true });
  expect((await attempt("shop", "select 1")).stdout).toBe("u(1).\n");
  expect((await attempt("duckdb", "select 1")).exitCode).toBe(1);
  expect((await attempt("shop", `select * from read_text('${join(import.meta.dirname, "run.sh")}')`)).exitCode).toBe(4);
});
