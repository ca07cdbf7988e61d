import { chmodSync, copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sqlite3 from "sqlite3";
import { afterAll, describe, expect, test, vi } from "vitest";
import { EXECUTABLE, start } from "../../support/cli.js";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { connectorContract } from "../contract.js";
import { describeSql, fails, SILENT, sqlHelpers, sqlSubject } from "./sql-suite.js";
import { describeWrites } from "./write-suite.js";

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
const { bind, sql, rows, table, write, change } = sqlHelpers(database);
const SHOW = `u(X) :- t(X). @output("u").`;

connectorContract("SQLite", sqlSubject(database));
describeSql(database);
describeWrites(() => ({ ...database(), source: `${database().source}, foreignKeys=true` }), "datetime");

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

  test("refuses text that a column would turn into another number", async () => {
    await table("zips", "zip string");
    for (const text of ["00123", "1.0", "1e3", " 5"])
      expect(await write(`p("${text}").`, "zips")).toMatchObject(fails("into the number"));
    expect(await write(`p("123"). p("1.5"). p("12a").`, "zips")).toMatchObject(SILENT);
    await sql("create table anything (a any) strict");
    expect(await write(`p("00123").`, "anything")).toMatchObject(SILENT);
    expect([await rows("zips"), await rows("anything")]).toEqual([["1.5", "123", "12a"], ["00123"]]);
  });

  test("text that spells bytes is written to a BLOB as those bytes", async () => {
    await table("images", "body blob");
    await write(`p("\\x89504e47").`, "images");
    expect(await query("select typeof(body), hex(body) from images")).toEqual([["blob", "89504E47"]]);
  });

  test("tells of a foreign key that the write breaks, and not of one that was broken", async () => {
    await table("owner", "id integer primary key", "(1), (2)");
    await table("pet", "owner integer references owner deferrable initially deferred", "(1), (9)");
    expect(await write("p(2).", "pet")).toMatchObject(SILENT);
    expect(await write("p(7).", "pet", "foreignKeys=true")).toMatchObject(fails("without its row in owner"));
    const warned = { exitCode: 0, stderr: expect.stringContaining("foreignKeys=true") };
    expect(await write("p(8).", "pet")).toMatchObject(warned);
    expect(await change("delete", "p(1).", "owner")).toMatchObject(warned);
    expect(await rows("pet")).toEqual(["1", "2", "8", "9"]);
  });

  test("does not write through a URL that only reads", async () => {
    const { stderr } = await run(`p(1). @output("p"). @bind("p","sqlite url='file:${file}?mode=ro'","","loose").`);
    expect(stderr).toContain("only reads");
  });

  test("reads a file in WAL mode in a read-only folder, with the rows that are still in its log", async () => {
    const [live, readOnly] = [folderWith(), folderWith()];
    const writer = new sqlite3.Database(join(live, "a.db"));
    const script =
      "pragma journal_mode = wal; create table t (n); insert into t values (1); pragma wal_checkpoint; insert into t values (2)";
    await new Promise((done) => writer.exec(script, done));
    for (const [from, to] of [
      ["a.db", "plain.db"],
      ["a.db", "logged.db"],
      ["a.db-wal", "logged.db-wal"],
    ])
      copyFileSync(join(live, from), join(readOnly, to));
    await new Promise((done) => writer.close(done));
    const program = `u(X,Y) :- a(X), b(Y). @output("u"). @bind("a","sqlite","plain.db","t"). @bind("b","sqlite","logged.db","t").`;
    // Root may write anywhere, unless it gives up that right.
    const asUser = process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-dac_override"] : [];
    const [command, ...flags] = [...asUser, process.execPath, EXECUTABLE, "run", "-"];
    chmodSync(readOnly, 0o555);
    const result = await start(command, flags, { folder: readOnly, stdin: program }).ended;
    chmodSync(readOnly, 0o755);
    expect(result).toMatchObject({ stdout: "u(1,1).\nu(1,2).\n", stderr: "" });
    expect(readdirSync(readOnly)).toHaveLength(3);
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
