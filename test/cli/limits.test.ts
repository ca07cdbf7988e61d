import { describe, expect, test } from "vitest";
import { MAX_BODY_ATOMS, MAX_COLUMNS, MAX_NESTING, MAX_TEXT_LENGTH } from "../../src/core/limits.js";
import { times } from "../bench/random.js";
import { vadalog } from "../support/cli.js";
import type { Files } from "../support/folder.js";
import { printed } from "../support/run.js";

const list = (count: number, item: (at: number) => string) => times(count, item).join(",");
const nested = (depth: number) => `${"[".repeat(depth)}1${"]".repeat(depth)}`;
const chainBody = (atoms: number) => list(atoms, (at) => `e(X${at},X${at + 1})`);
const longText = () => "x".repeat(MAX_TEXT_LENGTH + 1);
const program = (text: string) => ({ "main.vada": `${text} @output("p").` });
const source = (kind: string, content: string) => ({
  ...program(`@bind("e","${kind}",".","data"). p(X) :- e(X).`),
  data: content,
});

/** A run that reached one of these would fail with another message. */
const CAPS = ["--max-memory", "700", "--timeout", "60"];

describe("past a fixed limit, the refusal names it and needs little time or memory", () => {
  test.for<[string, () => Files, number, string]>([
    ["a list", () => program(`p(${nested(1_000_000)}).`), 1, "limit of 200"],
    ["parentheses", () => program(`p(X) :- X = ${"(".repeat(100_000)}1${")".repeat(100_000)}.`), 1, "limit of 200"],
    ["a list that rules build", () => program("p([]). p([X]) :- p(X)."), 3, "limit of 200"],
    ["JSON arrays", () => source("json", nested(1_000_000)), 3, "limit of 200"],
    ["the columns of a fact", () => program(`p(${list(100_000, String)}).`), 1, "limit of 256"],
    ["the columns of a rule", () => program(`e(1). p(${list(100_000, () => "X")}) :- e(X).`), 1, "limit of 256"],
    [
      "the columns of a file",
      () => ({ ...program('@input("p"). @bind("p","csv",".","data").'), data: list(100_000, String) }),
      3,
      "limit for a predicate is 256",
    ],
    ["the atoms of a body", () => program(`e(1,1). p(X0) :- ${chainBody(100_000)}.`), 1, "limit of 1000"],
    [
      "the atoms of a body that computes",
      () => program(`e(1,1). p(Y) :- ${chainBody(28_000)}, Y = math:abs(X0 + 1).`),
      1,
      "at least 28000 atoms, over the limit of 1000",
    ],
    [
      "the columns of a head that computes",
      () => program(`e(1). p(${list(100_000, () => "X+1")}) :- e(X).`),
      1,
      "p has 100000 columns, over the limit of 256",
    ],
    ["a string", () => program(`p("${longText()}").`), 1, "limit of 64 MB"],
    ["a string that rules build", () => program('p("x"). p(X + X) :- p(X).'), 3, "limit of 64 MB"],
    ["a CSV cell", () => source("csv", `${longText()}\n`), 3, "limit of 64 MB"],
    ["a JSON string", () => source("json", `[["${longText()}"]]`), 3, "limit of 64 MB"],
  ])("%s", async ([, files, expectedCode, limit]) => {
    const { exitCode, stdout, stderr } = await vadalog(["run", "main.vada", ...CAPS], { files: files() });
    expect({ exitCode, stdout, stderr }).toEqual({
      exitCode: expectedCode,
      stdout: "",
      stderr: expect.stringContaining(limit),
    });
    expect(stderr.length).toBeLessThan(1000);
  });
});

describe("at a fixed limit, a program runs", () => {
  test("nesting", async () => {
    expect(await printed(`p(${nested(MAX_NESTING)}). @output("p").`)).toEqual([`p(${nested(MAX_NESTING)}).`]);
  });

  test("columns", async () => {
    const backwards = (item: (at: number) => string) => list(MAX_COLUMNS, (at) => item(MAX_COLUMNS - 1 - at));
    const name = (at: number) => `X${at}`;
    const text = `e(${list(MAX_COLUMNS, String)}). p(${backwards(name)}) :- e(${list(MAX_COLUMNS, name)}). @output("p").`;
    expect(await printed(text)).toEqual([`p(${backwards(String)}).`]);
  });

  test("the atoms of a body that also has conditions and a long list", async () => {
    const conditions = `${list(300, (at) => `abs(X${at}) > 0`)}, X0 in [${list(2000, String)}]`;
    const files = program(`e(1,1). p(X0) :- ${chainBody(MAX_BODY_ATOMS)}, ${conditions}.`);
    expect((await vadalog(["run", "main.vada", ...CAPS], { files })).stdout).toBe("p(1).\n");
  });

  test("the atoms of a body that is recursive in all of them", async () => {
    const ring = "e(0,1). e(1,1). e(2,0).";
    const text = `${ring} e(X0,X${MAX_BODY_ATOMS}) :- ${chainBody(MAX_BODY_ATOMS)}. @output("e").`;
    const { stdout } = await vadalog(["run", "-e", text, ...CAPS]);
    expect(stdout).toBe("e(0,1).\ne(1,1).\ne(2,0).\ne(2,1).\n");
  });
});
