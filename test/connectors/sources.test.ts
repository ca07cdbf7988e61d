import { createWriteStream, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { compile } from "../../src/runtime/compile.js";
import { planFor } from "../../src/runtime/load.js";
import { shell, start } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { dataError, showing } from "./files/helpers.js";

describe("a binding reads", () => {
  const files = {
    "parts/part-0": "1\n",
    "parts/more.csv.gz": gzipSync("2\n"),
    "parts/_SUCCESS": "x",
    "parts/notes.md": "x",
    "t.jsonl": "[2]\n[3]\n",
  };

  test("the parts in a folder, or the files that match a pattern", async () => {
    expect(await printed(showing("csv", "parts", 1), { files })).toEqual(["u(1).", "u(2)."]);
    expect(await printed(showing("csv", "p*/m?re.*", 1), { files })).toEqual(["u(2)."]);
  });

  test("together with the other bindings and the facts of its predicate", async () => {
    const more = '@bind("t","jsonl",".","t.jsonl"). @bind("t","csv",".","-"). t(1). t(5).';
    const facts = await printed(showing("csv", "parts", 1, more), { files, stdin: "4\n" });
    expect(facts).toEqual(["u(1).", "u(2).", "u(3).", "u(4).", "u(5)."]);
  });

  test("or names the nearest file", async () => {
    expect(await run(showing("jsonl", "t.jsnl", 1), { files })).toMatchObject(dataError("did you mean t.jsonl?"));
  });
});

describe("--facts-dir", () => {
  const PROGRAM = '@input("edge"). path(X,Y) :- edge(X,Y), not cut(X). @output("path").';
  const factsDir = "in";

  test("reads .facts with quotes as characters, and .csv", async () => {
    const files = { "in/edge.facts": '"a\tb c\nx\ty\n', "in/cut.csv": '"x"\n' };
    expect(await printed(PROGRAM, { files, factsDir })).toEqual(['path("""a","b c").']);
  });

  test("a predicate that it fills gives no warning, and one that it lacks does", async () => {
    const result = await run('p(X) :- e(X), not cut(X). @output("p").', { files: { "in/e.facts": "1\n" }, factsDir });
    expect(result.diagnostics.map(({ message }) => message)).toEqual(["nothing defines cut, so it has no facts"]);
  });

  test("an input without a file is an error", async () => {
    const result = await run(PROGRAM, { files: { "in/cut.csv": "" }, factsDir });
    expect(result).toMatchObject(dataError("neither edge.facts nor edge.csv"));
  });

  test("leaves the plan as it is without the option", async () => {
    const text = '@input("e"). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z). q(Y) :- p(1,Y). @output("q").';
    const workingDirectory = folderWith({ "in/e.facts": "1\t2\n" });
    const compiled = await compile({ entries: [{ path: "main.vada", text }], workingDirectory });
    expect(planFor(compiled, ["q"], { factsDir })).toEqual(planFor(compiled, ["q"]));
  });
});

describe("--sandbox", () => {
  function attempt(program: string) {
    const root = folderWith({ "outside.csv": "1\n", "work/t.csv": "2\n", "work/vadalog.properties": "a.b=c\n" });
    symlinkSync(join(root, "outside.csv"), join(root, "work/link.csv"));
    return run(program, { workingDirectory: join(root, "work"), sandbox: true });
  }

  test("reads a file in the working directory", async () => {
    expect((await attempt(showing("csv", "t.csv", 1))).stdout).toBe("u(2).\n");
  });

  test.each([
    ...["../outside.csv", "link.csv", "../*.csv", "l*.csv", "vadalog.properties"].map((file) =>
      showing("csv", file, 1),
    ),
    't(1). @output("t"). @bind("t","csv",".","new.csv").',
  ])("refuses %j", async (program) => {
    expect(await attempt(program)).toMatchObject({
      exitCode: 1,
      stdout: "",
      diagnostics: [{ code: expect.stringContaining("sandbox") }],
    });
  });
});

test("a terminal shows how many rows of a source have been read", async () => {
  const files = { "main.vada": '@bind("t","csv",".","rows.csv"). n(N) :- t(X), N = mcount(). @output("n").' };
  const { folder } = await shell("mkfifo rows.csv", { files });
  const session = start("script", ["--quiet", "--command", "exec vadalog run main.vada", "/dev/null"], {
    folder,
    stdin: null,
    env: { TERM: "xterm", NO_COLOR: undefined },
  });
  // While the pipe is open, the count stays on show.
  const rows = createWriteStream(join(folder, "rows.csv"));
  rows.write(Array.from({ length: 100_000 }, (_, row) => `${row}\n`).join(""));
  await session.shows(/reading rows\.csv: [\d,]+ rows/);
  rows.end();
  expect((await session.ended).stdout).toContain("n(100000).");
});
