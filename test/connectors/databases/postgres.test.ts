import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type PostgresServer, startPostgres } from "../../support/postgres.js";
import { printed, run } from "../../support/run.js";
import { connectorContract } from "../contract.js";
import { describeServer } from "./server-suite.js";
import { describeSql, fails, SILENT, sqlHelpers, sqlSubject } from "./sql-suite.js";
import { describeWrites } from "./write-suite.js";

let server: PostgresServer;

beforeAll(async () => {
  server = await startPostgres();
  // Defaults that would change how values are spelled, if we relied on them.
  await server.query(`create extension citext; alter role postgres set timezone = 'Pacific/Auckland';
    alter role postgres set datestyle = 'German'; alter role postgres set extra_float_digits = 0`);
});
afterAll(() => server?.stop());

const database = () => ({
  source: `postgres url='${server.url}'`,
  outer: "",
  query: server.query,
  caselessText: "citext",
});
const { bind, qbind, sql, rows, table, write, change } = sqlHelpers(database);

connectorContract("PostgreSQL", sqlSubject(database));
describeSql(database);
describeWrites(database, "timestamp");
describeServer(() => ({
  kind: "postgresql",
  url: server.url,
  outer: "public",
  example: { heading: "PostgreSQL", source: "postgres" },
  variables: {
    PGHOST: server.host,
    PGPORT: String(server.port),
    PGUSER: server.username,
    PGPASSWORD: server.password,
  },
}));

