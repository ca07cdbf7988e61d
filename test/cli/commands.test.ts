import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, vadalog } from "../support/cli.js";

const REACH = `@param("from","a"). reach(Y) :- link(\${from},Y). reach(Z) :- reach(Y), link(Y,Z). @output("reach").`;

describe("the command line", () => {
  test("--version is the package's", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(await vadalog(["--version"])).toMatchObject({ exitCode: 0, stdout: `${version}\n` });
  });

  test("the docs name every option that the help of run does", async () => {
    const { exitCode, stdout } = await vadalog(["run", "--help"]);
    const docs = readFileSync(join(ROOT, "docs/cli.md"), "utf8");
    expect([exitCode, stdout.includes("Examples:")]).toEqual([0, true]);
    expect(stdout.match(/--[a-z-]+/g)?.filter((option) => !docs.includes(option))).toEqual([]);
  });

  test.for([
    [[], "Usage:"],
    [["rnu"], "Did you mean run?"],
    [["run"], "no program was given"],
    [["run", "gone.vada"], "gone.vada"],
    [["run", "-e", "a.", "--threads", "0"], "at least 1"],
    [["run", "-e", "a.", "--timeout", "soon"], "above 0"],
    [["run", "-e", "a.", "-p", "x"], "needs a name"],
    [["run", "-e", "a.", "-C", "gone"], "cannot work in gone"],
    [["run", "-e", "a.", "--expect", "gone"], "cannot read gone"],
    [["run", "-e", "a.", "--out", "o", "--sandbox"], "cannot be used with"],
    [["run", "-", "-i", "a=-"], "only once"],
  ])("%j is a mistake", async ([args, message]) => {
    expect(await vadalog(args)).toMatchObject({ exitCode: 1, stdout: "", stderr: expect.stringContaining(message) });
  });
});

describe("run", () => {
  test("takes its program, data and parameters from everywhere at once", async () => {
    const files = { "w/main.vada": REACH, "w/p.json": '{"from":"x"}', "w/more.csv": "s,t\nc,d\n" };
    const args = "run -C w main.vada -i link=- -i link=more.csv --headers --params p.json -p from=b --format csv";
    const result = await vadalog([...args.split(" "), "-e", 'link("d","e").'], { files, stdin: "s,t\na,b\nb,c\n" });
    expect(result).toMatchObject({ exitCode: 0, stdout: "Y\nc\nd\ne\n", stderr: "" });
  });

  test("warnings go to stderr, unless it is quiet", async () => {
    const stdin = 'owner(1). b(X) :- onwer(X). @output("owner").';
    expect((await vadalog(["run", "-"], { stdin })).stderr).toMatch(/^<stdin>:1:19: warning: /);
    expect(await vadalog(["run", "-", "-q"], { stdin })).toMatchObject({ stdout: "owner(1).\n", stderr: "" });
  });

  test("--stats counts the facts of each phase and rule", async () => {
    const { stderr } = await vadalog(["run", "--stats", "-e", 'a(1). a(2).\nb(X+1) :- a(X). @output("b").']);
    expect(stderr).toMatch(/ 2 {2}reason\n/);
    expect(stderr).toMatch(/ 2 {2}<-e>:2 {2}b\(X\+1\) :- a\(X\)\.\n/);
  });

  test("what a function of the user's own prints stays out of the results", async () => {
    const files = { "f.mjs": 'export function f(n) { console.log("noise"); return n; }' };
    const program = '@implement("f","javascript","f.mjs","f"). a(Y) :- Y = f(1). @output("a").';
    expect(await vadalog(["run", "-e", program], { files })).toMatchObject({ stdout: "a(1).\n", stderr: "noise\n" });
  });
});

describe("check", () => {
  test("gives the class of a program, and reads no data", async () => {
    const program = '@bind("p","csv",".","gone.csv"). boss(X,B) :- p(X). p(B) :- boss(_,B). @output("boss").';
    const { exitCode, stdout } = await vadalog(["check", "-e", program, "--format", "json"]);
    expect(exitCode).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, class: "warded", warded: true, diagnostics: [] });
  });

  test("reports errors as JSON too", async () => {
    const { exitCode, stdout, stderr } = await vadalog(["check", "-", "--format", "json"], { stdin: "a(1).\na(1,2)." });
    expect([exitCode, stderr]).toEqual([1, ""]);
    expect(JSON.parse(stdout).diagnostics).toContainEqual(expect.objectContaining({ severity: "error", line: 2 }));
  });
});

test("plan draws the predicates", async () => {
  const { stdout } = await vadalog(["plan", "-e", `${REACH} link("a","b").`, "--format", "dot"]);
  expect(stdout).toMatch(/^digraph.*"link" -> "reach".*\}\n$/s);
});
