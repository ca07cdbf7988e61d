import { chmodSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { EXECUTABLE, shell, start } from "../../support/cli.js";
import type { Files } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { dataError, mapping, showing } from "./helpers.js";

const target = (source: string, file = "t.csv", predicate = "t") =>
  `@output("${predicate}"). @bind("${predicate}","${source}",".","${file}").`;
const textIn = (folder: string, file = "t.csv") => readFileSync(join(folder, file), "utf8");

async function textAfter(program: string, files: Files = {}) {
  const { exitCode, stderr, folder } = await run(program, { files });
  expect(exitCode, stderr).toBe(0);
  return textIn(folder);
}

describe("a CSV target", () => {
  test.each([
    ["@mapping", `${mapping("id:int", "who:string")} @model("t","['a:int','b:string']"). t(1,"x").`, "id,who"],
    ["@model", `@model("t","['a:int','b:string']"). s(1,"x"). t(N,S) :- s(N,S).`, "a,b"],
    ["the head", 's(1,"x"). t(N,S) :- s(N,S).', "N,S"],
    ["the predicate", 't(1,"x").', "t_0,t_1"],
  ])("takes its header from %s", async (_, program, header) => {
    expect(await textAfter(program + target("csv useHeaders=true"))).toBe(`${header}\n1,x\n`);
  });

  test.each([
    ["", '1.5,"a,b",2024-03-14,\\N\n'],
    ["quoteMode=all, nullString='NA'", '"1.5","a,b","2024-03-14",NA\n'],
    ["decimal=',', dateFormat='dd.MM.yyyy', recordSeparator='\\r\\n'", "1,5;a,b;14.03.2024;\\N\r\n"],
  ])("follows the options %j", async (options, text) => {
    expect(await textAfter(`s(1). t(1.5,"a,b",2024-03-14,Z) :- s(1). ${target(`csv ${options}`)}`)).toBe(text);
  });

  test.each([
    ["=1+1", "'=1+1"],
    ["@SUM(A1)", "'@SUM(A1)"],
    ["-2+cmd|x", "'-2+cmd|x"],
    ["'=1", "''=1"],
    ["+39 06 1234", "+39 06 1234"],
    ["@ann", "@ann"],
  ])("writes the text %s as %s, and reads it back", async (text, cell) => {
    expect(await textAfter(`t("${text}"). ${target("csv")}`)).toBe(`${cell}\n`);
    expect(await printed(showing("csv", "t.csv", 1), { files: { "t.csv": cell } })).toEqual([`u("${text}").`]);
    expect(await textAfter(`t("${text}"). ${target("csv escapeFormulas=false")}`)).toBe(`${text}\n`);
  });

  test("adds rows in the style and the column order of the old ones", async () => {
    const program = `t(1,"a"). t(2,"b"). ${mapping("id:int", "who:string")} ${target("csv saveMode=merge")}`;
    expect(await textAfter(program, { "t.csv": "\ufeffwho;id\r\na;1" })).toBe("\ufeffwho;id\r\na;1\r\nb;2\r\n");
  });

  test("is gzipped by its name, in folders that are made for it, or goes to stdout", async () => {
    const { folder } = await run(`t(1). ${target("csv", "a/b/t.csv.gz")}`, { files: {} });
    expect(String(gunzipSync(readFileSync(join(folder, "a/b/t.csv.gz"))))).toBe("1\n");
    expect(await printed(`t(1,2). ${target("tsv", "-")}`)).toEqual(["1\t2"]);
  });

  test("that is also an input is read first, and keeps its permissions", async () => {
    const { folder } = await run(`t(1). ${target("csv")}`, { files: {} });
    chmodSync(join(folder, "t.csv"), 0o640);
    await printed(`@input("t"). t(2) :- t(1). ${target("csv")}`, { workingDirectory: folder });
    expect([textIn(folder), statSync(join(folder, "t.csv")).mode & 0o777]).toEqual(["1\n2\n", 0o640]);
  });
});

test.each([
  ['p(1). @output("p").', "file:///data"],
  ['q(X) :- p(X). @output("q").', "s3a://bucket"],
])("a local run refuses a URI, and makes no folder of that name: %s", async (rules, outer) => {
  const { exitCode, stderr, folder } = await run(`${rules} @bind("p","csv","${outer}","p.csv").`);
  expect(exitCode).toBe(4);
  expect(stderr).toContain(`${outer}/p.csv is a URI`);
  expect(readdirSync(folder).filter((name) => name.includes(":"))).toEqual([]);
});

describe("the old file stays whole", () => {
  const OLD = { "t.csv": "old\n" };
  const MANY = "t(0). t(Y) :- t(X), X < 20000, Y = X + 1.";

  test.each([
    ["reasoning fails", "#F :- t(1).", 2],
    ["another target fails", `s(1). ${target("rdf", "new/s.nt", "s")}`, 4],
    ["two targets are one file", `s(1). ${target("csv", "t.csv", "s")}`, 1],
  ])("when %s", async (_, more, exitCode) => {
    const result = await run(`t(1). ${target("csv")} ${more}`, { files: OLD });
    expect([result.exitCode, textIn(result.folder), readdirSync(result.folder)]).toEqual([
      exitCode,
      "old\n",
      ["t.csv"],
    ]);
  });

  test("when a binding that was meant as a source would empty it", async () => {
    const outcome = async (rules: string, options = "") => {
      const program = `${rules} @output("p"). @bind("p","csv ${options}",".","p.csv").`;
      const { exitCode, folder } = await run(program, { files: { "p.csv": "1,2\n" } });
      return [exitCode, readFileSync(join(folder, "p.csv"), "utf8")];
    };
    expect(await outcome("")).toEqual([1, "1,2\n"]);
    expect(await outcome("p(X,Z) :- p(X,Y), p(Y,Z).")).toEqual([1, "1,2\n"]);
    expect(await outcome("", "saveMode=overwrite")).toEqual([0, ""]);
    expect(await outcome("q(1). p(X,X) :- q(X), X > 1.")).toEqual([0, ""]);
    expect(await outcome("q(1). p() <- SELECT 1, 2 FROM q WHERE false.")).toEqual([0, ""]);
    expect(await outcome("p(1,2)@[0,1]. @temporal(5,6).")).toEqual([0, ""]);
  });

  test("when there is no room for the new one", async () => {
    const files = { ...OLD, "main.vada": MANY + target("csv") };
    const result = await shell("trap '' XFSZ; ulimit -f 16; vadalog run main.vada", { files });
    expect(result).toMatchObject(dataError("main.vada:1:", "cannot write t.csv"));
    expect([textIn(result.folder), readdirSync(result.folder).sort()]).toEqual(["old\n", ["main.vada", "t.csv"]]);
  });

  test("when the process is killed before its last target is written", async () => {
    // Nobody reads the pipe, so the process waits at its first target with the new t.csv beside the old one.
    const files = { ...OLD, "main.vada": `s(1). ${target("csv", "pipe", "s")} ${MANY} ${target("csv")}` };
    const { folder } = await shell("mkfifo pipe", { files });
    const { child, ended } = start(process.execPath, [EXECUTABLE, "run", "main.vada"], { folder });
    await expect.poll(() => readdirSync(folder).some((name) => name.endsWith(".tmp")), { timeout: 60_000 }).toBe(true);
    child.kill("SIGKILL");
    expect([(await ended).signal, textIn(folder)]).toEqual(["SIGKILL", "old\n"]);
  });
});

test("a full disk is named as such", async () => {
  const program = 't(1). @output("t"). @bind("t","csv","/dev","full").';
  expect(await run(program)).toMatchObject(dataError("main.vada:1:", "the disk is full"));
});
