import { expect, test } from "vitest";
import type { CompletionItem, DocumentSymbol, TextEdit } from "vscode-languageserver-protocol";
import { writeFiles } from "../support/folder.js";
import { startEditor } from "./editor.js";

const FILES = {
  "lib/routes.vada": `%% @exports reach
@module("routes").
%% Where one can <b>get</b> to.
%% @term {string} From The first stop.
reach(X,Y) :- road(X,Y).
reach(X,Z) :- reach(X,Y), road(Y,Z).
%% The longest trip.
@param("most",5).`,
  "main.vada": `@include("lib/routes").
@bind("road","csv",".","road.csv").
near(Y,N) :- reach("a",Y), N = math:sqrt(\${most}), contains(Y,"x").
@output("near"). @output("reach").`,
  "story.md": 'We reach things.\n```vadalog\n@include("lib/routes").\nloop(X) :- reach(X,X).\n```\n',
  "unrelated.vada": "reach(1,2). near(3).",
};

test("hover shows Vadoc from another module, functions, parameters and annotations", async () => {
  const editor = await startEditor(FILES);
  await editor.open("main.vada");
  const text = await editor.hover("main.vada", 're|ach("a"');
  expect(text).toContain("reach(From, Y)");
  expect(text).toContain("Where one can &lt;b&gt;get&lt;/b&gt; to.");
  expect(text).toContain("| From | string | The first stop. |");
  expect(await editor.hover("main.vada", '@output("|reach')).toBe(text);
  expect(await editor.hover("main.vada", "math:s|qrt")).toContain("math:sqrt(");
  expect(await editor.hover("main.vada", "con|tains")).toContain("contains(");
  expect(await editor.hover("main.vada", "${m|ost}")).toMatch(/= 5\n.*The longest trip/s);
  expect(await editor.hover("main.vada", "@b|ind")).toContain('@bind("p"');
  expect(await editor.hover("main.vada", "road.c|sv")).toBeUndefined();
  expect(await editor.hover("story.md", "We re|ach")).toBeUndefined();
});

test("definitions and references cross modules, and leave other programs out", async () => {
  const editor = await startEditor(FILES);
  const heads = ["lib/routes.vada:5:1", "lib/routes.vada:6:1"];
  expect(await editor.locate("definition", "main.vada", '|reach("a"')).toEqual(heads);
  expect(await editor.locate("definition", "story.md", "reach|(X,X)")).toEqual(heads);
  expect(await editor.locate("definition", "lib/routes.vada", "|road")).toEqual(["main.vada:2:8"]);
  expect(await editor.locate("definition", "main.vada", "lib/|routes")).toEqual(["lib/routes.vada:1:1"]);
  expect(await editor.locate("definition", "main.vada", "${|most}")).toEqual(["lib/routes.vada:8:9"]);
  expect(await editor.locate("references", "main.vada", '|reach("a"', false)).toEqual([
    "main.vada:3:14",
    "main.vada:4:27",
    "lib/routes.vada:1:13",
    "lib/routes.vada:6:15",
    "story.md:4:12",
  ]);
  const symbols = await editor.ask<DocumentSymbol[]>("documentSymbol", "lib/routes.vada");
  expect(symbols.map(({ name }) => name)).toEqual(["reach", "most"]);
});

test("rename changes each program that shares the name, and nothing else", async () => {
  const editor = await startEditor(FILES);
  await editor.open("main.vada");
  await editor.hover("main.vada", "|near");
  writeFiles(editor.folder, { "late.vada": '@include("lib/routes"). half(X) :- reach(X,' });
  expect(await editor.rename("main.vada", '|reach("a"', "gets_to")).toEqual({
    "main.vada": FILES["main.vada"].replaceAll("reach", "gets_to"),
    "lib/routes.vada": FILES["lib/routes.vada"].replaceAll("reach", "gets_to"),
    "story.md": FILES["story.md"].replace("reach(", "gets_to("),
    "late.vada": '@include("lib/routes"). half(X) :- gets_to(X,',
  });
  expect(await editor.rename("lib/routes.vada", "road(|Y,Z)", "Via")).toEqual({
    "lib/routes.vada": FILES["lib/routes.vada"].replace("reach(X,Y), road(Y,Z)", "reach(X,Via), road(Via,Z)"),
  });
  expect(Object.values(await editor.rename("main.vada", "${|most}", "limit")).join()).not.toContain("most");

  await expect(editor.rename("main.vada", "|near", "road")).rejects.toThrow("already a predicate named road");
  await expect(editor.rename("main.vada", "|near", "Near")).rejects.toThrow("small letter");
  await expect(editor.rename("main.vada", "near(|Y", "N")).rejects.toThrow("already a variable");
  await expect(editor.ask("prepareRename", "main.vada", "|contains")).rejects.toThrow("only predicates");
});

