import fc from "fast-check";
import { expect, test } from "vitest";
import { formatProgram } from "../../src/syntax/format.js";
import { parseAsWritten } from "../../src/syntax/parse.js";
import { readVadoc } from "../../src/syntax/vadoc.js";
import { anyStatement, shape, spaced } from "./programs.js";

const format = async (text: string, path = "main.vada") => (await formatProgram({ path, text })).text;

test.each([
  ["", ""],
  ["\n\np( 1.50 ).q . % here \n\n\n\n% next\nr.\n\n", "p(1.50).\nq. % here\n\n% next\nr.\n"],
  ["p(X)<-q(X),X<-1,Y=((X))*- 2,Y!in{1}.", "p(X) <- q(X), X < -1, Y = ((X)) * - 2, Y !in {1}.\n"],
  ["p :-\nq, r.", "p :-\n    q,\n    r.\n"],
  ["p :- q, % why\n% and\nr.", "p :-\n    q, % why\n    % and\n    r.\n"],
  ["@a(1) @b p:-◆[0,1]q<S>(0,2]r.", "@a(1)\n@b\np :- ◆[0,1] q <S>(0,2] r.\n"],
  ["p()<-select  a ,b\n      from t . q.", "p() <- select  a ,b\n      from t .\nq.\n"],
  ['p{A,b:-1}:-q{ "c d" :(A) },(r;s,t).', 'p{A, b: -1} :- q{"c d": (A)}, (r ; s, t).\n'],
  ["p:-q,(r,s;\nt).", "p :-\n    q,\n    (r, s ;\n     t).\n"],
  ["p:-\nq,r;s.", "p :-\n    q, r ;\n    s.\n"],
  ["p. q.\r\nr.", "p.\r\nq.\r\nr.\r\n"],
])("formats %j", async (text, expected) => expect(await format(text)).toBe(expected));

test("long rules and lists wrap within 100 columns", async () => {
  const numbers = Array.from({ length: 60 }, (_, at) => at);
  const lines = (await format(`p(X) :- q(X), X in [${numbers}].`)).split("\n");
  expect(lines.map((line) => line.slice(0, 12))).toEqual(["p(X) :-", "    q(X),", "    X in [0,", "        33,3", ""]);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(100);
});

test("a file with a syntax error stays as it is", async () => {
  const result = await formatProgram({ path: "main.vada", text: "p( 1 ). q(" });
  expect(result).toMatchObject({ text: "p( 1 ). q(", diagnostics: [{ code: "syntax" }] });
});

test("in a literate file only whole statements in code blocks change", async () => {
  const cut = "```vadalog\na  :-\n```\nand  so\n```vadalog\nb .\n```\n";
  expect(await format(`x( 1 ).\n- item\n  \`\`\`vadalog\n  p( 1 ). q.\n  \`\`\`\n${cut}`, "notes.md")).toBe(
    `x( 1 ).\n- item\n  \`\`\`vadalog\n  p(1).\n  q.\n  \`\`\`\n${cut}`,
  );
});

test("formatting is stable, and keeps the meaning, the comments and what they document", async () => {
  const meaning = async (text: string) => {
    const file = { path: "main.vada", text };
    const { statements, diagnostics } = await parseAsWritten(file);
    expect(diagnostics).toEqual([]);
    const { attached } = readVadoc(file, statements);
    return statements.map((statement) => [shape(statement), attached.get(statement)]);
  };
  const program = spaced(fc.array(anyStatement, { minLength: 1, maxLength: 2 }).map((statements) => statements.flat()));
  await fc.assert(
    fc.asyncProperty(program, async (text) => {
      const formatted = await format(text);
      expect(await format(formatted)).toBe(formatted);
      expect(await meaning(formatted)).toEqual(await meaning(text));
      expect(formatted.replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
    }),
    { seed: 5, numRuns: 80 },
  );
});
