import { once } from "node:events";
import { expect, test } from "vitest";
import { startEditor } from "./editor.js";

const PATIENCE = { timeout: 60_000 };

type Editor = Awaited<ReturnType<typeof startEditor>>;

/** Waits until a file's diagnostics are these, each written as `line code`. */
function expectShown(editor: Editor, name: string, wanted: unknown[]) {
  const shown = () => editor.diagnostics[name]?.map(({ range, code }) => `${range.start.line + 1} ${code}`);
  return expect.poll(shown, PATIENCE).toEqual(wanted);
}

test("diagnostics follow the typing, with places in UTF-16 and hints", async () => {
  const editor = await startEditor();
  await editor.open("new.vada", 'owner("😀"). boss(X) :- onwer(X).\n@output("boss").');
  await expectShown(editor, "new.vada", ["1 undefined-predicate"]);
  expect(editor.diagnostics["new.vada"][0]).toMatchObject({
    severity: 2,
    range: { start: { line: 0, character: 24 } },
    message: expect.stringContaining("hint: did you mean owner?"),
  });
  await editor.type("new.vada", "onwer(X)", "owner(X");
  await expectShown(editor, "new.vada", ["1 syntax"]);
  await editor.type("new.vada", "owner(X", "owner(X)");
  await expectShown(editor, "new.vada", []);

  await editor.open("untitled:Untitled-1", "a(1).\na(1,2).");
  await expectShown(editor, "untitled:Untitled-1", ["2 arity-mismatch"]);
  await editor.close("untitled:Untitled-1");
  await expectShown(editor, "untitled:Untitled-1", []);
  expect(await editor.quit()).toBe(0);
});

test("a rule that is not warded is marked, also in a literate file, and plain Markdown is left alone", async () => {
  const editor = await startEditor();
  const rules = 'p(1).\nq(X,N) :- p(X).\np(N) :- q(_,N).\nr(A,B) :- p(A), p(B).\np(A) :- r(A,_).\n@output("r").';
  await editor.open("notes.md", "Just (prose.");
  await editor.open("story.md", `# Title (\n\n\`\`\`vadalog\n${rules}\n\`\`\`\nMore prose.`);
  await expectShown(editor, "story.md", [expect.stringMatching(/^7 .*warded/)]);
  await expectShown(editor, "notes.md", []);
});

test("SQL bodies and temporal rules are checked too", async () => {
  const editor = await startEditor();
  await editor.open("query.vada", 'p(1).\nq() <- SELECT p_0\n  FROM pp.\n@output("q").');
  await editor.open("time.vada", 'p(1)@[1,3).\nq(X) :- <->[0,1] p(X).\n@output("q").');
  await expectShown(editor, "query.vada", [expect.stringMatching(/^3 /)]);
  await expectShown(editor, "time.vada", []);
  await editor.type("query.vada", "pp", "p");
  await editor.type("time.vada", "[0,1]", "[1,0]");
  await expectShown(editor, "query.vada", []);
  await expectShown(editor, "time.vada", [expect.stringMatching(/^2 /)]);
});

test("a module is checked with the program that includes it, unsaved changes too", async () => {
  const editor = await startEditor(
    {
      "app/main.vada":
        '@include("far"). @include("util").\n@param("n",1). link(1,2).\nout(X) :- far(X,_). @output("out").',
      "far.vada": "far(X,Y) :- link(X,Y), Y > ${n}.",
      ".tools/util.vada": "broken(.",
    },
    ["-I", ".tools"],
  );
  await editor.open("far.vada");
  await expectShown(editor, "far.vada", []);
  await expectShown(editor, ".tools/util.vada", ["1 syntax"]);
  await editor.open(".tools/util.vada", "mended(1).");
  await editor.type("far.vada", "far(X,Y)", "far(X)");
  await expectShown(editor, ".tools/util.vada", []);
  await expectShown(editor, "app/main.vada", ["3 arity-mismatch"]);
});

test("a fault in the configuration is shown, and the server ends when its input does", async () => {
  const editor = await startEditor({ "vadalog.properties": "no setting" });
  await editor.open("main.vada", 'a(1). @output("a").');
  await expectShown(editor, "main.vada", ["1 bad-configuration"]);
  expect(editor.diagnostics["main.vada"][0].message).toMatch(/^vadalog.properties:1: /);
  editor.child.stdin.end();
  expect(await once(editor.child, "exit")).toEqual([1, null]);
});
