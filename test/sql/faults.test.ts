import { describe, expect, test } from "vitest";
import { faultOf, withConfinedDuckDb } from "../../src/core/duckdb.js";
import { diagnose } from "../../src/runtime/compile.js";
import { EXECUTABLE, start, vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { run } from "../support/run.js";
import { BINDINGS, runQuery } from "./helpers.js";

const checked = async (text: string) =>
  (await diagnose({ entries: [{ path: "main.vada", text }], workingDirectory: import.meta.dirname })).diagnostics.map(
    ({ message }) => message,
  );

describe("a wrong query", () => {
  test.for<[string, number, string, string?]>([
    ["SELECT *\nFROM baots", 1, "3:6: error: Table not defined: baots", "did you mean boats?"],
    ["SELECT 'é😀',\n  `name`, tonns FROM boats", 1, "3:11: error: Column not found: tonns", "did you mean tons?"],
    ["SELECT 'é😀', ${n}, b.nope FROM boats b", 1, "2:27: error: Column not found: nope"],
    ["SELECT boats_1, name, boats_4 FROM boats", 1, "2:30: error: Column not found: boats_4", "tons (boats_3)"],
    ['SELECT 1 FROM boats WHERE name = "Auk"', 1, "2:41: error: Column not found: Auk", "text is written 'Auk'"],
    ["SELECT x.id FROM boats", 1, "2:15: error: Column not found: x.id"],
    ["SELECT 'é😀'\nFROM boats WHERE WHERE", 1, "3:18: error: Invalid SQL syntax"],
    ["SELECT (1", 1, "2:17: error: Invalid SQL syntax", "ends at the first full stop"],
    ['SELECT 1 FROM boats\n@output("boats")', 1, "3:1: error: Invalid SQL syntax", "end the query with a full stop"],
    ["SELECT 1 FROM boats b\nbig(X) :- boats(X,_,_,_)", 1, "3:1: error: Invalid SQL syntax", "end the query with"],
    ["SELECT name FROM boats, ports", 1, "2:15: error: several tables have a column name"],
    ["SELECT uper(name) FROM boats", 1, "2:15: error: SQL has no function uper", "did you mean upper?"],
    ["SELECT upper(tons) FROM boats", 1, "2:15: error: this query cannot run", "CAST"],
    ["SELECT ${1}", 1, "2:15: error: nothing gives ${1} a value"],
    ["SELECT ${n}, $1", 1, "2:21: error: nothing gives $1 a value"],
    ["SELECT name::INT FROM boats", 2, "2:19: error: this query failed", "Petrel"],
    ["SELECT 1 / 0", 2, "2:8: error: a number is infinite"],
    ["SELECT SUM(9223372036854775807) FROM ports", 2, "2:8: error: 18446744073709551614 does not fit in 64 bits"],
  ])("%s", async ([query, exitCode, message, hint = ""]) => {
    const result = await runQuery(query, `${BINDINGS} @param("n",1).`);
    expect([result.exitCode, result.stdout, result.diagnostics.length]).toEqual([exitCode, "", 1]);
    expect(result.stderr).toContain(`main.vada:${message}`);
    expect(result.stderr).toContain(hint);
  });

  test.for([
    ["SELECT 1 FROM boats LEFT ANTI JOIN ports USING (id)", "without LEFT"],
    ["SELECT 1 FROM boats WHERE name RLIKE '^P'", "rlike(text, pattern)"],
    ["SELECT 1 FROM boats WHERE name NOT REGEXP '^P'", "rlike(text, pattern)"],
    ["SELECT tons DIV 2 FROM boats", "a // b"],
    ["SELECT 1 FROM boats WHERE tons MOD 2 = 0", "a % b"],
    ["SELECT TOP 1 name FROM boats", "LIMIT n"],
    ["SELECT name FROM boats LIMIT 1, 2", "OFFSET"],
    ["SELECT port FROM boats GROUP BY port WITH ROLLUP", "ROLLUP (a, b)"],
    ["SELECT id FROM boats MINUS SELECT id FROM ports", "EXCEPT"],
    ["SELECT x FROM boats LATERAL VIEW explode([1]) t AS x", "unnest(list)"],
    ["SELECT group_concat(name SEPARATOR '-') FROM boats", "string_agg"],
  ])("%s is of another dialect, and the error gives ours", async ([query, hint]) => {
    const { exitCode, diagnostics } = await runQuery(query);
    expect([exitCode, diagnostics[0].hint]).toEqual([1, expect.stringContaining(hint)]);
  });

  test("check finds tables, syntax, widths, heads and the columns of facts, all at once and without data", async () => {
    const program = `${BINDINGS} p(1). all() <- SELECT * FROM p.
      a() <- SELECT * FROM nowhere. b() <- SELECT all_1 FROM \`all\`. c() <- SELECT FROM FROM.
      d(X,Y) <- SELECT name FROM boats. e(1) <- SELECT 1. f(X), g(X) <- SELECT 1. h() <- SELECT * FROM h. @output("a").`;
    expect(await checked(program)).toEqual([
      "Table not defined: nowhere",
      "Column not found: all_1",
      expect.stringContaining("Invalid SQL syntax"),
      "this query gives 1 column, and d has 2",
      expect.stringContaining("a variable of its own"),
      "the head of a SQL body is one atom",
      expect.stringContaining("that is a cycle"),
    ]);
  });

  test("an inner name that two bindings share is refused", async () => {
    const program = `@bind("a","csv","x","t"). @bind("b","csv","y","t"). r() <- SELECT * FROM t. s() <- SELECT * FROM y.t.
      @output("r").`;
    expect(await checked(program)).toEqual(["the table t could be a or b"]);
  });

  test("a width that only the data shows is checked in the run", async () => {
    const { exitCode, stderr } = await runQuery("SELECT * FROM ports", `${BINDINGS} one(X) :- r(X).`);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("this query gives 2 columns, and r has 1")]);
  });
});

