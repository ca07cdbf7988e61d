import { describe, expect, test } from "vitest";
import { printed, run } from "../../support/run.js";
import { dataError, mapping, reader, showing } from "./helpers.js";
import { rowsOf, workbookOf } from "./workbooks.js";

const { facts, attempt } = reader("t.csv");
const told = (phrase: string) => ({ exitCode: 0, stderr: expect.stringContaining(phrase) });

describe("thousands", () => {
  test.each([
    [".", "1.200;1.234.567,5"],
    [",", "1,200;12,34,567.5"],
    [" ", "1\u00a0200;1 234 567,5"],
    ["''", "1'200;1’234’567.5"],
  ])("are parted by %j", async (mark, row) => {
    for (const columns of ["", mapping(":int", ":double")]) {
      const result = await attempt(row, `csv delimiter=';', thousands='${mark}'`, 2, columns);
      expect(result).toMatchObject({ stdout: "u(1200,1234567.5).\n", stderr: "" });
    }
  });

  test.each([
    ["a;1.200\nb;12.500", "", "thousands='.'"],
    ["a;1,200\nb;12,500", "", "thousands=','"],
    ["a,1.200\nb,800", "", "thousands='.'"],
    ["a,1.000\nb,12.000", mapping(":string", ":int"), "thousands='.'"],
    ['a,"1,200"\nb,"12,500"\nc,800', "", "thousands=','"],
    ["a,1 200\nb,12 500", "", "thousands=' '"],
    ['a,"1,5"\nb,"2,25"', "", "decimal=','"],
  ])("in %j are never misread in silence", async (content, columns, option) => {
    expect(await attempt(content, "csv", 2, columns)).toMatchObject(told(option));
  });

  test.each(["a,1.200\nb,2.345", "a;1.200\nb;0.5", "a;1,200\nb;2,5", "a,10.200.100.101\nb,192.168.100.200"])(
    "%j leaves no doubt",
    async (content) => expect((await attempt(content, "csv", 2)).stderr).toBe(""),
  );

  test("in a column of integers name their option", async () => {
    expect(await attempt("1.200", "csv", 1, mapping(":int"))).toMatchObject(dataError("thousands='.'"));
  });
});

test("each nullString counts, and in quotes too where the column is not text", async () => {
  const content = `${'"x","1"\n'.repeat(1200)}"n/a","-99"\n..,".."\n`;
  const source = "csv nullString='n/a', nullString='..', nullString='-99'";
  for (const columns of ["", mapping(":string", ":int")]) {
    const found = await facts(content, source, 2, columns);
    expect(found.map((fact) => fact.replace(/z\d/g, "z"))).toEqual(['u("n/a",z).', 'u("x",1).', "u(z,z)."]);
  }
});

test("a two-digit year in the future is told of, and plain dates are read beside dateFormat", async () => {
  for (const columns of ["", mapping(":date")]) {
    const source = "csv dateFormat='dd/MM/yy'";
    expect(await attempt("14/03/99", source, 1, columns)).toMatchObject(told("2099-03-14, which is in the future"));
    const past = await attempt("14/03/24\n2023-01-02", source, 1, columns);
    expect(past).toMatchObject({ stdout: "u(2023-01-02).\nu(2024-03-14).\n", stderr: "" });
  }
});

test.each([
  ['"1.1"\n"1.10"', true],
  ["0.1\n0.10000000000000000001", true],
  ["1.1\n1.10", false],
])("the cells %j become one value, which is told of: %s", async (content, isTold) => {
  expect((await attempt(content, "csv", 1)).diagnostics.map(({ code }) => code)).toEqual(
    isTold ? ["merged-values"] : [],
  );
});

describe("JSON", () => {
  const json = reader("t.json");

  test("whole numbers are doubles beside a fraction, also one in another part, and nothing else is retyped", async () => {
    const files = { "a.jsonl": '[5,1,"7"]', "b.jsonl": "[2.5,2,8]" };
    expect(await printed(showing("jsonl", "*.jsonl", 3), { files })).toEqual(["u(2.5,2,8).", 'u(5.0,1,"7").']);
    expect(await json.attempt("[[9007199254740993],[0.5]]", "json", 1)).toMatchObject(told("stays an integer"));
  });

  test("such a column is told of where it meets integers, and a CSV column follows it", async () => {
    const files = { "t.json": "[[5],[2.5]]", "c.csv": "5" };
    const program = (rule: string) =>
      `@bind("t","json",".","t.json"). @bind("c","csv",".","c.csv"). ${rule} @output("u").`;
    expect(await run(program("u :- t(5)."), { files })).toMatchObject(told("never matches the integers"));
    expect(await run(program("u(X) :- t(X), c(X)."), { files })).toMatchObject({ stdout: "u(5.0).\n", stderr: "" });
  });

  test("objects are read by key across part files", async () => {
    const files = { "1.jsonl": '{"from":1,"to":2}', "2.jsonl": '{"to":4,"From":3}', "3.jsonl": '{"to":6}' };
    const result = await run(showing("jsonl", "*.jsonl", 2), { files });
    expect(result).toMatchObject({ stdout: "u(1,2).\nu(3,4).\nu(z1,6).\n", stderr: "" });
  });

  test("a new key before a known one names @mapping", async () => {
    const content = '[{"a":1,"c":3},{"a":4,"b":5,"c":6}]';
    expect(await json.attempt(content, "json", 3)).toMatchObject({
      ...told("@mapping"),
      stdout: "u(1,3,z1).\nu(4,6,5).\n",
    });
    expect((await json.attempt(content, "json", 3, mapping("a:int", "b:int", "c:int"))).stderr).toBe("");
  });

  test("arrays may have a header, and rows of either kind a total", async () => {
    const arrays = '[["k","n"],["a",1],["b","-"],["Total",1]]';
    expect(await json.facts(arrays, "json useHeaders=true, skipFooter=1, nullString='-'", 2)).toEqual([
      'u("a",1).',
      'u("b",z1).',
    ]);
    expect(await json.attempt(arrays, "json nullString='-'", 2)).toMatchObject(told("useHeaders"));
    expect(await json.attempt('[{"k":"a","n":1},{"k":"Total","n":1}]', "json", 2)).toMatchObject(told("skipFooter=1"));
  });
});

