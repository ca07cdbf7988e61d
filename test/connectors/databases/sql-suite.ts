import { describe, expect, test } from "vitest";
import { printed, run } from "../../support/run.js";
import type { Subject } from "../contract.js";

export interface SqlUnderTest {
  /** The kind with its connection options, of which there is at least one. */
  readonly source: string;
  readonly outer: string;
  /** Runs one statement outside Vadalog, and gives its rows. */
  query(sql: string): Promise<unknown[][]>;
  /** A text type whose `=` ignores letter case. */
  readonly caselessText: string;
}

export function sqlHelpers(database: () => SqlUnderTest) {
  const annotation = (name: string) => (predicate: string, inner: string, options?: string) => {
    const source = [database().source, options].filter(Boolean).join(", ");
    return `@${name}("${predicate}","${source}","${database().outer}","${inner.replaceAll('"', '""')}").\n`;
  };
  const sql = async (...statements: string[]) => {
    for (const statement of statements) await database().query(statement);
  };
  const rows = async (table: string) =>
    (await database().query(`select * from ${table}`)).map((row) => row.map(String).join(" ")).sort();
  const bind = annotation("bind");
  const table = (name: string, columns: string, values?: string) =>
    sql(`create table ${name} (${columns})`, ...(values ? [`insert into ${name} values ${values}`] : []));
  const write = (facts: string, name: string, options?: string) =>
    run(`${facts} @output("p"). ${bind("p", name, options)}`);
  const change = (kind: string, facts: string, name: string, keys = "{0}") =>
    run(`${facts} @${kind}("p",${keys}). ${bind("p", name)}`);
  return { bind, qbind: annotation("qbind"), sql, rows, table, write, change };
}

export function fails(phrase: string) {
  return { exitCode: 4, stdout: "", stderr: expect.stringContaining(phrase) };
}

export const SILENT = { exitCode: 0, stderr: "" };

export function sqlSubject(database: () => SqlUnderTest): Subject {
  return { typed: true, bind: (name, options) => [`${database().source} ${options}`, database().outer, name] };
}

