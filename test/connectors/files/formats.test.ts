import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { dataError, mapping, reader, showing } from "./helpers.js";

async function written(facts: string, source: string, file: string) {
  const workingDirectory = folderWith();
  await printed(`${facts} @output("t"). @bind("t","${source}",".","${file}").`, { workingDirectory });
  return readFileSync(join(workingDirectory, file));
}

describe("JSON", () => {
  const { facts, attempt } = reader("t.json");

  test.each([
    ["json", '[{"n":1,"s":"a"},{"s":"b","n":2}]'],
    ["json", '\ufeff[\r\n [1, "a"],\r\n [2, "\\u0062"]\r\n]'],
    ["json", '{"n":1,"s":"a"}\n{"n":2,"s":"b"}'],
    ["jsonl", '[1,"a"]\n\n[2,"b"]\n'],
    ["jsonl", '[\n  {"n":1,"s":"a"},\n  {"n":2,"s":"b"}\n]'],
  ])("%s reads %j", async (kind, text) => {
    expect(await facts(text, kind, 2)).toEqual(['u(1,"a").', 'u(2,"b").']);
  });

  test("keeps every digit, nests values, and reads a missing key as a null", async () => {
    const text = '[{"id":9007199254740993,"v":[1.0,{"k":true}]},{"id":1,"v":null},{"id":2}]';
    expect(await facts(text, "json", 2)).toEqual(["u(1,z1).", "u(2,z2).", 'u(9007199254740993,[1.0,struct("k",#T)]).']);
  });

  test.each([
    ['[{"a":1},\n{"a":2},]', "t.json:2:9", "no comma after the last"],
    ['[{"a":1},\n{"a":"x}]', "t.json:2:6", "not closed"],
    ['[{"a":1},\n{"a":2}', "t.json:2:8", "the text ends"],
    ['[{"a":1},\n[2]]', "t.json:2", "unlike the first"],
    ['[{"a":1},\n{"a":"x"}]', "t.json:2", "not a 64-bit integer"],
  ])("refuses %j", async (text, place, phrase) => {
    expect(await attempt(text, "json", 1, mapping("a:int"))).toMatchObject(dataError(place, phrase));
  });

  test("is written as objects, named by the head's variables", async () => {
    const text = await written('s(1,["a"]). t(Id,Tags) :- s(Id,Tags).', "json", "t.json");
    expect(JSON.parse(String(text))).toEqual([{ Id: 1, Tags: ["a"] }]);
  });
});

describe("Excel", () => {
  const { facts, attempt } = reader("t.xlsx");
  const due = { value: new Date("2024-03-14"), format: "dd/mm/yyyy" };
  const workbook = () =>
    writeExcelFile([
      { sheet: "Notes", data: [["See the next sheet"]] },
      { sheet: "Fees", data: [[null, "Fees"], [], [null, "code", "fee", "due"], [null, "007", 2.5, due]] },
    ]).toBuffer();
  const COLUMNS = mapping("code:string", "fee:double", "due:date");

  test.each(["sheet='fees'", "sheet=2"])("finds the table below a title, in %s", async (option) => {
    const expected = ['u("007",2.5,2024-03-14).'];
    expect(await facts(await workbook(), `excel ${option}`, 3, COLUMNS)).toEqual(expected);
    expect(await facts(await workbook(), `excel ${option}, useHeaders=true`, 3)).toEqual(expected);
  });

  test("names the sheets when the wrong one is read", async () => {
    expect(await attempt(await workbook(), "excel", 3)).toMatchObject(dataError("sheet=", '"Fees"'));
    expect(await attempt(await workbook(), "excel sheet='Fee'", 3)).toMatchObject(dataError('did you mean "Fees"'));
    expect(await attempt("a,b", "excel", 2)).toMatchObject(dataError("not a whole .xlsx"));
  });

  test("a formula's error is not taken for an empty cell", async () => {
    const parts = unzipSync(await workbook());
    const part = "xl/worksheets/sheet2.xml";
    parts[part] = strToU8(strFromU8(parts[part]).replace(/<c r="C4".*?<\/c>/, '<c r="C4" t="e"><v>#N/A</v></c>'));
    const broken = zipSync(parts);
    expect(await attempt(broken, "excel sheet=2", 3, COLUMNS)).toMatchObject(dataError("t.xlsx:4:", '"#N/A"'));
    expect(await facts(broken, "excel sheet=2, nullString='#N/A'", 3, COLUMNS)).toEqual(['u("007",z1,2024-03-14).']);
  });

  test("text is never written as a formula", async () => {
    const parts = unzipSync(await written('t("=SUM(A1:A9)").', "excel", "t.xlsx"));
    expect(strFromU8(parts["xl/worksheets/sheet1.xml"])).toContain("=SUM(A1:A9)");
    expect(strFromU8(parts["xl/worksheets/sheet1.xml"])).not.toMatch(/<f[ >]/);
  });

  test("two predicates may be two sheets of one workbook", async () => {
    const workingDirectory = folderWith();
    const sheet = (name: string) => `@output("${name}"). @bind("${name}","excel sheet='${name}'",".","t.xlsx").`;
    await printed(`a(1). b(2). ${sheet("a")} ${sheet("b")}`, { workingDirectory });
    expect(await printed(showing("excel sheet='b'", "t.xlsx", 1), { workingDirectory })).toEqual(["u(2)."]);
  });
});