describe("confinement", () => {
  test.for([
    "SELECT * FROM read_csv('ports.csv')",
    "SELECT (SELECT content FROM read_text('ports.csv'))",
    "SELECT * FROM query('SELECT 1')",
    "SELECT * FROM duckdb_settings()",
    "SELECT * FROM (DESCRIBE ports)",
    "SELECT 1; COPY ports TO 'copy.csv'",
    "WITH one AS (SELECT 1) DELETE FROM ports",
  ])("%s is refused", async (query) => {
    const { exitCode, stderr } = await runQuery(query);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("one read-only query")]);
  });

  test("a file's name is no table", async () => {
    expect((await runQuery("SELECT * FROM 'ports.csv'", "")).stderr).toContain("Table not defined");
  });

  test("the database itself opens no file, loads no extension and keeps its settings", async () => {
    const folder = folderWith({ "own.csv": "1\n" });
    const statements = [
      `FROM read_csv('${folder}/own.csv')`,
      `LOAD '${folder}/own.duckdb_extension'`,
      "SET threads = 2",
    ];
    const faults = await withConfinedDuckDb(async (connection) => {
      const messages: (string | undefined)[] = [];
      for (const statement of statements)
        messages.push(faultOf(await connection.run(statement).catch((e) => e))?.message);
      return messages;
    });
    expect(faults).toEqual([/disabled/, /disabled/, /locked/].map((phrase) => expect.stringMatching(phrase)));
  });
});

describe("limits", () => {
  const ENDLESS =
    'idle(X) :- nothing(X).\nr() <- SELECT SUM(a.range * b.range) FROM range(9999999) a, range(9999999) b. @output("r").';

  test("--timeout interrupts a query, and names it", async () => {
    const { exitCode, stderr } = await vadalog(["run", "-q", "-e", ENDLESS, "--timeout", "3"]);
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/^<-e>:2:1: error: the time limit/)]);
  });

  test("Ctrl-C interrupts a query", async () => {
    const running = start(process.execPath, [EXECUTABLE, "run", "-e", ENDLESS]);
    await running.shows(/warning/);
    await new Promise((resume) => setTimeout(resume, 500));
    running.child.kill("SIGINT");
    expect((await running.ended).exitCode).toBe(130);
  });

  test("a call that cannot be interrupted gets the message, and ends the process", async () => {
    const program = `r() <- SELECT levenshtein(repeat(p_0, 900000), repeat('y', 900000)) FROM p. p("x"). @output("r").`;
    const ending = "execve" in process ? { exitCode: 3 } : { signal: "SIGKILL" };
    expect(await vadalog(["run", "-e", program, "--timeout", "3"])).toMatchObject({
      ...ending,
      stderr: expect.stringContaining("the time limit"),
    });
  });

  test.for(["*", "list(range)"])("--max-memory stops SELECT %s", async (items) => {
    const program = `r() <- SELECT ${items} FROM range(1000000000000). @output("r").`;
    const { exitCode, stderr } = await vadalog(["run", "-e", program, "--max-memory", "250"]);
    expect([exitCode, stderr]).toEqual([3, expect.stringContaining("the memory limit of 250 MB")]);
  });

  test("--max-facts counts a query's rows", async () => {
    const { exitCode, stderr } = await run('r() <- SELECT * FROM range(500). @output("r").', { maxFacts: 100 });
    expect([exitCode, stderr]).toEqual([3, expect.stringMatching(/^main.vada:1:1: error: the limit of 100/)]);
  });
});

test("DuckDB is loaded only for a program with SQL", async () => {
  const files = {
    "report.cjs": `const dlopen = process.dlopen;
      process.dlopen = (...args) => (require("node:fs").writeSync(2, args[1]), dlopen(...args));`,
  };
  const env = { NODE_OPTIONS: "--require ./report.cjs" };
  const loads = async (rule: string) =>
    (await vadalog(["run", "-e", `p(1,2). ${rule} @output("r").`], { files, env })).stderr.includes("duckdb");
  expect([await loads("r(X,Y) :- #TC(p)."), await loads("r() <- SELECT * FROM p.")]).toEqual([false, true]);
});
