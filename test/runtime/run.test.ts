import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { asVadalogError } from "../../src/runtime/faults.js";
import { printed, run } from "../support/run.js";

const SAVED = `a(1). b(2). @output("a"). @output("b"). @bind("b","csv",".","b.csv").`;

function read(folder: string, name: string) {
  return readFileSync(join(folder, name), "utf8");
}

describe("outputs", () => {
  test("a bound output is written and the others are printed", async () => {
    const { stdout, folder } = await run(SAVED, { files: {} });
    expect([stdout, read(folder, "b.csv")]).toEqual(["a(1).\n", "2\n"]);
  });

  test("naming predicates prints them, once each, and writes nothing", async () => {
    const { stdout, folder } = await run(`${SAVED} c(3).`, { files: {}, only: ["c", "b", "c"] });
    expect([stdout, readdirSync(folder)]).toEqual(["c(3).\nb(2).\n", []]);
  });

  test("a folder gets one file for each predicate, and a null has one name in all of them", async () => {
    const program = `k(1). k(2). a(K,N) :- k(K). b(N) :- a(2,N). @output("a"). @output("b").`;
    const { stdout, folder } = await run(program, { files: {}, outFolder: "out/new" });
    expect([stdout, read(folder, "out/new/a.vada"), read(folder, "out/new/b.vada")]).toEqual([
      "",
      "a(1,z1).\na(2,z2).\n",
      "b(z2).\n",
    ]);
  });

  test("a target that fails leaves the folder's files as they were", async () => {
    const files = { "out/a.csv": "old\n", "b.csv/blocker": "" };
    const { exitCode, folder } = await run(SAVED, { files, outFolder: "out", format: "csv" });
    expect([exitCode, readdirSync(join(folder, "out")), read(folder, "out/a.csv")]).toEqual([4, ["a.csv"], "old\n"]);
  });

  test("a mapping casts what goes to a target, and a failed cast writes nothing", async () => {
    const { folder } = await run(`${SAVED} @mapping("b",0,"n","double").`, { files: {} });
    expect(read(folder, "b.csv")).toBe("2.0\n");
    const failed = await run(`${SAVED} b("x"). @mapping("b",0,"n","double").`, { files: {} });
    expect([failed.exitCode, existsSync(join(failed.folder, "b.csv"))]).toEqual([2, false]);
  });

  test("a bound output is compared only if the expected file mentions it", async () => {
    const exitCodeFor = async (text: string) => (await run(SAVED, { files: { e: text }, expectFile: "e" })).exitCode;
    expect(await exitCodeFor("a(1).")).toBe(0);
    expect(await exitCodeFor("a(1). b(2).")).toBe(0);
    expect(await exitCodeFor("a(1). b(3).")).toBe(5);
  });
});

describe("compiling", () => {
  test("syntax errors and other errors come together, in the order of the text", async () => {
    const { exitCode, stderr } = await run(`a(1).\nb(X) :- a(X,X).\nc(.\nd(X) :- c(X), Y > 1.\n@output("d").`);
    expect(exitCode).toBe(1);
    expect(stderr.match(/^main\.vada:\d+(?=:\d+: error)/gm)).toEqual(["main.vada:2", "main.vada:3", "main.vada:4"]);
    expect(stderr).not.toContain("warning");
  });

  test("the command line's mode comes before the program's", async () => {
    const program = `@executionMode("distributed"). a(1). @output("a").`;
    expect(await printed(program, { mode: "streaming" })).toEqual(["a(1)."]);
  });

  test("a function of the user's own is found beside the program", async () => {
    const files = {
      "lib/twice.mjs": "export const twice = (n) => n * 2;",
      "lib/main.vada": `@implement("twice","javascript","twice.mjs","twice"). a(Y) :- Y = twice(21). @output("a").`,
    };
    expect(await printed("", { files, entries: [{ path: "lib/main.vada" }] })).toEqual(["a(42)."]);
  });
});

test("an unexpected exception becomes a short message, and exhaustion a limit", () => {
  expect(asVadalogError(new TypeError("x is not y\n    at z"))).toMatchObject({
    message: "internal error: x is not y",
  });
  expect(asVadalogError(new RangeError("Invalid string length")).exitCode).toBe(3);
});
