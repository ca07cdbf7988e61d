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

  test("the help of each command has examples, and the docs name the command and its options", async () => {
    const page = (name: string) => readFileSync(join(ROOT, "docs", name), "utf8");
    const commands = (await vadalog(["--help"])).stdout.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm) ?? [];
    expect(commands).toEqual(expect.arrayContaining(["run", "check", "plan", "test", "fmt", "doc", "serve", "lsp"]));
    for (const command of commands) {
      const { exitCode, stdout } = await vadalog([command, "--help"]);
      expect([exitCode, stdout]).toEqual([0, expect.stringContaining(`Examples:\n  vadalog ${command}`)]);
      const row = new RegExp(`^\\| \`${command}\\b.*`, "m").exec(page("cli.md"))?.[0];
      expect(row, command).toBeDefined();
      const docs = page("cli.md") + page(/\]\((\w+\.md)/.exec(row ?? "")?.[1] ?? "cli.md");
      const options = stdout.split("Examples:")[0].match(/--[a-z-]+/g);
      expect(
        options?.filter((option) => !docs.includes(option)),
        command,
      ).toEqual([]);
    }
  });

  test.for([
    [[], "Usage:"],
    [["rnu"], "Did you mean run?"],
    [["run"], "no program was given"],
    [["main.vada"], "write vadalog run main.vada"],
    [["run", "gone.vada"], "gone.vada"],
    [["run", "-e", "a.", "--threads", "0"], "at least 1"],
    [["run", "-e", "a.", "--timeout", "soon"], "above 0"],
    [["run", "-e", "a.", "-p", "x"], "needs a name"],
    [["run", "-e", "a.", "-C", "gone"], "cannot work in gone"],
    [["run", "-e", "a.", "--expect", "gone"], "cannot read gone"],
    [["run", "-e", "a.", "--out", "o", "--sandbox"], "cannot be used with"],
    [["run", "-", "-i", "a=-"], "only once"],
    [["run", "-e", "a.", "--config", "gone"], "cannot read gone"],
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

describe("fmt and doc", () => {
  const files = { "a.vada": "a( 1 ).", "sub/broken.vada": "b( 1", "sub/c.vada": "%% Sea.\nc( 1 )." };
  const textsIn = (folder: string) => Object.keys(files).map((name) => readFileSync(join(folder, name), "utf8"));

  test("--check changes nothing", async () => {
    const { exitCode, stderr, folder } = await vadalog(["fmt", "--check", "a.vada"], { files });
    expect([exitCode, stderr, textsIn(folder)]).toEqual([5, "would format a.vada\n", Object.values(files)]);
  });

  test("a file with a syntax error is left alone, and the others are formatted", async () => {
    const { exitCode, folder } = await vadalog(["fmt", "."], { files });
    expect([exitCode, textsIn(folder)]).toEqual([1, ["a(1).\n", "b( 1", "%% Sea.\nc(1).\n"]]);
  });

  test("both read stdin", async () => {
    const stdin = files["sub/c.vada"];
    expect(await vadalog(["fmt", "-"], { stdin })).toMatchObject({ exitCode: 0, stdout: "%% Sea.\nc(1).\n" });
    const { modules } = JSON.parse((await vadalog(["doc", "-", "--format", "json"], { stdin })).stdout);
    expect(modules).toMatchObject([{ predicates: [{ name: "c", description: "Sea." }] }]);
  });
});

test("plan draws the predicates", async () => {
  const { stdout } = await vadalog(["plan", "-e", `${REACH} link("a","b").`, "--format", "dot"]);
  expect(stdout).toMatch(/^digraph.*"link" -> "reach".*\}\n$/s);
});
