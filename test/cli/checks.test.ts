import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { EXECUTABLE, start, vadalog } from "../support/cli.js";
import { writeFiles } from "../support/folder.js";
import { printed, run } from "../support/run.js";

describe("--strict", () => {
  const copy = '@bind("a","csv",".","a.csv"). b(X) :- a(X). @output("b"). @bind("b","csv",".","b.csv").';

  test("fails a program with a warning, and names the code", async () => {
    const { exitCode, stdout, stderr } = await run('p(1). p(X) :- q(X). @output("p").', { strict: true });
    expect([exitCode, stdout, stderr]).toEqual([1, "", expect.stringContaining('@allow("undefined-predicate")')]);
  });

  test("fails data with a warning, and writes nothing", async () => {
    const { exitCode, folder } = await run(copy, { strict: true, files: { "a.csv": "1,2\n" } });
    expect([exitCode, readdirSync(folder)]).toEqual([4, ["a.csv"]]);
  });

  test("fails on a warning that comes while writing, and writes nothing", async () => {
    const program = 'p(1). p("a"). @output("p"). @bind("p","parquet",".","p.parquet").';
    const { exitCode, folder } = await run(program, { strict: true, files: {} });
    expect([exitCode, readdirSync(folder)]).toEqual([4, []]);
  });

  test("passes what @allow silences in the data", async () => {
    const files = { "a.csv": "1,2\n" };
    const { exitCode, stderr, folder } = await run(`${copy} @allow("unread-columns").`, { strict: true, files });
    expect([exitCode, stderr, existsSync(join(folder, "b.csv"))]).toEqual([0, "", true]);
  });

  test.for(["check", "test"])("is an option of %s", async (command) => {
    const files = { "t.vada": 'p(X) :- q(X). @output("p").', "t.expected": "" };
    expect((await vadalog([command, "t.vada", "--strict"], { files })).exitCode).toBe(1);
  });
});

test.for([
  ['"SC1"', "07687209", '"07687209"', ""],
  ['"SC1"', "7687209", "7687209", `write -p 'x="7687209"'`],
  ['"SC1"', '"7"', '"7"', ""],
  ["1", "007", "7", ""],
  ["0.5", "1", "1", ""],
  ["1", "ten", '"ten"', "write it like -p 'x=1'"],
  ['"1h"', "5m", '"5m"', ""],
  ["1.5m", "5m", "5m", ""],
])("with the default %s, -p x=%s gives %s", async ([byDefault, text, value, hint]) => {
  const program = `@param("x",${byDefault}). p(\${x}). @output("p").`;
  const { stdout, diagnostics } = await run(program, { assignments: new Map([["x", text]]) });
  expect([stdout, diagnostics.map((one) => one.hint).join()]).toEqual([
    `p(${value}).\n`,
    expect.stringContaining(hint),
  ]);
  expect(diagnostics).toHaveLength(hint ? 1 : 0);
});

test("records are keyed by column names, and name their predicate only among several", async () => {
  const program = `a(1,"x\\y"). flag. p(Id,Name,Z) :- a(Id,Name). @model("a","['predicate:int','say ""hi"":string']").`;
  expect(await printed(program, { format: "records", only: ["p"] })).toEqual(['{"Id":1,"Name":"x\\\\y","Z":null}']);
  expect((await printed(program, { format: "records", only: ["a", "flag"] })).map((line) => JSON.parse(line))).toEqual([
    { predicate: "a", predicate_: 1, 'say "hi"': "x\\y" },
    { predicate: "flag" },
  ]);
});

test("--input-format is for the files whose ending does not tell", async () => {
  const files = { "a.txt": '{"n":1}\n', "b.csv": "2\n" };
  const options = { files, stdin: '{"n":3}', inputs: new Map([["p", ["a.txt", "b.csv", "-"]]]), only: ["p"] };
  expect(await printed("q(X) :- p(X).", { ...options, inputFormat: "jsonl" })).toEqual(["p(1).", "p(2).", "p(3)."]);
  expect((await run("q(X) :- p(X).", { ...options, inputFormat: "yaml" })).stderr).toContain("the kinds are csv,");
});

