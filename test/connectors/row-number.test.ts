import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { dataError, mapping, reader, showing } from "./files/helpers.js";

const { facts, attempt } = reader("t.csv");

test.each(["csv", "tsv", "json", "jsonl", "excel", "parquet", "sqlite"])("numbers the rows of %s", async (kind) => {
  const workingDirectory = folderWith();
  const place = kind === "sqlite" ? '"t.db","t"' : '".","t"';
  await printed(`t("a",5). t("b",5). t("c",5). @output("t"). @bind("t","${kind}",${place}).`, { workingDirectory });
  const program = `@bind("t","${kind} rowNumber=true",${place}). u(V,Row) :- t("c",V,Row). @output("u").`;
  expect(await printed(program, { workingDirectory })).toEqual(["u(5,3)."]);
});

test("counts rows of data, and runs on through part files and bindings", async () => {
  const files = { "a1.csv": "k\n\nx\nx\n", "a2.csv": "k\nx\n", "b.jsonl": '["x"]' };
  const program = showing(
    "csv useHeaders=true, rowNumber=true",
    "a?.csv",
    2,
    '@bind("t","jsonl rowNumber=true",".","b.jsonl").',
  );
  expect(await printed(program, { files })).toEqual([1, 2, 3, 4].map((row) => `u("x",${row}).`));
});

test("the number's position needs no column, whether it is mapped or not", async () => {
  const wanted = { stdout: "u(7,1).\nu(7,2).\n", stderr: "" };
  for (const columns of [mapping("n:int"), mapping("n:int", "line:int")]) {
    expect(await attempt("k,n\na,7\nb,7", "csv rowNumber=true", 2, columns)).toMatchObject(wanted);
  }
  expect(await facts("a", "csv rowNumber=true", 2, mapping(":string", ":string"))).toEqual(['u("a","1").']);
});

test("a predicate with no position to spare is told of", async () => {
  const { stderr } = await attempt("k,n\na,7", "csv rowNumber=true", 2, mapping("k:string", "n:int"));
  expect(stderr).toContain("rowNumber=true takes the last position");
  const narrow = await run(showing("jsonl rowNumber=true", "t", 3), { files: { t: "[1]" } });
  expect(narrow).toMatchObject(dataError("besides the row's number"));
});
