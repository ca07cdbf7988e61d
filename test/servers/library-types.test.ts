import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { folderWith } from "../support/folder.js";

const USE = `
import { compile, factsFromJson } from ${JSON.stringify(join(ROOT, "src/index.js"))};
const program = await compile("", { types: { price: ["string", "double", "date"] } });
const session = await program.open();
const [[item, price, day]] = await session.facts("price");
export const typed: [string, number, Date] = [item, price, day];
await session.add("price", [["tea", 3.5, new Date()]]);
await session.add("request", factsFromJson({}));
await program.run({ facts: { price: [["tea", 3.5, new Date()]], other: [[1]] } });
await session.add("price", [["tea", "3.5", new Date()]]); // wrong
await session.holds("price", ["tea"]); // wrong
await program.run({ facts: { price: [[1, 3.5, new Date()]] } }); // wrong
await (await session.snapshot()).add("price", []); // wrong
`;

test("declared column types are the types of the rows", () => {
  const path = join(folderWith({ "use.mts": USE }), "use.mts");
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    typeRoots: [join(ROOT, "node_modules/@types")],
    types: ["node"],
  };
  const program = ts.createProgram([path], options);
  const file = program.getSourceFile(path);
  const refused = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => file.getLineAndCharacterOfPosition(start).line);
  expect([...new Set(refused)]).toEqual(USE.split("\n").flatMap((line, at) => (line.endsWith("// wrong") ? [at] : [])));
});
