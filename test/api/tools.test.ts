import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shell } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { check, compile, document, ExitCode, failureOf, format, RUNAWAY, runTest, runToJson } from "./library.js";

const RATES = '@param("a",0). @param("b",0). @param("c",0). rate(${a},${b},${c}). @output("rate").';

const jsonOf = async (...call: Parameters<typeof runToJson>) => Buffer.from((await runToJson(...call)).json).toString();
const codesOf = (diagnostics: readonly { code: string }[]) => diagnostics.map(({ code }) => code);

test("check gives errors as it does warnings, and reads unsaved texts in place of files", async () => {
  const workingDirectory = folderWith({ "main.vada": 'p(1). p(1,2). @output("p").' });
  const unsaved = { [join(workingDirectory, "main.vada")]: "p(1)." };
  expect(codesOf(await check({ file: "main.vada" }, { workingDirectory }))).toEqual(["arity-mismatch"]);
  expect(codesOf(await check({ file: "main.vada" }, { workingDirectory, unsaved }))).toEqual(["no-output"]);
  expect(await check({ file: "-" }, { workingDirectory })).toMatchObject([{ severity: "error" }]);
});

test("runToJson keeps numbers exact, and names the columns", async () => {
  const text = 'n(9007199254740993,1.0). p(Id,Share) :- n(Id,Share). p(X,Y) :- absent(X,Y). @output("p").';
  const { json, columns, warnings } = await runToJson(text);
  expect(Buffer.from(json).toString()).toBe('{"p":[[9007199254740993,1.0]]}\n');
  expect(columns.p.map(({ type }) => type)).toEqual(["int", "double"]);
  expect(codesOf(warnings)).toEqual(["undefined-predicate"]);
  expect((await failureOf(runToJson(`go. ${RUNAWAY} @output("n").`, { maxFacts: 100 }))).code).toBe("max-facts");
});

test("parameter texts win over JSON, that over values, and a composition's own over its parts'", async () => {
  const options = {
    parameters: { a: 1, b: 1, c: 1 },
    parameterJson: { text: '{"b": 2.0, "c": 2.0}' },
    parameterTexts: { c: "3.0" },
  };
  expect(await jsonOf(RATES, options)).toBe('{"rate":[[1,2.0,3.0]]}\n');
  const program = await compile(RATES, options);
  expect(await jsonOf(program, { parameterTexts: { a: "x" } })).toBe('{"rate":[["x",2.0,3.0]]}\n');
  expect(await jsonOf(program, { parameters: { c: 4 } })).toBe('{"rate":[[1,2.0,4]]}\n');
});

test("the REPL hands its parameters over exactly, and reads their file once", async () => {
  const folder = folderWith({ "main.vada": RATES });
  const typed = "printf 'r(B,C) :- rate(_,B,C).\\n?- r(B,C).\\n'";
  const { stdout } = await shell(`${typed} | vadalog repl main.vada --params <(echo '{"b":2.0}') -p c=3.0`, { folder });
  expect(stdout).toBe("r(2.0,3.0).\n");
});

test("runTest compares, and writes the expected file only when told to", async () => {
  const workingDirectory = folderWith({ "p.expected": "p(2).\n" });
  const options = { workingDirectory, expectedFile: "p.expected" };
  const text = 'p(1). @output("p").';
  expect((await failureOf(runTest(text, options))).exitCode).toBe(ExitCode.unexpectedOutput);
  expect(await runTest(text, { ...options, update: true })).toEqual({ updated: true });
  expect(readFileSync(join(workingDirectory, "p.expected"), "utf8")).toBe("p(1).\n");
  expect(await runTest(text, options)).toEqual({ updated: false });
});

test("format and document need only correct syntax, and name each text that lacks it", async () => {
  expect(await format("p(X):-q(Y).")).toBe("p(X) :- q(Y).\n");
  expect(await document("%% Paths by road.\np(X) :- q(Y).", "json")).toContain("Paths by road.");
  expect((await failureOf(format("p("))).exitCode).toBe(ExitCode.program);
  const texts = ["a", "b"].map((name) => ({ name, text: "p(" }));
  expect((await failureOf(document(texts))).diagnostics.map(({ span }) => span.file.path)).toEqual(["a", "b"]);
});

test.for([
  ["no text", () => format({ file: "main.vada" })],
  ["an unknown format", () => document("p(1).", "pdf")],
  ["no expected file", () => runTest("p(1).", {})],
  ["a parameter text that is a number", () => runToJson("p(1).", { parameterTexts: { a: 1 } })],
  ["a misspelt option", () => check("p(1).", { unsafed: {} })],
] as const)("a call with %s is refused", async ([, call]) => {
  expect((await failureOf(call())).code).toBe("bad-argument");
});