describe("PostgreSQL", () => {
  const read = (outer: string, annotation = "bind", inner = "Place") =>
    run(`u(X) :- t(X). @output("u"). @${annotation}("t","postgres url='${server.url}'","${outer}","${inner}").`);

  test("the outer name is a schema if there is one, else a database", async () => {
    await sql(
      "create database twin",
      "create database other",
      "create schema twin; create table twin.place as select 1",
    );
    for (const name of ["twin", "other"]) await server.query("create table place as select 2", name);
    expect((await read("twin")).stdout).toBe("u(1).\n");
    expect((await read("twin", "qbind", "select * from place")).stdout).toBe("u(1).\n");
    expect((await read("other")).stdout).toBe("u(2).\n");
    expect(await read("neither")).toMatchObject({
      exitCode: 4,
      stderr: expect.stringContaining("no schema or database"),
    });
  });

  test.each([
    ["timestamptz '2024-03-01 00:30:00.123456+01'", "2024-02-29 23:30:00.123"],
    ["0.1::float8 + 0.2::float8", "0.30000000000000004"],
    ["sum(9007199254740993)", "9007199254740993"],
    ["avg(1.5)", "1.5"],
    ["array[[1, null], [3, 4]]", "[[1,z1],[3,4]]"],
    ["array['a,b', 'NULL']", `["a,b","NULL"]`],
    [`'{"a": [1.0, null]}'::json`, `struct("a",[1.0,z1])`],
    [
      `'[123456789012345678901234567890, "12345678901234567890"]'::jsonb`,
      `[1.2345678901234568e+29,"12345678901234567890"]`,
    ],
    ["'ab'::char(5)", `"ab"`],
    ["interval '1 day'", `"1 day"`],
    ["'ab'::bytea", `"\\x6162"`],
  ])("reads %s", async (expression, value) => {
    expect(await printed(`u(X) :- t(X). @output("u"). ${qbind("t", `select ${expression}`)}`)).toEqual([
      `u(${value}).`,
    ]);
  });

  test.each(["'NaN'::float8", "'infinity'::date", "1e19::numeric(30,0)"])("refuses to read %s", async (expression) => {
    const { exitCode, stderr } = await run(`u(X) :- t(X). @output("u"). ${qbind("t", `select ${expression} as odd`)}`);
    expect(exitCode).toBe(4);
    expect(stderr).toMatch(/row 1 .* column odd/);
  });

  test("a large table reads as its query does, escapes and nested nulls included", async () => {
    const texts =
      "array['', ' ', ' a ', '\"q', E'\\\\N', E'a\\tb\\n', E'\\b\\f\\013\\001', 'é', '12', repeat('x', 70000), null]";
    const text = `(${texts})[case when n % 11 = 9 and n > 30 then 1 else n % 11 + 1 end]`;
    await sql(`create table large as
      select n - 5 as k, ${text} as s, (n % 3)::numeric / 2 as m, '[null]'::jsonb as j from generate_series(1, 3000) n`);
    const show = `u(K,S,M,J) :- t(K,S,M,J). @output("u").`;
    const copied = await printed(show + bind("t", "large"));
    expect(copied).toEqual(await printed(show + qbind("t", "select * from large")));
    expect(copied.at(-1)).toBe('u(2995,"12",0.0,[z3272]).');
  });

  test("a fault after the first rows of a table is an error", async () => {
    await sql(
      "create view failing as select 1 / (5000 - n) as k from generate_series(1, 9000) n",
      "create view endless as select case n when 5000 then 'infinity' else current_date end from generate_series(1, 9000) n",
    );
    for (const [view, phrase] of [
      ["failing", "division by zero"],
      ["endless", "5000"],
    ]) {
      const result = await run(`u(X) :- t(X). @output("u"). ${bind("t", view)}`);
      expect(result).toMatchObject({ exitCode: 4, stdout: "", stderr: expect.stringContaining(phrase) });
    }
  });

  test("binds a list as an array", async () => {
    const query = qbind("t", "select n from generate_series(1, 5) n where n = any(${ids})");
    expect(await printed(`@param("ids",[2,4]). u(X) :- t(X). @output("u"). ${query}`)).toEqual(["u(2).", "u(4)."]);
  });

  test("merges into columns that have no equality", async () => {
    await sql("create table unequal (j json, p point, a text[])");
    for (const _run of [1, 2]) await printed(`p([1],"(1,2)",["a""b"]). @output("p"). ${bind("p", "unequal")}`);
    expect(await server.query("select j::text, p::text, a[1] from unequal")).toEqual([["[1]", "(1,2)", 'a"b']]);
  });

  test("does not cut the time off a date", async () => {
    await sql("create table days (d date)");
    const { stderr } = await run(`p(2024-01-01 10:00:00). @output("p"). ${bind("p", "days")}`);
    expect(stderr).toContain("takes a date without a time");
  });

  test("warns when a new column has to hold mixed values as text", async () => {
    expect((await run(`p(1). p("a"). @output("p"). ${bind("p", "mixed")}`)).stderr).toContain("several types");
    expect(await rows("mixed")).toEqual(["1", "a"]);
  });

  test("a deferred constraint fails before any database commits", async () => {
    await sql("create table late (n integer unique deferrable initially deferred)", "insert into late values (1)");
    const first = `@bind("p","postgres url='${server.url}'","other","early").`;
    expect((await run(`p(1). @output("p"). ${first} ${bind("p", "late", "saveMode=append")}`)).exitCode).toBe(4);
    expect(await server.query("select to_regclass('early')", "other")).toEqual([[null]]);
  });

  test.each([
    ["numeric(6,2)", "1.004", "round it to 1"],
    ["numeric(6,2)", `"007"`, "into the number 7"],
    ["numeric(5,-2)", "149", "round it to 100"],
    ["real", "0.123456789", "round it to 0.12345679"],
    ["timestamp(0)", "2024-01-01 10:00:00.5", "whole seconds"],
    ["time(1)", `"10:00:00.25"`, "1 place after the second"],
    ["varchar(2)", `"ab "`, "cut it to 2 characters"],
    ["char(4)", `"ab "`, "drop the spaces"],
    ["name", `"${"é".repeat(32)}"`, "63 bytes"],
    ['"char"', `"ab"`, "one byte"],
    ["money", "1.004", "round it to 1"],
    ["numeric(6,2)[]", "[1.004]", "round an item to 1"],
  ])("a key of the type %s is not changed to fit", async (type, value, phrase) => {
    await sql(`drop table if exists fitted; create table fitted (k ${type})`);
    expect(await change("delete", `p(${value}).`, "fitted")).toMatchObject(fails(phrase));
  });

  test("refuses a name that it would cut", async () => {
    const name = "n".repeat(63);
    await table(name, "n integer", "(1)");
    expect(await write("p(2).", `${name}_2`, "saveMode=overwrite")).toMatchObject(fails("63 bytes"));
    expect(await write(`p(2). @mapping("p",0,"${"é".repeat(32)}","int").`, "unnamed")).toMatchObject(fails("63 bytes"));
    expect(await rows(name)).toEqual(["1"]);
  });

  test("writes identity columns and arrays of enums", async () => {
    await sql("create type size as enum ('s', 'x l')");
    await table("sized", "k integer, id integer generated always as identity, sizes size[]", "(1, default, '{s}')");
    const read = bind("t", "sized");
    expect(await write(`p(2,7,["x l"]). p(K,I,S) :- t(K,I,S). ${read}`, "sized")).toMatchObject(SILENT);
    expect(await change("update", `p(K,I,["s","s"]) :- t(K,I,["s"]). ${read}`, "sized")).toMatchObject(SILENT);
    expect(await rows("sized")).toEqual(["1 1 {s,s}", '2 7 {"x l"}']);
  });

  test("writes through a view, whose overwrite does not cascade either", async () => {
    await sql(`create table base (id integer primary key); create view seen as select id from base;
      create table leaf (id integer references base on delete cascade)`);
    expect(await write("p(1). p(2).", "seen", "saveMode=append")).toMatchObject(SILENT);
    await sql("insert into leaf values (1)");
    expect(await write("p(3).", "seen", "saveMode=overwrite")).toMatchObject(fails("cascade=true"));
    expect(await write("p(1). p(3).", "seen", "saveMode=overwrite")).toMatchObject(SILENT);
    expect([await rows("base"), await rows("leaf")]).toEqual([["1", "3"], ["1"]]);
  });

  test("keeps to row-level security, and to children that it hides", async () => {
    await sql(`create role clerk; create table guarded (id integer primary key); insert into guarded values (-1), (1);
      create table hidden (id integer references guarded on delete cascade); insert into hidden values (1);
      create table inbox (id integer); grant insert on inbox to clerk; grant all on guarded, hidden to clerk;
      alter table guarded enable row level security; alter table hidden enable row level security;
      alter table inbox enable row level security;
      create policy positive on guarded using (id > 0); create policy posted on inbox for insert with check (true)`);
    const asClerk = (facts: string, name: string, mode: string) =>
      run(
        `${facts} @output("p"). @bind("p","postgres url='${server.url}?options=-crole%3Dclerk', saveMode=${mode}","","${name}").`,
      );
    for (const name of ["guarded", "inbox"]) expect(await asClerk("p(2).", name, "append")).toMatchObject(SILENT);
    expect(await asClerk("p(-2).", "guarded", "append")).toMatchObject(fails("row-level security"));
    expect(await asClerk("p(2).", "guarded", "overwrite")).toMatchObject(fails("hidden"));
    expect([await rows("guarded"), await rows("inbox")]).toEqual([["-1", "1", "2"], ["2"]]);
  });

  test("a user who may not make temporary tables overwrites a table on which nothing depends", async () => {
    await sql("create database strict", "revoke temporary on database strict from public", "create role loader");
    await server.query(
      "create table t (id integer primary key); insert into t values (1); grant all on t to loader",
      "strict",
    );
    const source = `postgres url='${server.url}?options=-crole%3Dloader', saveMode=overwrite`;
    expect(await run(`p(2). @output("p"). @bind("p","${source}","strict","t").`)).toMatchObject(SILENT);
    expect(await server.query("select id from t", "strict")).toEqual([[2]]);
  });

  test("overwrites partitioned tables that refer to each other", async () => {
    await sql(`create table whole (id integer primary key) partition by range (id);
      create table whole_1 partition of whole default; insert into whole values (1), (2);
      create table piece (id integer references whole on delete cascade) partition by list (id);
      create table piece_1 partition of piece for values in (1); create table piece_2 partition of piece default;
      insert into piece values (1), (2)`);
    const targets = ["whole", "piece"].map((name) => bind("p", name, "saveMode=overwrite"));
    expect(await run(`p(2). p(3). @output("p"). ${targets.join("")}`)).toMatchObject(SILENT);
    expect(await rows("piece")).toEqual(["2", "3"]);
  });

  test("the search path of a URL picks the table, for each binding its own", async () => {
    await sql(
      "create schema staging; create table staging.stock as select 0 as n; create table stock as select 0 as n",
    );
    const target = (name: string, query: string) =>
      `@output("${name}"). @bind("${name}","postgres url='${server.url}${query}', saveMode=overwrite","","stock").`;
    expect(await run(`p(1). ${target("p", "?options=-c%20search_path%3Dstaging")}`)).toMatchObject(SILENT);
    expect([await rows("staging.stock"), await rows("public.stock")]).toEqual([["1"], ["0"]]);
    await printed(`p(2). q(3). ${target("p", "?search_path=staging")} ${target("q", "")}`);
    expect([await rows("staging.stock"), await rows("public.stock")]).toEqual([["2"], ["3"]]);
  });

  test("never falls back to plain text when TLS is required", async () => {
    const { stderr } = await run(`u(X) :- t(X). @output("u"). ${bind("t", "days", "sslMode=require")}`);
    expect(stderr).toContain("does not support SSL");
  });
});

test("the kind redshift reads a table and a query with plain SQL", async () => {
  await sql("create schema dw", "create table dw.sale (n bigint, day date, sum float8)");
  await sql("insert into dw.sale values (1, '2024-03-14', 0.1::float8 + 0.2)");
  const source = `redshift url='${server.url.replace(/^\w+/, "jdbc:redshift")}'`;
  const reading = (annotation: string, inner: string) =>
    run(`@${annotation}("t","${source}","dw","${inner}"). u(N,D,S) :- t(N,D,S). @output("u").`);
  const expected = { ...SILENT, stdout: "u(1,2024-03-14,0.30000000000000004).\n" };
  expect(await reading("bind", "sale")).toMatchObject(expected);
  expect(await reading("qbind", "select * from sale")).toMatchObject(expected);
  expect(await reading("bind", "none")).toMatchObject(fails("does not exist"));
});
