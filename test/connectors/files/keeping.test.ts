import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  linkSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  watch,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { EXECUTABLE, shell, start, vadalog } from "../../support/cli.js";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";

const target = (source: string, file = "t.csv", predicate = "t") =>
  `@output("${predicate}"). @bind("${predicate}","${source}",".","${file}").`;
const APPEND = target("csv saveMode=append");

function contents(folder: string) {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return Object.fromEntries(files.map(({ name }) => [name, readFileSync(join(folder, name), "utf8")]));
}

describe("a file of the program is never replaced", () => {
  const FILES = { "rules.vada": "t(1).", "f.mjs": "export const f = (x) => x;" };
  const PROGRAM = '@include("rules"). @implement("f","javascript","f.mjs","f").';

  test.each([
    ["a target", target("csv", "rules.vada")],
    ["a target that adds rows", target("csv saveMode=append", "rules.vada")],
    ["a symbolic link", target("csv", "soft")],
    ["a hard link", target("csv", "hard")],
    ["a target on the code of a function", target("csv", "f.mjs")],
    ["a chase graph", '@output("t"). @saveChaseGraph(".","rules.vada").'],
  ])("by %s", async (_, binding) => {
    const workingDirectory = folderWith(FILES);
    symlinkSync("rules.vada", join(workingDirectory, "soft"));
    linkSync(join(workingDirectory, "rules.vada"), join(workingDirectory, "hard"));
    const result = await run(PROGRAM + binding, { workingDirectory });
    expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("a file of this program") });
    expect(contents(workingDirectory)).toEqual({ ...FILES, hard: FILES["rules.vada"] });
  });
});

describe("a source that is replaced", () => {
  const reading = (file: string) => `@bind("e","csv",".","${file}"). t(X) :- e(X,_).`;
  const files = { "t.csv": "1,2\n" };

  test.each([
    ["a target", reading("t.csv") + target("csv"), {}],
    ["a link to it", reading("t.csv") + target("csv", "link"), {}],
    ["the file behind its link", reading("link") + target("csv"), {}],
    ["a target that its pattern matches", reading("t*") + target("csv"), {}],
    ["--out", 't(X) :- e(X,_). @output("t").', { inputs: new Map([["e", ["t.csv"]]]), outFolder: ".", format: "csv" }],
  ] as const)("by %s is kept, with a warning", async (_, program, options) => {
    const workingDirectory = folderWith(files);
    chmodSync(join(workingDirectory, "t.csv"), 0o640);
    symlinkSync("t.csv", join(workingDirectory, "link"));
    const result = await run(program, { workingDirectory, ...options });
    expect(result).toMatchObject({ exitCode: 0, stderr: expect.stringMatching(/warning.*kept as t\.csv\.bak/) });
    expect(contents(workingDirectory)).toEqual({ "t.csv": "1\n", "t.csv.bak": "1,2\n" });
    expect(statSync(join(workingDirectory, "t.csv.bak")).mode & 0o777).toBe(0o640);
  });

  test("gets no copy if saveMode is written out, or if the run fails", async () => {
    const asked = await run(reading("t.csv") + target("csv saveMode=overwrite"), { files });
    expect([asked.stderr, contents(asked.folder)]).toEqual(["", { "t.csv": "1\n" }]);
    const failed = await run(`${reading("t.csv")} ${target("csv")} s(1). ${target("rdf", "s.nt", "s")}`, { files });
    expect([failed.exitCode, contents(failed.folder)]).toEqual([4, files]);
  });

  test("is not copied over a file that the run reads, nor through a link", async () => {
    const both = { ...files, "t.csv.bak": "3,4\n" };
    const refused = await run(reading("t.csv") + reading("t.csv.bak") + target("csv"), { files: both });
    expect([refused.exitCode, contents(refused.folder)]).toEqual([1, both]);
    const workingDirectory = folderWith({ ...files, other: "mine" });
    symlinkSync("other", join(workingDirectory, "t.csv.bak"));
    await printed(reading("t.csv") + target("csv"), { workingDirectory });
    expect(contents(workingDirectory)).toEqual({ "t.csv": "1\n", "t.csv.bak": "1,2\n", other: "mine" });
  });

  test.each(["parts", "parts/*"])("leaves a copy that %s does not read", async (source) => {
    const parts = { "parts/part-0.csv": "1,2\n", "parts/part-0.csv.bak": "3,4\n" };
    expect(await printed(`${reading(source)} @output("t").`, { files: parts })).toEqual(["t(1)."]);
  });
});

test("--out and a target cannot share a file", async () => {
  const result = await run(`s(1). t(2). @output("t"). ${target("csv", "t.csv", "s")}`, {
    files: {},
    outFolder: ".",
    format: "csv",
  });
  expect([result.exitCode, contents(result.folder)]).toEqual([1, {}]);
});

