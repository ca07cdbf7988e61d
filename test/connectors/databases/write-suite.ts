import { describe, expect, test } from "vitest";
import { printed, run } from "../../support/run.js";
import { fails, SILENT, type SqlUnderTest, sqlHelpers } from "./sql-suite.js";

const OVERWRITE = "saveMode=overwrite";

/** A write changes only what it names. `moment` is a type that holds microseconds. */
export function describeWrites(database: () => SqlUnderTest, moment: string): void {
  const { bind, sql, rows, table, write, change } = sqlHelpers(database);
  const refers = (column: string, parent: string, rule = "") =>
    `foreign key (${column}) references ${parent} (id) ${rule}`;
  const overwriting = (predicate: string, name: string) =>
    `@output("${predicate}"). ${bind(predicate, name, OVERWRITE)}`;
  const family = async (name: string, rule: string) => {
    await table(`${name}_parent`, "id integer primary key, name varchar(9)", "(1, 'a'), (2, 'b'), (3, 'c')");
    await table(
      `${name}_child`,
      `id integer primary key, p integer, ${refers("p", `${name}_parent`, rule)}`,
      "(10, 1), (11, 2)",
    );
    return [`${name}_parent`, `${name}_child`];
  };

  describe("overwrite", () => {
    test.each([
      ["cascading", "on delete cascade", ["10 1"]],
      ["nulling", "on delete set null", ["10 1", "11 null"]],
    ])("of a %s parent keeps its children, unless told otherwise", async (name, rule, left) => {
      const [parent, child] = await family(name, rule);
      expect(await write(`p(1,"a"). p(2,"B"). p(4,"d").`, parent, OVERWRITE)).toMatchObject(SILENT);
      expect(await write(`p(1,"A").`, parent, OVERWRITE)).toMatchObject(fails("cascade=true"));
      expect([await rows(parent), await rows(child)]).toEqual([
        ["1 a", "2 B", "4 d"],
        ["10 1", "11 2"],
      ]);
      expect(await write(`p(1,"A").`, parent, `${OVERWRITE}, cascade=true`)).toMatchObject(SILENT);
      expect([await rows(parent), await rows(child)]).toEqual([["1 A"], left]);
    });

    test.each([
      ["both", "on delete cascade"],
      ["restricted", ""],
    ])("of a parent and its child moves rows between parents (%s)", async (name, rule) => {
      const [parent, child] = await family(name, rule);
      await table(`${name}_note`, `c integer, ${refers("c", child, "on delete cascade")}`, "(10)");
      const targets = overwriting("a", child) + overwriting("b", parent);
      expect(await run(`a(10,7). a(12,7). b(7,"new"). ${targets}`)).toMatchObject(SILENT);
      const after = [["7 new"], ["10 7", "12 7"], ["10"]];
      const all = async () => [await rows(parent), await rows(child), await rows(`${name}_note`)];
      expect(await all()).toEqual(after);
      expect(await run(`a(12,7). b(7,"new"). ${targets}`)).toMatchObject(fails("_note"));
      expect((await run(`a(10,7). b(8,"other"). ${targets}`)).exitCode).toBe(4);
      expect(await all()).toEqual(after);
    });

    test("of a tree drops whole branches, and no fact with them", async () => {
      await table(
        "tree",
        `id integer primary key, up integer, ${refers("up", "tree", "on delete cascade")}`,
        "(1, 1), (2, 1), (3, 2), (4, 3)",
      );
      expect(await write("p(1,1). p(3,2).", "tree", OVERWRITE)).toMatchObject(fails("that are no facts"));
      expect(await write("p(1,1). p(4,9). p(9,1).", "tree", OVERWRITE)).toMatchObject(SILENT);
      expect(await rows("tree")).toEqual(["1 1", "4 9", "9 1"]);
    });

    test("does not change a value that a child follows", async () => {
      await table("coded", "id integer primary key, code integer unique", "(1, 5), (2, 6)");
      await table("follower", "code integer, foreign key (code) references coded (code) on update cascade", "(5)");
      expect(await write("p(1,7). p(2,6).", "coded", OVERWRITE)).toMatchObject(fails("follower"));
      expect(await write("p(1,5). p(2,7).", "coded", OVERWRITE)).toMatchObject(SILENT);
    });

    test("keeps the columns that it does not name, also where unique values swap", async () => {
      await table(
        "ranked",
        "id integer primary key, place integer unique, note text",
        "(1, 1, 'x'), (2, 2, 'y'), (3, 3, 'z')",
      );
      const mapping = `@mapping("p",0,"id","int"). @mapping("p",1,"place","int").`;
      expect(await write(`p(1,2). p(2,1). p(4,3). ${mapping}`, "ranked", OVERWRITE)).toMatchObject(SILENT);
      expect(await write(`p(1,2). p(1,5). ${mapping}`, "ranked", OVERWRITE)).toMatchObject(fails("have the key (1)"));
      expect(await rows("ranked")).toEqual(["1 2 x", "2 1 y", "4 3 null"]);
    });

    test("leaves each fact once where the facts have no key", async () => {
      await table(
        "repeated",
        "id integer primary key, n integer",
        "(1, 5), (2, 5), (3, 6), (4, null), (5, null), (6, null)",
      );
      const facts = `p(5). q(1). q(2). p(Z) :- q(X), Z = #null(X). @mapping("p",0,"n","int").`;
      expect(await write(facts, "repeated", OVERWRITE)).toMatchObject(SILENT);
      expect(await rows("repeated")).toEqual(["1 5", "4 null", "5 null"]);
      await table("keyless", "n integer, s text", "(5, 'a'), (5, 'a'), (6, 'b'), (7, 'c')");
      await write(`p(5). p(7). p(8). @mapping("p",0,"n","int").`, "keyless", OVERWRITE);
      expect(await rows("keyless")).toEqual([expect.stringMatching(/^5 /), "7 c", "8 null"]);
    });

    test("by two predicates keeps the rows of both", async () => {
      const [parent, child] = await family("shared", "on delete cascade");
      expect(await run(`a(1,"a"). b(2,"b"). ${overwriting("a", parent)} ${overwriting("b", parent)}`)).toMatchObject(
        SILENT,
      );
      expect([await rows(parent), await rows(child)]).toEqual([
        ["1 a", "2 b"],
        ["10 1", "11 2"],
      ]);
    });
  });

  test("parents are written before their children, and deleted after them", async () => {
    const [parent, child] = await family("ordered", "");
    const facts = `a(12,4). b(4,"d"). ${bind("a", child)} ${bind("b", parent)}`;
    expect(await run(`${facts} @output("a"). @output("b").`)).toMatchObject(SILENT);
    expect(await rows(child)).toContain("12 4");
    const reversed = `a(4,"d"). b(12,4). ${bind("a", parent)} ${bind("b", child)}`;
    expect(await run(`${reversed} @delete("a",{0}). @delete("b",{0}).`)).toMatchObject(SILENT);
    expect(await rows(parent)).toHaveLength(3);
  });

  describe("a value that was read", () => {
    const microseconds = async (name: string) =>
      (await database().query(`select cast(at as char(30)) from ${name} order by at`)).map(([text]) =>
        String(text).trim().slice(20),
      );

    test("keeps its digits in each row of one key", async () => {
      const values =
        "(1, '2024-01-01 10:00:00.000001', 0), (1, '2024-01-01 10:00:00.000002', 0), (2, '2024-01-02 10:00:00.123456', 0)";
      await table("events", `k integer, at ${moment}, n integer`, values);
      const read = bind("t", "events");
      expect(await write(`p(K,T,N) :- t(K,T,N). ${read}`, "events")).toMatchObject(SILENT);
      expect(await change("update", `p(K,T,1) :- t(K,T,_). ${read}`, "events")).toMatchObject(SILENT);
      expect(await microseconds("events")).toEqual(["000001", "000002", "123456"]);
      const { stderr } = await change("delete", `p(K,T,N) :- t(K,T,N), K == 1. ${read}`, "events", "{1}");
      expect(stderr).toContain("several keys");
      expect(await microseconds("events")).toEqual(["123456"]);
      await change("update", "p(2,2024-01-02 10:00:00.124,2).", "events");
      expect(await microseconds("events")).toEqual([expect.stringMatching(/^124(000)?$/)]);
    });

    test("finds the text that its declared type was made from", async () => {
      await table(
        "spelled",
        "code text, day text, n integer",
        "('007', '2024-01-01T10:00:00', 0), ('8', '2024-01-02', 0)",
      );
      const model = (name: string) => `@model("${name}", "['code:int', 'day:date', 'n:int']").`;
      const read = `${bind("t", "spelled")} ${model("t")} ${model("p")}`;
      expect(await write(`p(C,D,N) :- t(C,D,N). ${read}`, "spelled")).toMatchObject(SILENT);
      expect(await change("update", `p(C,D,1) :- t(C,D,_). ${read}`, "spelled")).toMatchObject(SILENT);
      expect(await rows("spelled")).toEqual(["007 2024-01-01T10:00:00 1", "8 2024-01-02 1"]);
    });

    test("is not written to a column that the database computes", async () => {
      await sql(
        "create table doubled (n integer, twice integer generated always as (2 * n) stored)",
        "insert into doubled (n) values (1)",
      );
      const { stderr } = await write(`p(2,4). p(N,T) :- t(N,T). ${bind("t", "doubled")}`, "doubled");
      expect(stderr).toContain("computes its column twice");
      expect(await rows("doubled")).toEqual(["1 2", "2 4"]);
    });
  });

  describe("a value that a column would change", () => {
    test("gives a warning, and an error as a key or as text", async () => {
      await table("doubles", "d double precision", "(9007199254740992)");
      expect(await change("delete", "p(9007199254740993).", "doubles")).toMatchObject(fails("would round it"));
      expect(await write(`p("1.10").`, "doubles")).toMatchObject(fails("into the number 1.1"));
      expect(await write(`p("1.5"). p(2).`, "doubles")).toMatchObject(SILENT);
      const { exitCode, diagnostics } = await write("p(9007199254740995). p(9007199254740997).", "doubles");
      expect([exitCode, diagnostics]).toMatchObject([0, [{ message: expect.stringContaining("9007199254740995") }]]);
    });

    test("into text gives a warning, unless its type is declared", async () => {
      await table("worded", "s text");
      expect((await write("p(1).", "worded")).stderr).toContain("hold it as text");
      expect(await write(`p(2). @mapping("p",0,"s","int").`, "worded")).toMatchObject(SILENT);
    });
  });

  test("decimals keep every digit, in a new table too", async () => {
    const facts = "p(1,12345678901234567890.0123456789m). p(2,12345678901234567890.0123456788m). p(3,0.5m).";
    const model = (name: string) => `@model("${name}", "['k:int', 'amount:decimal(30,10)']").`;
    for (const _run of [1, 2]) expect(await write(facts + model("p"), "amounts")).toMatchObject(SILENT);
    await change("delete", `p(0,12345678901234567890.0123456788m). ${model("p")}`, "amounts", "{1}");
    expect(await printed(`u(K,A) :- t(K,A). @output("u"). ${model("t")} ${bind("t", "amounts")}`)).toEqual([
      "u(1,12345678901234567890.0123456789m).",
      "u(3,0.5m).",
    ]);
  });
}