test("completion offers what fits the place, in a statement that is not finished", async () => {
  const editor = await startEditor(FILES);
  const itemsAfter = async (typed: string, name = "draft.vada") => {
    await editor.open(name, `@include("main").\nother(Elsewhere) :- near(Elsewhere,_).\n${typed}`);
    return editor.ask<CompletionItem[]>("completion", name, `\n${typed}|`);
  };
  const labelsAfter = async (typed: string, name?: string) => (await itemsAfter(typed, name)).map(({ label }) => label);

  const inBody = await labelsAfter("far(Town) :- road(Start,To), rea");
  expect(inBody).toEqual(expect.arrayContaining(["reach", "near", "Town", "Start", "msum", "math:sqrt"]));
  expect(inBody.filter((label) => ["rea", "Elsewhere"].includes(label))).toEqual([]);
  expect(await labelsAfter("@ou")).toEqual(expect.arrayContaining(["output", "include", "temporal"]));
  expect((await labelsAfter('@output("')).sort()).toEqual(["contains", "near", "other", "reach", "road"]);
  expect(await labelsAfter('@include("lib/r')).toContain("lib/routes.vada");
  expect(await labelsAfter("a(X) :- X = ${")).toEqual(["most"]);
  expect(await labelsAfter("a(X,Y) :- #")).toContain("TC");
  expect(await labelsAfter("a() <- SELECT * FROM ")).toContain("reach");
  expect(await labelsAfter("a(X) :- <->[0,5] ")).toContain("reach");
  expect(await labelsAfter("%% @")).toContain("term");
  expect(await labelsAfter("% rea")).toEqual([]);
  expect(await labelsAfter('a("rea')).toEqual([]);
  expect(await labelsAfter("rea", "prose.md")).toEqual([]);

  const root = (await itemsAfter("a(X) :- X = math:sq")).find(({ label }) => label === "math:sqrt");
  expect(editor.applied("draft.vada", [root?.textEdit as TextEdit])).toMatch(/X = math:sqrt$/);
});

test("formatting is that of fmt, and waits for correct syntax", async () => {
  const editor = await startEditor();
  const formatted = async (name: string, text: string) => {
    await editor.open(name, text);
    const options = { tabSize: 2, insertSpaces: true };
    return editor.applied(name, await editor.ask<TextEdit[]>("formatting", name, "|", { options }));
  };
  expect(await formatted("a.vada", "a( 1 ).b(X):-a(X). % kept")).toBe("a(1).\nb(X) :- a(X). % kept\n");
  expect(await formatted("b.md", "a( 1 ).\n```vadalog\na( 1 ).\n```\n")).toBe("a( 1 ).\n```vadalog\na(1).\n```\n");
  expect(await formatted("c.vada", "a( 1 ). b(")).toBe("a( 1 ). b(");
});

test("columns are completed and described, and keep their name when a variable is renamed", async () => {
  const main = `@model("firm","['id:int','Legal form:string']").
a(Id) :- firm{Id, "legal form": _}, pay{amount: _, Who}, Who != Id.`;
  const editor = await startEditor({ "main.vada": main });
  const labelsAfter = async (typed: string) => {
    await editor.open("draft.vada", `@include("main").\n${typed}`);
    return (await editor.ask<CompletionItem[]>("completion", "draft.vada", `\n${typed}|`)).map(({ label }) => label);
  };
  expect(await labelsAfter("b(X) :- firm{")).toEqual(["id", '"Legal form"']);
  expect(await labelsAfter('b(X) :- firm{id: X, "Le')).toEqual(["id", "Legal form"]);
  expect(await labelsAfter("b(X) :- pay{Am")).toEqual(["amount", "Who"]);
  expect(await labelsAfter("b(Key) :- firm{id: ")).toContain("Key");
  expect(await labelsAfter("b(Key) :- Key in {")).toContain("Key");

  await editor.open("main.vada");
  expect(await editor.hover("main.vada", '"le|gal')).toContain('firm{"Legal form": string}');
  expect(await editor.hover("main.vada", "fi|rm{")).toContain('firm{Id, "legal form"}');
  expect(await editor.rename("main.vada", "a(|Id", "Key")).toEqual({
    "main.vada": main.replace("a(Id)", "a(Key)").replace("{Id,", "{Id: Key,").replace("!= Id", "!= Key"),
  });
});

test("a private predicate is not the one of the same name in another file", async () => {
  const editor = await startEditor({
    "lib.vada": '@private("big"). big(1). shown(X) :- big(X).',
    "main.vada": '@include("lib"). big(2). q(X) :- big(X).',
  });
  expect(await editor.locate("definition", "main.vada", "|big(X)")).toEqual(["main.vada:1:18"]);
  expect(Object.keys(await editor.rename("lib.vada", "|big(1)", "large"))).toEqual(["lib.vada"]);
});
