import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { shell } from "../support/cli.js";
import { type Files, folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";
import { rowsOf, workbookOf } from "./files/workbooks.js";
import { inspected } from "./inspected.js";

const ROWS = ['t("North",1200,2024-03-14).', 't("Süd",800,2023-12-01).'];

describe("the program that inspect prints reads the file with no warning", () => {
  const european =
    "Counts\n\nregion;n;day\nNorth;1.200;14.03.2024\nSüd;800;01.12.2023\nTotal;2.000;\n\nSource: Office\n";
  const sheet = rowsOf(
    ["Counts"],
    [],
    ["region", "n", "day"],
    ["North", 1200, '<c s="1"><v>45365</v></c>'],
    ["Süd", 800, '<c s="1"><v>45261</v></c>'],
  );
  const objects = '[{"region":"North","n":1200,"day":"2024-03-14"},{"n":800,"region":"Süd","day":"2023-12-01"}]';

  test.each<[string, Files[string], string]>([
    ["t.csv", "North,1200,2024-03-14\nSüd,800,2023-12-01\n", "useHeaders=false"],
    [
      "t.csv",
      Buffer.from(european, "latin1"),
      "encoding='windows-1252', delimiter=';', skipRows=2, useHeaders=true, skipFooter=2, decimal=',', thousands='.', dateFormat='dd.MM.yyyy'",
    ],
    [
      "t.txt.gz",
      gzipSync('# counts\n# region\tn\tday\nNorth\t"1,200"\t3/14/2024\nSüd\t800\t12/1/2023\n'),
      "comment='#'",
    ],
    ["t.xlsx", workbookOf(sheet, { formats: [14] }), "sheet='Data', skipRows=2"],
    ["t.json", objects, "'day:date'"],
    ["t", `{"page":1,"result":{"items":${objects}}}`, "root='result.items'"],
  ])("%s (%#)", async (name, content, phrase) => {
    const workingDirectory = folderWith({ [name]: content });
    const { program } = await inspected([{ place: name }], workingDirectory);
    expect(program).toContain(phrase);
    expect(await run(program, { workingDirectory, only: ["t"] })).toMatchObject({
      stdout: `${ROWS.join("\n")}\n`,
      stderr: "",
    });
  });
});

test("comments count the rows, and each column's missing and distinct values", async () => {
  const folder = folderWith({ "fees 2024.csv": "name,fee\nAda,5\nAda,5\n,n/a\nBo,7\n" });
  expect((await inspected([{ place: "fees 2024.csv" }], folder)).program).toBe(`% fees 2024.csv: 4 rows
%   column  type    missing  distinct
%   name    string        1         2
%   fee     int           1         2
%   fees_2024("Ada",5).
%   fees_2024("Ada",5).
%   fees_2024("",z1).
% Repeated rows: 1. Equal rows are one fact, unless rowNumber=true numbers them.
@bind("fees_2024", "csv delimiter=',', useHeaders=true, nullString='n/a'", ".", "fees 2024.csv").
@model("fees_2024", "['name:string', 'fee:int']").
`);
});

test.each([
  ["d\n03/04/2024\n", "also fits dateFormat='MM/dd/yyyy'"],
  ["k;n\na;1.200\n", "with decimal='.' it is 1.2"],
  ["k,n\nNA,1\nFR,NA\n", "in columns of text too"],
])("a guess about %j that could be wrong is a warning and a comment", async (content, phrase) => {
  const { program, warnings } = await inspected([{ place: "t.csv" }], folderWith({ "t.csv": content }));
  expect([program, warnings.join()]).toEqual([expect.stringContaining(phrase), expect.stringContaining(phrase)]);
});

test("names and cells stay text", async () => {
  const header = ['"a""), b(""x"', "it's", "x:y[", "$", "same", "same", "", '"two\nlines"']
    .join()
    .replace("$", "$&{p}");
  const workingDirectory = folderWith({ 'count".csv': `${header}\n"\nq(1).",2,3,4,5,6,7,8\n` });
  const { program } = await inspected([{ place: 'count".csv' }], workingDirectory);
  const result = await run(program, { workingDirectory, only: ["t_count"] });
  expect(result).toMatchObject({ stdout: 't_count("\nq(1).",2,3,4,5,6,7,8).\n', stderr: "" });
});

test("a SQLite file gives each of its tables, and a folder its partitions", async () => {
  const workingDirectory = folderWith();
  const bindings = [
    '"sqlite","shop.db","Order Lines"',
    '"sqlite","shop.db","stock"',
    '"parquet","sales/year=2024","a.parquet"',
  ];
  await printed(`p(1,"a"). @output("p"). ${bindings.map((binding) => `@bind("p",${binding}).`).join(" ")}`, {
    workingDirectory,
  });
  const { program } = await inspected([{ place: "shop.db", predicate: "shop" }, { place: "sales" }], workingDirectory);
  const facts = await printed(program, { workingDirectory, only: ["shop_order_lines", "shop_stock", "sales"] });
  expect(facts).toEqual(['shop_order_lines(1,"a").', 'shop_stock(1,"a").', 'sales(1,"a",2024).']);
});

test("the command takes PRED=FILE and stdin, and fails as a run does", async () => {
  const files = { "t.csv": "k,n\na,1\n" };
  const { stdout, stderr, exitCode } = await shell(
    "vadalog inspect fee=t.csv - < t.csv | grep @bind; vadalog inspect t.cvs",
    { files },
  );
  expect(stdout.match(/^@bind\("\w+"/gm)).toEqual(['@bind("fee"', '@bind("input"']);
  expect([exitCode, stderr]).toEqual([4, expect.stringContaining("did you mean t.csv?")]);
});