describe("before an aggregate", () => {
  const codes = async (content: string, rules: string) => {
    const { diagnostics } = await run(`@bind("t","csv",".","t.csv"). ${rules} @output("u").`, {
      files: { "t.csv": content },
    });
    return diagnostics.map(({ code }) => code);
  };

  test.each([
    ["u(A,S) :- t(A,V), S = msum(V).", true],
    ["big(A,W) :- t(A,V), V > 1, W = V * 2. u(N) :- big(_,_), N = mcount().", true],
    ["u(A,S) :- t(A,V), S = mmax(V).", false],
    ["u(S) :- t(A,V), S = msum(V,<A>).", false],
    ["a(A) :- t(A,_). u(N) :- a(_), N = mcount().", false],
    ["r(A,V) :- t(A,V). r(A,W) :- r(A,V), r(_,W). u(N) :- r(_,_), N = mcount().", false],
  ])("equal rows and %s: a warning is %s", async (rules, isTold) => {
    expect(await codes("a,5\na,5\n", rules)).toEqual(isTold ? ["repeated-rows"] : []);
    expect(await codes("a,5\na,6\n", rules)).toEqual([]);
  });

  test.each([
    ["u(K,N) :- t(_,K), N = mcount().", true],
    ["c(K,I) :- t(I,K). u(K,M) :- c(K,I), M = mmax(I).", true],
    ["u(K,N) :- t(_,K), is_not_null(K), N = mcount().", false],
    ["u(Key,N) :- t(_,K), Key = coalesce(K,0), N = mcount().", false],
    ["u(I,S) :- t(I,K), S = msum(K).", false],
  ])("missing values and %s: a warning is %s", async (rules, isTold) => {
    expect(await codes("1,\n2,\n3,7\n", rules)).toEqual(isTold ? ["missing-group"] : []);
  });
});

describe("folders such as year=2019", () => {
  const files = {
    "t/year=2018/town=New%20Ross/part-0.csv": "n\n1\n",
    "t/year=2019/town=__HIVE_DEFAULT_PARTITION__/a.csv": "n\n2\n",
    "t/notes/b.csv": "n\n3\n",
  };
  const read = (path: string, arity: number, more?: string) =>
    printed(showing("csv useHeaders=true", path, arity, more), { files });

  test("are the last columns of their files", async () => {
    expect(await read("t", 3)).toEqual(['u(1,2018,"New Ross").', "u(2,2019,z1)."]);
    expect(await read("t/y*/*/*.csv", 2, mapping("year:string", "n:int"))).toEqual(['u("2018",1).', 'u("2019",2).']);
  });

  test("are no columns where the binding names them", async () => {
    expect(await read("t/year=2018", 2)).toEqual(['u(1,"New Ross").']);
  });

  test("leave nulls and paths in JSON as they are", async () => {
    const program = showing("jsonl", "t", 2, mapping("a.b:any", "year:int"));
    expect(await printed(program, { files: { "t/year=2018/a.jsonl": '{"a":{"b":[null]}}' } })).toEqual([
      "u([z1],2018).",
    ]);
  });

  test("work for Parquet, which reads only the columns that are used", async () => {
    const write = 'p(1,5). @output("p"). @bind("p","parquet","t/year=2018","part-0.parquet").';
    const { folder: workingDirectory } = await run(write, { files: {} });
    const program = '@bind("t","parquet",".","t"). u(Y,N) :- t(_,N,Y). @output("u").';
    expect(await printed(program, { workingDirectory })).toEqual(["u(2018,5)."]);
  });
});

test("text that a workbook or JSON has for numbers or dates stays text, with a warning unless it is declared", async () => {
  const sheet = (more?: string) =>
    reader("t.xlsx").attempt(workbookOf(rowsOf(["12", "007"], ["2.5", "1"])), "excel", 2, more);
  expect((await sheet()).diagnostics.map(({ code }) => code)).toEqual(["numbers-as-text"]);
  expect((await sheet(mapping(":string"))).stderr).toBe("");
  const { diagnostics } = await reader("t.json").attempt('[["12","2024-03-14","14/03/2024"]]', "json", 3);
  expect(diagnostics).toMatchObject([{ code: "dates-as-text", place: { column: 3 } }]);
});
