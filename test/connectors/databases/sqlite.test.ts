import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sqlite3 from "sqlite3";
import { afterAll, describe, expect, test, vi } from "vitest";
import { EXECUTABLE, start } from "../../support/cli.js";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { connectorContract } from "../contract.js";
import { describeSql, sqlHelpers, sqlSubject } from "./sql-suite.js";

const folder = mkdtempSync(join(tmpdir(), "vadalog-sqlite-"));
const file = join(folder, "test.db");
const client = new sqlite3.Database(file).exec("pragma synchronous = off");

afterAll(async () => {
  await new Promise((done) => client.close(done));
  rmSync(folder, { recursive: true });
});

const query = (text: string) =>
  new Promise<unknown[][]>((done, fail) => {
    client.all<object>(text, (cause, found) => (cause ? fail(cause) : done(found.map(Object.values))));
  });
const database = () => ({ source: `sqlite database='${file}'`, outer: "", query, caselessText: "text collate nocase" });
const { bind, sql, rows } = sqlHelpers(database);
const SHOW = `u(X) :- t(X). @output("u").`;

connectorContract("SQLite", sqlSubject(database));
describeSql(database);

describe("SQLite", () => {
  test("a column with no type keeps each value's own", async () => {
    for (const _run of [1, 2])
      await printed(`p(1). p(1.0). p("1"). p(4294967296). @output("p"). ${bind("p", "loose")}`);
    expect(await printed(SHOW + bind("t", "loose"))).toEqual(["u(1).", "u(1.0).", "u(4294967296).", `u("1").`]);
    expect(await rows("loose")).toHaveLength(4);
  });

  test("empty text in a number column is a null, and a word there is an error", async () => {
    await sql("create table imported (n integer)", "insert into imported values (1), ('')");
    expect(await printed(SHOW + bind("t", "imported"))).toEqual(["u(1).", "u(z1)."]);
    await sql("insert into imported values ('n/a')");
    expect((await run(SHOW + bind("t", "imported"))).stderr).toMatch(/row 3 .* "n\/a" in the column n,/);
  });

  test("reads views, and dates as other programs spell them", async () => {
    await sql(
      "create table stamps (at datetime primary key) without rowid",
      "create view seen as select at from stamps",
    );
    await sql("insert into stamps values ('2024-01-01T10:00:00.250999Z'), ('2024-01-02 01:00-02:30')");
    expect(await printed(SHOW + bind("t", "seen"))).toEqual(["u(2024-01-01 10:00:00.250).", "u(2024-01-02 03:30:00)."]);
  });

  test("makes a file and its folders only if the whole write succeeds", async () => {
    const target = (table: string) => `@bind("p","sqlite","new/my.db","${table}").`;
    const failed = await run(`p(1). @output("p"). ${target("a")} ${target("sqlite_reserved")}`, { files: {} });
    expect([failed.exitCode, readdirSync(failed.folder)]).toEqual([4, []]);
    const done = await run(`p(1). @output("p"). ${target("a")} ${target("b")}`, { files: {} });
    expect(readdirSync(join(done.folder, "new"))).toEqual(["my.db"]);
    const read = `${SHOW} @bind("t","sqlite url='jdbc:sqlite:new/my.db'","ignored","b").`;
    expect(await printed(read, { workingDirectory: done.folder })).toEqual(["u(1)."]);
  });

  test("reports a missing file and one that is no database", async () => {
    const result = await run(`${SHOW} @bind("t","sqlite","gone.db","t").`, { files: {} });
    expect(result).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("gone.db: there is no such file") });
    expect(readdirSync(result.folder)).toEqual([]);
    const folder = await run(`${SHOW} @bind("t","sqlite",".","a.db").`, { files: {} });
    expect(folder).toMatchObject({ exitCode: 4, stderr: expect.stringMatching(/it is a folder.*then its table/s) });
    const text = await run(`${SHOW} @bind("t","sqlite","a.db","t").`, { files: { "a.db": "words ".repeat(99) } });
    expect(text).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("not a database") });
  });

  test("gives up on a lock that another program holds", async () => {
    await sql("begin exclusive");
    const result = await run(`p(1). @output("p"). ${bind("p", "loose", "timeout=0.05")}`).finally(() =>
      sql("rollback"),
    );
    expect(result).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("locked") });
  });

  test("the sandbox reads a file outside its folder only if the configuration names it", async () => {
    const workingDirectory = folderWith({ "vadalog.properties": `shop.kind=sqlite\nshop.database=${file}` });
    symlinkSync(file, join(workingDirectory, "link.db"));
    const read = (source: string, outer: string) =>
      run(`${SHOW} @bind("t","${source}","${outer}","seen").`, { workingDirectory, sandbox: true });
    expect((await read("shop", "")).exitCode).toBe(0);
    for (const [source, outer] of [
      ["sqlite", file],
      ["sqlite", "link.db"],
      [`shop url='${file}'`, ""],
    ]) {
      expect(await read(source, outer)).toMatchObject({ stdout: "", stderr: expect.stringContaining("sandbox") });
    }
  });

  test("a kill in a write leaves the old rows", async () => {
    const workingDirectory = folderWith();
    const target = `@output("t"). @bind("t","sqlite saveMode=overwrite","my.db","t").`;
    await printed(`t("old"). ${target}`, { workingDirectory });
    const many = `n(0). n(Y) :- n(X), X < 299, Y = X + 1. t(S) :- n(X), n(Y), S = "${"x".repeat(200)}" + (X * 300 + Y).`;
    const { child, ended } = start(process.execPath, [EXECUTABLE, "run", "-"], {
      folder: workingDirectory,
      stdin: many + target,
    });
    const path = join(workingDirectory, "my.db");
    await vi.waitUntil(() => statSync(path).size > 1_000_000, { interval: 2, timeout: 100_000 });
    child.kill("SIGKILL");
    await ended;
    expect(existsSync(`${path}-journal`)).toBe(true);
    expect(await printed(`${SHOW} @bind("t","sqlite","my.db","t").`, { workingDirectory })).toEqual([`u("old").`]);
  });

  test("says what to do when the driver is absent", async () => {
    vi.doMock("sqlite3", () => Promise.reject(new Error("not built")));
    const result = await run(SHOW + bind("t", "loose")).finally(() => vi.doUnmock("sqlite3"));
    expect(result).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("npm install sqlite3") });
  });
});
