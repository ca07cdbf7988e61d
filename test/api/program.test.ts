import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import {
  CLOSURE,
  chain,
  compile,
  ExitCode,
  factsFromJson,
  failureOf,
  LabelledNull,
  positionOf,
  RUNAWAY,
} from "./library.js";

describe("compile", () => {
  test("reports every mistake with its place", async () => {
    const failure = await failureOf(compile({ name: "rules.vada", text: "a(X) :- b(X), Y > 1.\nb(1). b(1,2)." }));
    expect(failure).toMatchObject({ exitCode: ExitCode.program, code: "unbound-variable" });
    const places = failure.diagnostics.map(({ span }) => [span.file.path, positionOf(span.file, span.start).line]);
    expect(places).toEqual([
      ["rules.vada", 1],
      ["rules.vada", 2],
    ]);
  });

  test("reads a file once", async () => {
    const workingDirectory = folderWith({ "main.vada": '@param("n",1). a(${n}). @output("a").' });
    const program = await compile({ file: "main.vada" }, { workingDirectory, parameters: { n: [2, "x"] } });
    writeFileSync(join(workingDirectory, "main.vada"), "broken(");
    expect((await program.run()).facts("a")).toEqual([[[2, "x"]]]);
  });

  test("composes programs, each once, with their folders, parameters and types", async () => {
    const workingDirectory = folderWith({ "closure.vada": `${CLOSURE} edge(0,\${first}).` });
    const options = { workingDirectory, parameters: { first: 1 }, types: { edge: ["int", "int"] } };
    const closure = await compile({ file: "closure.vada" }, options);
    const far = await compile([closure, "far(Y) :- path(0,Y), not edge(0,Y)."]);
    const both = await compile([closure, far, '@output("far").'], { workingDirectory: folderWith() });
    expect((await both.run({ facts: { edge: [[1, 2]] } })).facts("far")).toEqual([[2]]);
    expect((await failureOf(both.run({ facts: { edge: [[1, "2"]] } }))).code).toBe("wrong-type");
  });

  test("a sandbox holds, also in a composition", async () => {
    const folder = folderWith({ "outside.vada": "a(1).", "inside/x": "" });
    const base = await compile("b(1).", { workingDirectory: join(folder, "inside"), sandbox: true });
    const failure = await failureOf(compile([base, '@include("../outside.vada").']));
    expect(failure.message).toContain("sandbox");
  });

  test("lists the predicates with their columns, types and rules", async () => {
    const text = `@input("edge"). @model("edge", "['from:string', 'to:string']").\n${CLOSURE}@output("path").`;
    const { predicates } = await compile(text, { types: { path: ["string", "any"] } });
    expect(predicates).toEqual([
      {
        name: "edge",
        columns: [
          { name: "from", type: "string" },
          { name: "to", type: "string" },
        ],
        rules: [],
        isInput: true,
        isOutput: false,
      },
      {
        name: "path",
        columns: [
          { name: "X", type: "string" },
          { name: "Y", type: "any" },
        ],
        rules: CLOSURE.trim().split("\n"),
        isInput: false,
        isOutput: true,
      },
    ]);
  });

  test.for([
    [() => compile(7), "a source must be"],
    [() => compile("", { timeout: 1 }), "there is no option timeout"],
    [() => compile("", { threads: 0 }), "threads must be a whole number"],
    [() => compile("", { parameters: new Map() }), "must be a plain object"],
    [() => compile("", { parameters: { n: null } }), "the parameter n is null"],
    [() => compile("a(1).", { types: { a: ["number"] } }), "the option types must be"],
    [() => compile("a(1).", { types: { a: [] } }), "a has 1 argument, not 0"],
    [() => compile({ file: "missing.vada" }), "there is no such file"],
  ])("refuses misuse %#", async ([call, message]) => {
    expect((await failureOf(call())).message).toContain(message);
  });
});

describe("run", () => {
  test("takes arrays and iterables, and several runs share nothing", async () => {
    const program = await compile(`@input("edge"). ${CLOSURE} @output("path").`);
    async function* later() {
      yield ["a", "b"];
    }
    const inputs = [chain(2), new Set([[5, 6]]), later(), []];
    const results = await Promise.all(inputs.map((edge) => program.run({ facts: { edge } })));
    expect(results.map((result) => result.facts("path").join(" "))).toEqual(["0,1 0,2 1,2", "5,6", "a,b", ""]);
    expect(results[2].columns("path").map(({ type }) => type)).toEqual(["string", "string"]);
  });

  test("every kind of value comes back as it went in", async () => {
    const values = [
      true,
      -1,
      0.5,
      2 ** 40,
      2n ** 62n,
      new Date("2024-02-29T10:00:00Z"),
      'a"\n',
      [1, ["x"]],
      new Set([1]),
      { k: 1 },
    ];
    const program = await compile("out(X) :- item(X). some(X,N) :- item(X), X == #T.");
    const result = await program.run({ facts: { item: values.map((value) => [value]) }, outputs: ["out", "some"] });
    expect(result.facts("out").flat()).toEqual(values);
    expect(result.facts("some")).toEqual([[true, expect.any(LabelledNull)]]);
  });

  test("writes bound outputs, unless others are asked for", async () => {
    const workingDirectory = folderWith({ "facts/b.facts": "1\n" });
    const program = await compile('a(X) :- b(X). @output("a"). @bind("a","csv",".","a.csv").', { workingDirectory });
    expect((await program.run({ facts: { b: [[2]] }, outputs: ["a"] })).facts("a")).toEqual([[2]]);
    expect(() => readFileSync(join(workingDirectory, "a.csv"))).toThrow();
    const result = await program.run({ factsDir: "facts" });
    expect([result.outputs, readFileSync(join(workingDirectory, "a.csv"), "utf8")]).toEqual([[], "1\n"]);
    expect(() => result.facts("a")).toThrow("a is not among the outputs");
  });

  test("stops at each limit and at a signal, while the event loop turns", async () => {
    const program = await compile(`go. ${RUNAWAY} @output("n").`);
    const limited = await failureOf(program.run({ maxFacts: 100, threads: 2 }));
    expect(limited).toMatchObject({ exitCode: ExitCode.limit, code: "max-facts" });
    expect((await failureOf(program.run({ timeoutSeconds: 0.1 }))).code).toBe("timeout");
    expect((await failureOf(program.run({ maxMemoryMb: 1 }))).code).toBe("max-memory");
    expect((await failureOf(program.run({ signal: AbortSignal.timeout(100) }))).exitCode).toBe(ExitCode.interrupted);
    expect((await program.run({ outputs: ["go"] })).facts("go")).toEqual([[]]);
  });
});

describe("factsFromJson", () => {
  test("gives a row for each scalar, with its path and positions", () => {
    const json = { a: { b: 1 }, "a.b": 2, none: null, list: [{ x: "p" }, { x: [true] }] };
    expect(factsFromJson(json)).toEqual([
      ["a.b", 1, []],
      ["a\\.b", 2, []],
      ["list.x", "p", [0]],
      ["list.x", true, [1, 0]],
    ]);
  });

  test("refuses what is no JSON", () => {
    const cycle = { next: {} };
    cycle.next = cycle;
    expect(() => factsFromJson(cycle)).toThrow("nested more than 200 deep");
    expect(() => factsFromJson({ a: { when: new Date() } })).toThrow("the value at a.when is not JSON");
  });
});