describe("@unbind", () => {
  const policy = `@input("uses"). @bind("uses","csv",".","none.csv"). @qbind("banned","postgres","db","select 1").
    deny(P) :- uses(P,L), not banned(L). @output("deny"). @bind("deny","csv",".","deny.csv").`;
  const unbound = `${policy} @unbind("uses"). @unbind("banned"). @unbind("deny").`;

  test("leaves a source the stated facts, or none, and prints a target", async () => {
    expect(await run(`${unbound} uses("a","GPL").`)).toMatchObject({ stdout: 'deny("a").\n', stderr: "" });
    expect(await run(unbound)).toMatchObject({ exitCode: 0, stdout: "", stderr: "" });
  });

  test("warns of a name that has no binding", async () => {
    expect((await run(`${policy} @unbind("use").`, { files: {} })).stderr).toContain("did you mean uses?");
  });
});

const RULES = `small(X) :- n(X), X < 5.
big(X) :- n(X), X >= 5.
huge(S) :- n(X), S = msum(X), S > 100.
#F :- n(0).
@output("small"). @output("big"). @output("huge").`;

test("--coverage lists the rules that derived nothing in any test", async () => {
  const files = {
    "rules.vada": RULES,
    "a.vada": '@include("rules"). n(1).',
    "a.expected": "small(1).",
    "more/b.vada": '@include("../rules"). n(7).',
    "more/b.expected": "big(7).",
  };
  const { exitCode, stdout } = await vadalog(["test", "--coverage", "-q"], { files });
  expect([exitCode, stdout.split("\n").slice(1)]).toEqual([
    0,
    [
      "coverage: 2 of 3 rules derived a fact; these derived nothing:",
      "  rules.vada:3  huge(S) :- n(X), S = msum(X), S > 100.",
      "",
    ],
  ]);
});

test("--stats gives each rule its own matches and facts, and lists those that derived nothing", async () => {
  const program = `n(1). n(2). n(3).
    total(S) :- n(X), S = msum(X).
    total(S) :- n(X), X > 2, S = msum(X).
    huge(S) :- n(X), S = msum(X), S > 100.
    @output("total"). @output("huge").`;
  const { stderr } = await vadalog(["run", "main.vada", "--stats"], { files: { "main.vada": program } });
  expect(stderr).toMatch(/ 3 +1 {2}main.vada:2 /);
  expect(stderr).toMatch(/ 1 +0 {2}main.vada:3 /);
  expect(stderr).toMatch(/derived nothing:\n {2}main.vada:4 .*\n\n/);
});

describe("--watch", () => {
  test("runs again when a module or a source changes or turns up, and not for its own output", async () => {
    const files = {
      "main.vada":
        '@include("rules"). @bind("n","csv",".","n.csv"). @output("p"). q(1). @output("q"). @bind("q","csv",".","q.csv").',
      "rules.vada": "p(X) :- n(X).",
    };
    const { child, folder, shows, ended } = start(process.execPath, [EXECUTABLE, "run", "main.vada", "--watch"], {
      files,
    });
    await shows(/cannot read n.csv.*watching/s);
    writeFiles(folder, { "n.csv": "1\n" });
    await shows(/p\(1\)/);
    writeFiles(folder, { "rules.vada": "p(X + 1) :- n(X)." });
    await shows(/p\(2\)[\s\S]*(watching[\s\S]*){3}/);
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ exitCode: 130, stdout: "p(1).\np(2).\n" });
  });

  test("runs the tests again when one changes or goes", async () => {
    const files = {
      "a.vada": 'p(1). @output("p").',
      "a.expected": "p(2).",
      "b.vada": "#F :- 1 > 2.",
      "b.expected": "",
    };
    const { folder, shows } = start(process.execPath, [EXECUTABLE, "test", "--watch"], { files });
    await shows(/1 passed, 1 failed.*watching/s);
    writeFiles(folder, { "a.expected": "p(1)." });
    await shows(/2 passed/);
    rmSync(join(folder, "b.expected"));
    await expect(shows(/1 test: 1 passed/)).resolves.toBeUndefined();
  });
});