describe("runs that write one file at once", () => {
  test.each([
    ["csv saveMode=append", ".", "new/t.csv"],
    ["sqlite", "new/t.db", "t"],
  ])("take turns: %s", async (source, outer, inner) => {
    const workingDirectory = folderWith();
    const binding = `@bind("t","${source}","${outer}","${inner}").`;
    const numbers = [1, 2, 3, 4, 5];
    await Promise.all(numbers.map((n) => printed(`t(${n}). @output("t"). ${binding}`, { workingDirectory })));
    const facts = await printed(`u(X) :- t(X). @output("u"). ${binding}`, { workingDirectory });
    expect([facts, readdirSync(join(workingDirectory, "new")).length]).toEqual([numbers.map((n) => `u(${n}).`), 1]);
  });

  /** A run that holds the lock of t.csv, and waits for a reader of its other target. */
  async function holder() {
    const { folder } = await shell("mkfifo pipe", { files: { "t.csv": "0\n" } });
    const program = `s(1). ${target("csv", "pipe", "s")} t(1). ${APPEND}`;
    const started = start(process.execPath, [EXECUTABLE, "run", "-e", program], { folder });
    await expect.poll(() => readdirSync(folder).some((name) => name.endsWith(".tmp")), { timeout: 60_000 }).toBe(true);
    return started;
  }
  const locksIn = (folder: string) => readdirSync(folder).filter((name) => name.endsWith(".lock"));

  test("wait for one that is alive, and not for one that was killed", async () => {
    const { child, folder } = await holder();
    expect(await vadalog(["run", "-e", `t(2). ${APPEND}`, "--timeout", "1"], { folder })).toMatchObject({
      exitCode: 3,
    });
    expect(locksIn(folder)).toHaveLength(1);
    child.kill("SIGKILL");
    await printed(`t(3). ${APPEND}`, { workingDirectory: folder });
    expect([contents(folder)["t.csv"], locksIn(folder)]).toEqual(["0\n3\n", []]);
  });

  test("do not wait for a run elsewhere that has long been silent", async () => {
    const lock = ".t.csv.0123456789ab-1-1-x.lock";
    const workingDirectory = folderWith({ [lock]: "" });
    utimesSync(join(workingDirectory, lock), 0, 0);
    await printed(`t(1). ${APPEND}`, { workingDirectory });
    expect(contents(workingDirectory)).toEqual({ "t.csv": "1\n" });
  });

  test("do not undo what another program adds meanwhile", async () => {
    const { ended, folder } = await holder();
    appendFileSync(join(folder, "t.csv"), "9\n");
    await shell("cat pipe", { folder });
    expect(await ended).toMatchObject({ exitCode: 4, stderr: expect.stringContaining("another program") });
    expect(contents(folder)).toEqual({ "t.csv": "0\n9\n" });
  });
});

// Only root can make a file of another user's.
describe.runIf(process.getuid?.() === 0)("a file keeps its owner, group and mode", () => {
  const attributesOf = (path: string) => [statSync(path).uid, statSync(path).gid, statSync(path).mode & 0o7777];

  test.each([
    ["root adds to it", "saveMode=append", [], "10\n20\n1\n"],
    [
      "a user who may not give files away adds to it",
      "saveMode=append",
      ["setpriv", "--bounding-set=-chown"],
      "10\n20\n1\n",
    ],
    ["such a user shortens it", "", ["setpriv", "--bounding-set=-chown"], "1\n"],
  ])("when %s", (_, option, prefix, text) => {
    const cwd = folderWith({ "t.csv": "10\n20\n" });
    const path = join(cwd, "t.csv");
    chownSync(path, 1234, 5678);
    chmodSync(path, 0o664);
    const [command, ...args] = [
      ...prefix,
      process.execPath,
      EXECUTABLE,
      "run",
      "-e",
      `t(1). ${target(`csv ${option}`)}`,
    ];
    expect(spawnSync(command, args, { cwd, encoding: "utf8" })).toMatchObject({ status: 0, stderr: "" });
    expect([contents(cwd), attributesOf(path)]).toEqual([{ "t.csv": text }, [1234, 5678, 0o664]]);
  });
});

test("Ctrl-C during fmt leaves whole programs and nothing else", async () => {
  const folder = folderWith();
  const names = Array.from({ length: 300 }, (_, at) => `p${at}.vada`);
  for (const name of names) writeFileSync(join(folder, name), "p(X):-q(X).");
  const { child, ended } = start(process.execPath, [EXECUTABLE, "fmt", "."], { folder });
  const watcher = watch(folder).once("change", () => child.kill("SIGINT"));
  const { exitCode, signal } = await ended.finally(() => watcher.close());
  expect([130, "SIGINT"]).toContain(exitCode ?? signal);
  expect(Object.keys(contents(folder)).sort()).toEqual(names.sort());
  expect(new Set(Object.values(contents(folder)))).toEqual(new Set(["p(X):-q(X).", "p(X) :- q(X).\n"]));
});
