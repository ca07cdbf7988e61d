import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { formatFact } from "../../src/core/literal.js";
import { placeOf } from "../../src/core/source.js";
import { resolveProgram } from "../../src/modules/resolve.js";
import { printStatement } from "../../src/syntax/printer.js";
import { DiskFiles } from "../../src/system/disk-files.js";
import { confinedPath } from "../../src/system/paths.js";

function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(tmpdir(), "vadalog-modules-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

async function resolveIn(workingDirectory: string, options = {}, paths = ["main.vada"]) {
  const entries = paths.map((path) => ({ path }));
  const { program, diagnostics } = await resolveProgram(
    entries,
    new DiskFiles({ workingDirectory, ...options }),
    options,
  );
  const text = program.statements
    .map((one) => (one.kind === "facts" ? `${formatFact(one.predicate, one.values)}.` : printStatement(one)))
    .join(" ");
  const problems = diagnostics.map(({ code, span }) => (span ? `${placeOf(span)} ${code}` : code));
  return { text, problems, program, diagnostics };
}

const resolveText = (text: string, options = {}) => resolveIn(folderWith({ "main.vada": text }), options);

describe("includes", () => {
  test("a module stands in the place of its first include, once", async () => {
    const folder = folderWith({
      "main.vada": 'a. @include("lib/x"). d. @include("lib/y.vada").',
      "lib/x.vada": '@module("x"). @include("y"). c. @include("../main").',
      "lib/y.vada": '@include("lib/x"). b.',
    });
    expect(await resolveIn(folder)).toMatchObject({ text: "a. b. c. d.", problems: [] });
    expect((await resolveIn(folder, {}, ["main.vada", "./main.vada", "lib/y.vada"])).text).toBe("a. c. d. b.");
  });

  test("the working directory comes first, then the includer's folder, then the include folders", async () => {
    const folder = folderWith({
      "app/main.vada": '@include("a"). @include("b"). @include("c"). @include("named").',
      "a.vada": "here.",
      "app/a.vada": "wrong.",
      "app/b.vada": "beside.",
      "more/b.vada": "wrong.",
      "more/c.vada": "more.",
      "more/decoy.vada": '% @module("named").\nwrong(',
      "more/notes.md": '```vadalog\n@module("named"). named.\n```',
    });
    const result = await resolveIn(folder, { includeFolders: ["more"] }, ["app/main.vada"]);
    expect(result).toMatchObject({ text: "here. beside. more. named.", problems: [] });
  });

  test("every mistake is reported in its own file", async () => {
    const folder = folderWith({
      "main.vada": '@include("bad").\n@include("bda").\n@include(1).\n@include("twin").\n@include("bad") a.',
      "bad.vada": "\n\nb(.",
      "one.vada": '@module("twin").',
      "two.vada": '@module("twin").',
    });
    const { problems, diagnostics } = await resolveIn(folder, {}, ["main.vada", "gone.vada"]);
    expect(problems).toEqual([
      "main.vada:5 misplaced-annotation",
      "unreadable-program",
      "bad.vada:3 syntax",
      "main.vada:2 missing-module",
      "main.vada:3 bad-annotation",
      "main.vada:4 ambiguous-module",
    ]);
    expect(diagnostics[3].hint).toBe('did you mean "bad"?');
  });

  test("an entry given as text may declare a module, and a buffer stands in for its file", async () => {
    const workingDirectory = folderWith({ "saved.vada": "old." });
    const readText = (path: string) => (/(saved|new)\.vada$/.test(path) ? "fresh." : undefined);
    const entries = [
      { path: "<a>", text: '@include("m"). @include("saved"). @include("new").' },
      { path: "<b>", text: '@module("m").' },
    ];
    const { program, diagnostics } = await resolveProgram(entries, new DiskFiles({ workingDirectory, readText }));
    expect(diagnostics).toEqual([]);
    expect(program.statements).toMatchObject([{ predicate: "fresh" }, { predicate: "fresh" }]);
  });

  test("program files are decoded like data", async () => {
    const folder = folderWith({ "main.vada": Buffer.from('\ufeffa("é").', "utf16le") });
    expect((await resolveIn(folder)).text).toBe('a("é").');
  });

  test("a chain of thousands of modules needs no stack", async () => {
    const readText = (path: string) => {
      const step = Number(/m(\d+)\.vada$/.exec(path)?.[1]);
      return Number.isNaN(step) ? undefined : step < 3000 ? `@include("m${step + 1}.vada").` : "end.";
    };
    expect((await resolveIn(folderWith({}), { readText }, ["m0.vada"])).text).toBe("end.");
  });
});

describe("the sandbox", () => {
  test("no path or link leads out, and a refusal does not tell whether the file exists", async () => {
    const folder = folderWith({
      "out.vada": '@module("out"). secret.',
      "in/main.vada":
        '@include("../out").\n@include("../none").\n@include("link").\n@include("out").\n@include("sub/a").',
      "in/sub/a.vada": '@include("../b").',
      "in/b.vada": "fine.",
    });
    const inside = join(folder, "in");
    symlinkSync(join(folder, "out.vada"), join(inside, "link.vada"));
    symlinkSync(join(folder, "none"), join(inside, "dangling"));
    symlinkSync("loop", join(inside, "loop"));
    expect(await resolveIn(inside, { confineTo: inside }, ["main.vada", "../out.vada"])).toMatchObject({
      text: "fine.",
      problems: [
        "outside-sandbox",
        ...[1, 2, 3].map((line) => `main.vada:${line} outside-sandbox`),
        "main.vada:4 missing-module",
      ],
    });
    const rules = { workingDirectory: inside, confineTo: inside };
    expect(() => confinedPath("dangling/new.csv", undefined, rules)).toThrow("outside the sandbox");
    expect(confinedPath("loop/..x", undefined, rules)).toBe(join(inside, "loop/..x"));
  });
});

describe("parameters", () => {
  test("a reference is a value in terms, text in annotations, and plain text in other strings", async () => {
    const { text } = await resolveText(`p(\${n},"\${n}")@[0,\${n}]. q(X) :- <->[0,\${n}] r(X), X in \${all}.
      @bind("p","csv","\${dir}/\${n}",\${dir}). @param("n",2). @param("all",[1,\${n}]). @param("dir","$&").`);
    expect(text).toBe('p(2,"${n}")@[0,2]. q(X) :- <->[0,2] r(X), X in [1,2]. @bind("p","csv","$&/2","$&").');
  });

  test("an override wins, and is never read as program text", async () => {
    const parameters = new Map([["a", '${b}"). x("']]);
    const { text } = await resolveText('@param("a",1). @param("a",2). p(${a}). @n("${a}").', { parameters });
    expect(text).toBe('p("${b}""). x("""). @n("${b}""). x(""").');
  });

  test("queries keep their references and get the values beside them", async () => {
    const { program, problems } = await resolveText(`@param("n",2).
      p() <- SELECT \${n} -- \${unused}\n FROM t.
      @qbind("q","sqlite","db\${n}","select \${1}, \${n}").
      r(X,Y) :- #PATHS("SELECT \${n}, 1","max_depth=\${n}").`);
    const parameters = new Map([["n", 2n]]);
    expect(problems).toEqual([]);
    expect(program.statements).toMatchObject([
      { body: { query: "SELECT ${n} -- ${unused}\n FROM t", parameters } },
      { args: [{}, {}, { value: "db2" }, { value: "select ${1}, ${n}" }], parameters },
      { body: { args: [{ value: "SELECT ${n}, 1" }, { value: "max_depth=2" }], parameters } },
    ]);
  });

  test("a parameter may name a module, also when a later module declares it", async () => {
    const folder = folderWith({
      "main.vada": '@include("rules-${year}"). @include("settings").',
      "settings.vada": '@param("year",2030).',
      "rules-2030.vada": "found.",
    });
    expect(await resolveIn(folder)).toMatchObject({ text: "found.", problems: [] });
  });

  test("missing, conflicting and malformed parameters are errors", async () => {
    const { problems, diagnostics } = await resolveText(
      '@param("size",1). @param("size",1).\n@param("size",2).\n@param("b",word).\n@param("c").\n@include("${m}").\np(${szie},${b}).',
    );
    expect(problems).toEqual([
      "main.vada:2 conflicting-parameter",
      "main.vada:3 bad-parameter",
      "main.vada:4 bad-parameter",
      "main.vada:5 missing-parameter",
      "main.vada:6 missing-parameter",
    ]);
    expect(diagnostics.at(-1).hint).toBe("did you mean ${size}?");
  });
});