/** What every SQL database does alike. */
export function describeSql(database: () => SqlUnderTest): void {
  const { bind, qbind, sql, rows, table, write, change } = sqlHelpers(database);

  describe("reading", () => {
    test("takes types from the table, and gives a fresh null for each NULL", async () => {
      const columns = "i bigint, d double precision, m decimal(8,2), b boolean, due date, s varchar(9)";
      await table("typed", columns, "(-9223372036854775808, 2, 3.50, true, '2024-02-29', '007')");
      await sql("insert into typed (i) values (1)");
      expect(await printed(`u(A,B,C,D,E,F) :- t(A,B,C,D,E,F). @output("u"). ${bind("t", "typed")}`)).toEqual([
        `u(-9223372036854775808,2.0,3.5,#T,2024-02-29,"007").`,
        "u(1,z1,z2,z3,z4,z5).",
      ]);
    });

    test("picks columns by @mapping name, and reports a missing one", async () => {
      await table("staff", "name text, age integer, town text", "('Ann', 31, 'Pisa')");
      const program = (second: string) => `u(A,B) :- t(A,B). @output("u"). ${bind("t", "staff")}
        @mapping("t",0,"TOWN","string"). @mapping("t",1,"${second}","double").`;
      expect(await printed(program("age"))).toEqual([`u("Pisa",31.0).`]);
      expect(await run(program("aeg"))).toMatchObject(fails("aeg"));
      expect(await run(program("name"))).toMatchObject(fails("Ann"));
    });

    test("reports a missing table at its binding", async () => {
      const result = await run(`u(X) :- t(X). @output("u").\n${bind("t", "nowhere")}`);
      expect(result).toMatchObject(fails("nowhere does not exist"));
      expect(result.stderr).toContain("main.vada:2:");
    });

    test("a constant matches exactly, whatever the collation", async () => {
      await table("cased", `k ${database().caselessText}, n integer`, "('a', 1), ('A', 2), ('a ', 3), ('é', 4)");
      const matches = (key: string) => printed(`u(N) :- t(${key},N). @output("u"). ${bind("t", "cased")}`);
      expect(await matches(`"a"`)).toEqual(["u(1)."]);
      expect(await matches(`"é"`)).toEqual(["u(4)."]);
      expect(await matches(`"' or ''='"`)).toEqual([]);
    });
  });

  describe("@qbind", () => {
    test("runs a plain query, with comments and a final semicolon", async () => {
      await table("item", "id bigint, name text", "(1, 'ab'), (2, 'b''c'), (9007199254740993, 'abc')");
      const query = "/* first */ select name, id, id + 1 from item where id < 3 and name <> '--'; -- done";
      expect(await printed(`u(A,B,C) :- t(A,B,C). @output("u"). ${qbind("t", query)}`)).toEqual([
        `u("ab",1,2).`,
        `u("b'c",2,3).`,
      ]);
    });

    test("binds the values of the join", async () => {
      const byId = qbind("t", "select id, name from item where id = ${1}");
      const ids = "w(2). w(9007199254740992). w(9007199254740993).";
      expect(await printed(`${ids} u(N) :- w(I), t(I,N). @output("u"). ${byId}`)).toEqual([`u("abc").`, `u("b'c").`]);
      const byName = qbind("t", "select name, id from item where name = '${1}'");
      const names = `w("b'c"). w("x' or '1'='1"). w("\\").`;
      expect(await printed(`${names} u(I) :- w(N), t(N,I). @output("u"). ${byName}`)).toEqual(["u(2)."]);
    });

    test("binds a value inside a string, and a @param", async () => {
      const query = qbind("t", "select ${1}, id from item where name like '${1}%' order by id limit ${most}");
      expect(await printed(`@param("most",1). w("a"). u(P,I) :- w(P), t(P,I). @output("u"). ${query}`)).toEqual([
        `u("a",1).`,
      ]);
    });

    test("follows a recursion one step at a time", async () => {
      await table("link", "a integer, b integer", "(1, 2), (2, 3), (7, 8)");
      const query = qbind("t", "select a, b from link where a = ${1}");
      expect(await printed(`u(1). u(B) :- u(A), t(A,B). @output("u"). ${query}`)).toEqual(["u(1).", "u(2).", "u(3)."]);
    });

    test.each([
      "delete from link returning a",
      "select 1; delete from link",
      "with gone as (delete from link returning a) select a from gone",
      "with one as (select 1) delete from link returning a",
      "select nothing from link",
    ])("refuses %s", async (query) => {
      expect(await run(`u(X) :- t(X). @output("u"). ${qbind("t", query)}`)).toMatchObject(fails("main.vada:1"));
      expect(await rows("link")).toHaveLength(3);
    });
  });

  describe("writing", () => {
    test("each saveMode does what it says", async () => {
      await write(`p(1,"a"). p(2,"b").`, "modes");
      await write(`p(2,"b"). p(3,"c").`, "modes");
      expect(await rows("modes")).toEqual(["1 a", "2 b", "3 c"]);
      await write(`p(3,"c").`, "modes", "saveMode=append");
      expect(await write(`p(4,"d").`, "modes", "saveMode=error")).toMatchObject(fails("already exists"));
      expect(await rows("modes")).toEqual(["1 a", "2 b", "3 c", "3 c"]);
      await write(`p(5,"e").`, "modes", "saveMode=overwrite");
      expect(await rows("modes")).toEqual(["5 e"]);
    });

    test("merge tells rows apart exactly, and takes a null for a NULL", async () => {
      await table("merged", `k ${database().caselessText}, n integer`, "('a', 1), ('b', null)");
      const facts = `p("a",1). p("A",1). p("a ",1). q("b"). q("c"). p(K,N) :- q(K).`;
      for (const _run of [1, 2]) expect(await write(facts, "merged")).toMatchObject({ exitCode: 0, stderr: "" });
      expect(await rows("merged")).toEqual(["A 1", "a  1", "a 1", "b null", "c null"]);
    });

    test("@mapping names pick the columns of an existing table", async () => {
      await table("wide", "a integer default 7, b text, c integer");
      await write(`p(1,"x"). @mapping("p",0,"C","int"). @mapping("p",1,"b","string").`, "wide");
      expect(await rows("wide")).toEqual(["7 x 1"]);
      const misspelled = `p(1,"x"). @mapping("p",0,"c","int"). @mapping("p",1,"bee","string").`;
      expect(await write(misspelled, "wide")).toMatchObject(fails("bee"));
      expect(await write("p(1,2,3,4).", "wide")).toMatchObject(fails("has 3 columns"));
    });

    test.each([`"seven"`, "2.5", "2024-01-01"])("refuses %s for an integer column", async (value) => {
      expect(await write(`p(1). p(${value}).`, "link", "saveMode=overwrite")).toMatchObject(fails(value));
      expect(await rows("link")).toHaveLength(3);
    });

    test("collections come back as lists and structs", async () => {
      await write(`p(V) :- V = [1,2.0,"a\\b""",[9007199254740993]]. p(V) :- V = struct("k",#T).`, "nested");
      expect(await printed(`u(V) :- t(V). @output("u"). ${bind("t", "nested")}`)).toEqual([
        `u([1,2.0,"a\\b""",[9007199254740993]]).`,
        `u(struct("k",#T)).`,
      ]);
    });

    test("two predicates may overwrite one table", async () => {
      await table("pooled", "n integer", "(0)");
      const both = ["p", "q"].map((name) => `@output("${name}"). ${bind(name, "pooled", "saveMode=overwrite")}`);
      await printed(`p(1). q(2). ${both.join("")}`);
      expect(await rows("pooled")).toEqual(["1", "2"]);
    });

    test("one failing target undoes the others, and their new tables", async () => {
      await table("kept", "n integer", "(0)");
      await table("strict", "n integer check (n > 0)");
      const targets = [bind("p", "kept", "saveMode=overwrite"), bind("p", "unborn"), bind("p", "strict")];
      expect(await run(`p(-1). @output("p"). ${targets.join("")}`)).toMatchObject(fails("main.vada:3"));
      expect(await rows("kept")).toEqual(["0"]);
      await expect(rows("unborn")).rejects.toThrow();
    });
  });

  describe("@update and @delete", () => {
    test("change every row with exactly the key, and add none", async () => {
      const values = "('a', 1, 'x'), ('a', 2, 'y'), ('A', 3, 'z'), (null, 4, 'n')";
      await table("changed", `k ${database().caselessText}, n integer, v text`, values);
      const facts = `p("a",9,"new"). p("absent",0,"none"). q(0). p(K,N,"null") :- q(N).`;
      expect(await change("update", facts, "changed")).toMatchObject({ exitCode: 0 });
      expect(await rows("changed")).toEqual(["A 3 z", "a 9 new", "a 9 new", "null 4 n"]);
      await change("delete", `p("A",9,"other"). p("A",3,"other").`, "changed", "{0,1}");
      expect(await rows("changed")).toEqual(["a 9 new", "a 9 new", "null 4 n"]);
      await change("delete", facts, "changed");
      expect(await rows("changed")).toEqual(["null 4 n"]);
    });

    test("refuse two values for one key, and a missing table", async () => {
      expect(await change("update", "p(1,5). p(1,6).", "link")).toMatchObject(fails("several facts have the key (1)"));
      expect(await change("delete", "p(1).", "nowhere")).toMatchObject(fails("does not exist"));
    });

    test("handle thousands of keys on a table with no index", async () => {
      const numbers = "n(0). n(Y) :- n(X), X < 9999, Y = X + 1.";
      for (const _run of [1, 2]) await write(`${numbers} p(K,0) :- n(X), K = "k" + X.`, "bulk");
      await change("update", `${numbers} p(K,X) :- n(X), K = "k" + X.`, "bulk");
      await change("delete", `${numbers} p(K,0) :- n(X), X > 1, K = "k" + X.`, "bulk");
      expect(await rows("bulk")).toEqual(["k0 0", "k1 1"]);
    });
  });
}