describe("RDF", () => {
  const { facts, attempt } = reader("t.ttl");
  const TURTLE = '@prefix e: <urn:e:> .\ne:a e:age 42 ; e:name "Zoë", "Zoé"@fr ; e:knows [ e:tall true ] .\n';
  const TRIPLES = [
    'u("urn:e:a","urn:e:age",42).',
    'u("urn:e:a","urn:e:knows",z1).',
    'u("urn:e:a","urn:e:name","""Zoé""@fr").',
    'u("urn:e:a","urn:e:name","Zoë").',
    'u(z1,"urn:e:tall",#T).',
  ];

  test("reads Turtle, with a blank node as one null", async () => {
    expect(await facts(TURTLE, "rdf", 3)).toEqual(TRIPLES);
  });

  test.each(["out.nt", "out.ttl.gz"])("what is written to %s reads back the same", async (file) => {
    const workingDirectory = folderWith({ "t.ttl": TURTLE });
    await printed(showing("rdf", "t.ttl", 3, `@bind("u","rdf",".","${file}").`), { workingDirectory });
    expect(await printed(showing("rdf", file, 3), { workingDirectory })).toEqual(TRIPLES);
  });

  test("values keep their types, and text cannot end its triple", async () => {
    const values = ["9223372036854775807", "2.0", "2024-02-29 10:00:00", '"x"" .\n<urn:y> <urn:z> ""y"'];
    const text = await written(values.map((value) => `t("urn:s","urn:p",${value}).`).join(" "), "rdf", "t.nt");
    const read = (await facts(text, "rdf", 3)).join("\n");
    for (const value of values) expect(read).toContain(`u("urn:s","urn:p",${value}).`);
    expect(String(text).trimEnd().split("\n")).toHaveLength(values.length);
  });

  test("refuses bad syntax with its line, and a subject that is no IRI", async () => {
    expect(await attempt(`${TURTLE}e:a x:b 1 .`, "rdf", 3)).toMatchObject(dataError("t.ttl:3", "prefix"));
    const program = 't("a b","urn:p",1). @output("t"). @bind("t","rdf",".","t.nt").';
    expect(await run(program, { files: {} })).toMatchObject(dataError("is no IRI"));
  });
});

describe("Parquet", () => {
  const { facts, attempt } = reader("t.parquet");

  async function parquetOf(query: string) {
    const path = join(folderWith(), "made.parquet");
    const instance = await DuckDBInstance.create();
    await (await instance.connect()).run(`copy (${query}) to '${path}'`);
    instance.closeSync();
    return readFileSync(path);
  }

  test("reads the types of another writer", async () => {
    const file = await parquetOf(`select 1::tinyint, 0.1::float, 2.50::decimal(5,2), [1, null], {k: 'v'},
      timestamptz '2024-01-01 01:00:00+01'`);
    expect(await facts(file, "parquet", 6)).toEqual(['u(1,0.1,2.5,[1,z1],struct("k","v"),2024-01-01).']);
  });

  test("refuses an integer that is too wide, and a file that is cut short", async () => {
    const file = await parquetOf("select 18446744073709551615::ubigint as n");
    expect(await attempt(file, "parquet", 1)).toMatchObject(dataError("t.parquet:1:1", "64 bits"));
    expect(await attempt(file.subarray(0, 40), "parquet", 1)).toMatchObject(dataError("not a whole Parquet file"));
  });

  test("appends only what fits the file's types", async () => {
    const workingDirectory = folderWith();
    writeFileSync(join(workingDirectory, "t.parquet"), await parquetOf("select 1::tinyint as n"));
    const append = (fact: string) =>
      run(`${fact} @output("t"). @bind("t","parquet saveMode=append",".","t.parquet").`, { workingDirectory });
    expect(await append("t(300).")).toMatchObject(dataError("does not fit the TINYINT"));
    await append("t(2).");
    expect(await printed(showing("parquet", "t.parquet", 1), { workingDirectory })).toEqual(["u(1).", "u(2)."]);
  });
});

test("JSON rows inside an object are refused with the way to reach them, and that way works", async () => {
  const content = '{"data":[{"a":1,"b":2}]}';
  expect(await reader("t.json").attempt(content, "json", 2)).toMatchObject(dataError('under "data"', "root='data'"));
  const program = `@bind("t","json",".","t.json"). @output("u").
    u(A) :- t(Rows), Row = collections:explode(Rows), A = struct:get("a",Row).`;
  expect(await printed(program, { files: { "t.json": content } })).toEqual(["u(1)."]);
});
