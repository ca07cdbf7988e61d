import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../support/folder.js";
import { printed, run } from "../support/run.js";

const LONG = "123456789012345678901234.56789";
const AMOUNTS = ["-0.00001", "1.1", "120", LONG];

const bound = (name: string, kind: string, file: string, type: string) =>
  `@bind("${name}","${kind}",".","${file}"). @model("${name}","['id:string','of:string','amount:${type}']").`;
const reading = (kind: string, file: string, type: string) =>
  `${bound("p", kind, file, type)} q(A) :- p(_,_,A). @output("q").`;
const facts = (amounts: readonly string[]) => amounts.map((amount) => `p("a:x","a:y",${amount}m).`).join(" ");
const answers = (amounts: readonly string[]) => amounts.map((amount) => `q(${amount}m).`);

describe.each([
  ["csv", "p.csv"],
  ["csv delimiter=';', decimal=','", "p.csv"],
  ["json", "p.json"],
  ["jsonl", "p.jsonl"],
  ["excel", "p.xlsx"],
  ["parquet", "p.parquet"],
  ["rdf", "p.nt"],
])("%s", (kind, file) => {
  it.each(["decimal", "decimal(30,5)"])("keeps every digit of a %s, and merges equal ones", async (type) => {
    const options = { workingDirectory: folderWith({}) };
    const merging = `${kind}${kind.includes(" ") ? "," : ""} saveMode=merge`;
    await printed(`${facts(AMOUNTS)} ${bound("p", kind, file, type)} @output("p").`, options);
    await printed(`${facts([LONG, "7"])} ${bound("p", merging, file, type)} @output("p").`, options);
    expect(await printed(reading(kind, file, type), options)).toEqual(answers(AMOUNTS.toSpliced(2, 0, "7")));
    const count = `@bind("p","${kind}${kind.includes(" ") ? "," : ""} rowNumber=true",".","${file}").
      @mapping("p",2,"","decimal"). n(N) :- p(_,_,_,_), N = mcount(). @output("n").`;
    expect(await printed(count, options)).toEqual(["n(5)."]);
  });
});

describe("a column with places", () => {
  const program = `@model("p","['a:decimal(9,2)','b:decimal','c:decimal(4,1)']"). p(1.1m,1.1m,1.1). p(0,50.0,-3). @output("p").`;

  it.each([
    ["facts", "p(0m,50m,-3m).\np(1.1m,1.1m,1.1m).\n"],
    ["csv", "0.00,50,-3.0\n1.10,1.1,1.1\n"],
    ["json", '{"p":[[0.00,50,-3.0],[1.10,1.1,1.1]]}\n'],
    ["table", "p (2 facts)\n   a    b     c\n----  ---  ----\n0.00   50  -3.0\n1.10  1.1   1.1\n"],
  ] as const)("is printed as %s", async (format, expected) => {
    expect((await run(program, { format })).stdout).toBe(expected);
  });

  it("is written to a file with them", async () => {
    const { folder } = await run(`${program} @bind("p","csv",".","p.csv").`, { files: {} });
    expect(readFileSync(join(folder, "p.csv"), "utf8")).toBe("0.00,50,-3.0\n1.10,1.1,1.1\n");
  });

  it.each(["1.005", "1000"])("does not take %s, from a file or for one", async (amount) => {
    const files = { "p.csv": `${"a,b,1.25\n".repeat(2000)}a,b,${amount}\na,b,1\n` };
    const read = await run(reading("csv", "p.csv", "decimal(5,2)"), { files });
    expect(read).toMatchObject({ exitCode: 4, stderr: expect.stringMatching(/p\.csv:2001.* is not a decimal\(5,2\)/) });
    const written = await run(`${facts([amount])} ${bound("p", "csv", "p.csv", "decimal(5,2)")} @output("p").`, {
      files,
    });
    expect(written).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(`${amount}m has more than`) });
  });
});

it("reads a cell of a long CSV file as it reads the same cell of a short one", async () => {
  const cells = [
    "-0",
    "007.50",
    "-.5",
    "5.",
    "+2.5",
    "1e-3",
    " 3 ",
    '"4.25"',
    "999999999999999",
    "0.123456789012345678",
  ];
  const read = (before: number) =>
    printed(reading("csv", "p.csv", "decimal"), {
      files: { "p.csv": [...new Array(before).fill("1.25"), ...cells, "1.25"].map((cell) => `a,b,${cell}\n`).join("") },
    });
  expect(await read(3000)).toEqual(await read(0));
});

it("reads as doubles the long numbers of the columns that are not declared decimal", async () => {
  const files = { "p.jsonl": `{"a":${LONG},"b":0.30000000000000004,"c":[${LONG}],"d":[0.1000000000000000001]}` };
  const text = `@bind("p","jsonl",".","p.jsonl"). @model("p","['a:decimal','b:any','c:[decimal]','d:any']").
    q(A,B,C,D) :- p(A,B,C,D). @output("q").`;
  expect(await printed(text, { files })).toEqual([`q(${LONG}m,0.30000000000000004,[${LONG}m],[0.1]).`]);
});

it("warns of a column of no declared type that is matched against decimals", async () => {
  const text = '@bind("u","csv",".","u.csv"). d(17.58m). q(N) :- u(N,X), d(X). @output("q").';
  expect((await run(text, { files: { "u.csv": "a,17.58\n" } })).stderr).toMatch(/warning: .*doubles.*decimals/);
});

it("sums more different amounts than a column's cache holds", async () => {
  const cents = Array.from({ length: 270_000 }, (_, at) => `${Math.floor(at / 100)}.${`${at % 100}`.padStart(2, "0")}`);
  const files = { "p.csv": `${cents.join("\n")}\n"0.5"\n1e-3\n7\n` };
  const text = '@bind("p","csv",".","p.csv"). @mapping("p",0,"","decimal"). q(S) :- p(A), S = msum(A). @output("q").';
  expect(await printed(text, { files })).toEqual(["q(364498650.001m)."]);
});

describe("a SQL body", () => {
  it.each([
    ["SELECT sum(p_1), sum(p_1 * 1.22), 1.5, sum(p_0 * 0.5) FROM p", "q(50m,61m,1.5,3.0)."],
    ["SELECT * FROM p WHERE p_1 = 0.01", "q(3,0.01m)."],
    ["SELECT 0.5 WHERE false UNION SELECT max(p_1) FROM p", "q(32.41m)."],
    ["WITH t AS (SELECT p_1 AS p_0 FROM p) SELECT min(p_0) FROM t", "q(0.01m)."],
    ["SELECT ${rate} * 2, 2.50, '${rate}'", 'q(0.2m,2.5,"0.1").'],
    ["SELECT max(p_0) * 1.10 FROM p", "q(3.3)."],
    ["SELECT sum(m_0) FROM m", "q(1.5m)."],
  ])("%s", async (sql, expected) => {
    const given = '@param("rate",0.1m). p(1,17.58m). p(2,32.41m). p(3,0.01m). m(1). m(0.5m).';
    expect(await printed(`${given} q() <- ${sql}.\n@output("q").`)).toEqual([expected]);
  });

  it("gives decimals to a head that declares them", async () => {
    const text = `@model("q","['a:decimal','b:any']"). q(A,B) <- SELECT ${LONG}, 1.5.\nr(A,B) :- q(A,B). @output("r").`;
    expect(await printed(text)).toEqual([`r(${LONG}m,1.5).`]);
  });
});
