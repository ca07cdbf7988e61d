import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { printed, run } from "../../support/run.js";
import { dataError, mapping, reader, showing } from "./helpers.js";

const { facts, attempt } = reader("t.csv");

describe("a file as people save it", () => {
  const CLEAN = "name,fee,due\nZoë,1.5,2024-03-14\nRenée €,20.25,2023-12-01\n";
  const EUROPEAN = "name;fee;due\nZoë;1,5;2024-03-14\nRenée €;20,25;2023-12-01\n";
  const EXPECTED = ['u("Renée €",20.25,2023-12-01).', 'u("Zoë",1.5,2024-03-14).'];
  const COLUMNS = mapping("name:string", "fee:double", "due:date");

  test.each([
    ["clean", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16 with tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    ["UTF-16, big end first and unmarked", Buffer.from(CLEAN, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(CLEAN.replace("€", "\x80"), "latin1")],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["mixed line ends and no last one", CLEAN.replace("\n", "\r\n").trimEnd()],
    ["semicolons and decimal commas", EUROPEAN],
    ["a line that names the separator", `sep=|\n${CLEAN.replaceAll(",", "|")}`],
    ["blank rows", `\n${CLEAN.replaceAll("\n", "\n,,\n \n")}`],
    ["a title", `Fees, by member\n\n${CLEAN}`],
    ["a padded title", `Fees;;\n;;\n${EUROPEAN}`],
    ["spaces around cells", CLEAN.replaceAll(",", " , ")],
    ["tabs and no-break spaces around values", CLEAN.replace(/,([\d.]+),(.*)/g, ",\u00a0$1,$2\t")],
    ["quotes around every cell", CLEAN.replace(/[^,\n]+/g, ' "$&"')],
    ["empty columns at the end", CLEAN.replaceAll("\n", ",,\n")],
    ["gzip", gzipSync(CLEAN)],
  ])("gives the same facts with %s", async (_, content) => {
    expect(await facts(content, "csv useHeaders=true", 3)).toEqual(EXPECTED);
    expect(await attempt(content, "csv", 3, COLUMNS)).toMatchObject({ stdout: `${EXPECTED.join("\n")}\n`, stderr: "" });
  });

  test.each(["14/03/2024", "3/14/2024", "14.03.2024", "2024/03/14", "14 Mar 2024", '"March 14, 2024"'])(
    "reads %s in a column of dates",
    async (text) => expect(await facts(text, "csv", 1, mapping("due:date"))).toEqual(["u(2024-03-14)."]),
  );

  test("one date that shows the order settles the others, and else dateFormat must", async () => {
    const due = mapping("due:date");
    expect(await facts("01/02/2024\n13/02/2024", "csv", 1, due)).toEqual(["u(2024-02-01).", "u(2024-02-13)."]);
    expect(await attempt("01/02/2024", "csv", 1, due)).toMatchObject(dataError("t.csv:1:1", "dateFormat="));
    expect(await attempt("13/02/2024\n02/13/2024", "csv", 1, due)).toMatchObject(dataError("t.csv:2:1", "other way"));
    expect(await facts("01/02/24", "csv dateFormat='MM/dd/yy'", 1)).toEqual(["u(2024-01-02)."]);
  });

  test("a mark that could group thousands needs the option decimal", async () => {
    expect(await attempt("a;1.234\nb;2,5", "csv", 2)).toMatchObject(dataError("t.csv:1:2", "decimal="));
    expect(await facts("a;1.234\nb;2,5", "csv decimal=','", 2)).toEqual(['u("a",1234.0).', 'u("b",2.5).']);
    expect(await facts('"1,234,567.5"', "csv", 1, mapping("n:double"))).toEqual(["u(1234567.5)."]);
  });

  test("a row that only looks like a header is data, with a warning", async () => {
    const { stdout, stderr } = await attempt("id\n1\n", "csv", 1);
    expect(stdout).toBe('u("1").\nu("id").\n');
    expect(stderr).toMatch(/t\.csv:1: warning.*useHeaders=true/s);
  });
});

describe("types", () => {
  test.each([
    ["1\n-2", ["-2", "1"]],
    ["1\n2.5", ["1.0", "2.5"]],
    ["007\n12", ['"007"', '"12"']],
    ["+39\n12", ['"+39"', '"12"']],
    ["TRUE\nfalse", ["#F", "#T"]],
    ["9223372036854775808\n1", ['"1"', '"9223372036854775808"']],
    ['1\n""\n\\N', ["1", "z1", "z2"]],
    ['a\n""\n"\\N"', ['""', '"\\N"', '"a"']],
  ])("of the column %j", async (content, values) => {
    expect(await facts(content, "csv useHeaders=false", 1)).toEqual(values.map((value) => `u(${value}).`));
  });

  test("joined columns get one type, and a stray word beside a comparison is named", async () => {
    const files = { "a.csv": "1\n2\n", "b.csv": "2\n3\nn/a\n" };
    const bind = (options = "") =>
      `@bind("a","csv",".","a.csv"). @bind("b","csv ${options}",".","b.csv"). @output("u").`;
    expect(await printed(`${bind()} u(X) :- a(X), b(X).`, { files })).toEqual(['u("2").']);
    const compared = "u(X) :- a(X), b(X), X > 1.";
    expect(await run(bind() + compared, { files })).toMatchObject(dataError("b.csv:3:1", '"n/a"', "nullString"));
    expect(await printed(bind("nullString='n/a'") + compared, { files })).toEqual(["u(2)."]);
  });

  test("dates in another spelling that meet a date name the option to set", async () => {
    const late = 'late(D) :- t(D), D > 2024-01-01. @output("late").';
    expect(await attempt("14/03/2024", "csv", 1, late)).toMatchObject(dataError("t.csv:1:1", "dateFormat="));
  });

  test("such dates give one warning, unless the rules take them for text and do not order them", async () => {
    const codes = async (rule: string, source = "csv") =>
      (await attempt("14/03/2024\n02/11/2024", source, 1, `${rule} @output("p").`)).diagnostics.map(({ code }) => code);
    const asText = 'starts_with(A,"1")';
    for (const rule of ["p(A) :- t(A).", "p(Last) :- t(D), Last = mmax(D)."]) {
      expect(await codes(rule)).toEqual(["dates-as-text"]);
      expect(await codes(rule, "csv dateFormat='dd/MM/yyyy'")).toEqual([]);
    }
    expect(await codes(`p(A,B) :- t(A), t(B), ${asText}, A < B.`)).toEqual(["dates-as-text"]);
    expect(await codes(`p(A) :- t(A), ${asText}.`)).toEqual([]);
  });
});

describe("columns", () => {
  const WIDE = "id,Name,age\n1,Ann,30\n";

  test("are picked by name, by position, or with selectedColumns", async () => {
    const picked = (options: string, more?: string) => facts(WIDE, `csv useHeaders=true ${options}`, 2, more);
    expect(await picked("", mapping("AGE:int", "name:string"))).toEqual(['u(30,"Ann").']);
    expect(await picked("", mapping("x:string", "y:string"))).toEqual(['u("1","Ann").']);
    expect(await picked("selectedColumns=[1:2]")).toEqual(['u("Ann",30).']);
    expect(await picked("selectedColumns=['age';0]")).toEqual(["u(30,1)."]);
  });

  test("that nobody picked are a warning, and a missing one is an error", async () => {
    expect((await attempt(WIDE, "csv header=TRUE", 1)).stderr).toContain("the others are not read");
    const misspelled = await attempt(WIDE, "csv header=true", 2, mapping("age:int", "nme:string"));
    expect(misspelled).toMatchObject(dataError("main.vada:1:1", 'did you mean "Name"'));
  });

  test.each(["id", "key"])(
    "go by position, with a warning, where a name is lacking and %s is in place",
    async (name) => {
      const { stdout, stderr } = await attempt(WIDE, "csv header=true", 2, mapping(`${name}:int`, "town:string"));
      expect(stdout).toBe('u(1,"Ann").\n');
      expect(stderr).toMatch(/by position.*"id", "Name", "age".*"town"/s);
    },
  );

  test("may be parted by anything", async () => {
    expect(await facts("a::1~b::2", "csv delimiter='::', recordSeparator='~'", 2)).toEqual(['u("a",1).', 'u("b",2).']);
    expect(await facts('"a\t1', "csv delimiter='\\t', quoteMode=NONE", 2)).toEqual(['u("""a",1).']);
  });
});

describe("bad data is named by file, line and column", () => {
  // Enough rows for the fault to lie in a later chunk of the file.
  const MANY = 30_000;

  describe.each([2, MANY])("after %i rows", (count) => {
    const good = `"two\nlines",1\n${"some text,22\n".repeat(count - 1)}`;
    const at = `t.csv:${count + 2}`;

    test.each([
      ["c\nd,4\n", `${at}:2`, "1 field"],
      ["c,3,x\nd,4\n", `${at}:3`, "3 fields"],
      ['c,"3\nd,4\n', `${at}:2`, "never closed"],
      ['"c"x,3\nd,4\n', `${at}:1`, "follows a closing quote"],
      ["c,3.5\nd,4\n", `${at}:2`, "not a 64-bit integer"],
      ["c,n/a\nd,4\n", `${at}:2`, "nullString"],
    ])("%j", async (bad, place, phrase) => {
      const result = await attempt(good + bad, "csv", 2, mapping("k:string", "n:int"));
      expect(result).toMatchObject(dataError(place, phrase, "main.vada:1:1"));
    });

    test("a byte that is not UTF-8", async () => {
      const bytes = Buffer.concat([Buffer.from(`\ufeff${good}`), Buffer.from("caf\xe9,1\n", "latin1")]);
      expect(await attempt(bytes, "csv", 2)).toMatchObject(dataError(`${at}:`, "encoding="));
    });
  });

  test.each([
    [gzipSync("a\nb\n").subarray(0, 14), "cut short"],
    [Buffer.from("PK\x03\x04 and so on"), "bind a workbook as excel"],
  ])("a file that is no text (%#)", async (content, phrase) => {
    expect(await attempt(content, "csv", 1)).toMatchObject(dataError("t.csv", phrase));
  });
});

test("a program is decoded as a data file is", async () => {
  const text = 'city("Köln €").\r\n@output("city").\r\n';
  const encoded = [`\ufeff${text}`, Buffer.from(text, "utf16le"), Buffer.from(text.replace("€", "\x80"), "latin1")];
  for (const content of encoded) {
    const options = { entries: [{ path: "main.vada" }], files: { "main.vada": content } };
    expect(await printed("", options)).toEqual(['city("Köln €").']);
  }
});

test("an unknown kind or option lists the known ones", async () => {
  expect(await run(showing("cvs", "t.csv", 1))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/parquet/),
  });
  expect(await run(showing("csv headr=true", "t.csv", 1))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/did you mean header\?.*delimiter/),
  });
});

test.each([
  ["20121", 'starts_with(V,"20"), R = V', '"20121"'],
  ["2024-03-14", "R = substring(V,0,4)", '"2024"'],
  ["20240314", 'R = as_date(V,"yyyyMMdd")', "2024-03-14"],
  ["2024-03-14", "as_date(V) == V, R = V", "2024-03-14"],
  ["7", 'concat(V,"") != "", R = V', "7"],
])("the untyped cell %s suits %s", async (cell, body, result) => {
  const program = `@bind("t","csv",".","t.csv"). r(R) :- t(V), ${body}. @output("r").`;
  expect(await run(program, { files: { "t.csv": cell } })).toMatchObject({ stdout: `r(${result}).\n`, stderr: "" });
});

test("mappings may describe all of a wider file, and need no names", async () => {
  const wanted = { stdout: 'u("1").\n', stderr: "" };
  expect(await attempt("b,a\n2,1", "csv", 1, mapping("a:string", "b:int"))).toMatchObject(wanted);
  expect(await attempt("1,", "csv", 1, mapping(":string"))).toMatchObject(wanted);
});

test.each([
  ["day", mapping("d:date"), "useHeaders"],
  ["31/01/24", mapping("d:date"), "dateFormat"],
  ["1.5", mapping("n:int"), "another type"],
  ['"1,234.50"\n2.5', "", "thousands"],
])("the hint for %j fits the cell", async (content, columns, hint) => {
  expect((await attempt(content, "csv", 1, columns)).diagnostics[0].hint).toContain(hint);
});

test.each([
  'tags("1;x"). r(X) :- tags(S), X = collections:explode(split(S,";")), t(X).',
  'ids(["1"]). r(X) :- ids(L), t(X), X in L.',
  'r(X) :- t(X), collections:contains(["1"],X).',
  'r(X) :- t(X), X = if(#T,"1","x").',
  "r(X) :- stray(S), t(X), X = coalesce(S).",
  "all(S) :- stray(X), S = set(X). r(X) :- all(S), t(X), X in S.",
  "one(1). r(X) :- one(N), t(X), X = as_json(N).",
  "best(B) :- stray(X), B = argmin(X,X). r(X) :- best(X), t(X).",
  "edge(X,X) :- stray(X). tc(X,Y) :- #TC(edge). r(X) :- tc(X,_), t(X).",
])("a column of numbers is read as the text that it meets in %s", async (rules) => {
  const program = `@bind("t","csv",".","t.csv"). @bind("stray","csv",".","s.csv"). ${rules} @output("r").`;
  expect(await printed(program, { files: { "t.csv": "1\n2", "s.csv": "1\nx" } })).toEqual(['r("1").']);
});

test("a column of integers stays one where it is mixed with the results of a function", async () => {
  const rules = `v(X) :- t(X). v(math:sqrt(9)). least(mmin(X)) :- v(X). r(X) :- least(X), v(X).`;
  const program = `@bind("t","csv",".","t.csv"). ${rules} @output("r").`;
  expect(await printed(program, { files: { "t.csv": "1\n2" } })).toEqual(["r(1)."]);
});

test("a stray word is an error where a rule compares its column with a function's number", async () => {
  const program = `@bind("t","csv",".","t.csv"). r(X) :- t(X), X == string_length("a"). @output("r").`;
  const wanted = { exitCode: 4, stderr: expect.stringContaining("n/a") };
  expect(await run(program, { files: { "t.csv": "1\nn/a" } })).toMatchObject(wanted);
});

test.each([
  ["yes", "#T", "text, and so never matches the booleans"],
  ["1", "#T", "numbers, and so never matches the booleans"],
  ["2024-01-01", "2024", "dates, and so never matches the numbers"],
])("the cell %s cannot match %s, and a warning says so", async (cell, constant, message) => {
  const program = `@bind("t","csv",".","t.csv"). r :- t(${constant}). @output("r").`;
  const wanted = { exitCode: 0, stdout: "", stderr: expect.stringContaining(message) };
  expect(await run(program, { files: { "t.csv": cell } })).toMatchObject(wanted);
});

test("a time with microseconds is cut to milliseconds, as one from a database is", async () => {
  const cells = "2024-03-14T09:30:00.123999+02:00\n2024-03-15 09:30:00.000001\n";
  expect(await facts(cells, "csv", 1, mapping("at:date"))).toEqual([
    "u(2024-03-14 07:30:00.123).",
    "u(2024-03-15 09:30:00).",
  ]);
});

describe("a list of strings", () => {
  const model = `@model("t","['tags:[string]']").`;
  const quoted = (cell: string) => `"${cell.replaceAll('"', '""')}"\n`;

  test.for([
    ["[a, New York]", '["a","New York"]'],
    [`['a, b', "it's", '']`, `["a, b","it's",""]`],
    ["{b,007}", '["007","b"]'],
  ])("may be written %s", async ([cell, list]) => {
    expect(await facts(quoted(cell), "csv", 1, model)).toEqual([`u(${list}).`]);
  });

  test.for(["a, b", "[a,,b]", "[a, [b]]", "['a", "['a\\n']"])("is not %s", async (cell) => {
    expect(await attempt(quoted(cell), "csv", 1, model)).toMatchObject(dataError("is not a list"));
  });
});

test("columns in another order than the model or an earlier source names them give a warning", async () => {
  const files = { "t1.csv": "from,to\n1,2\n", "t2.csv": "To,From\n4,3\n", "t3.csv": "a,b\n5,6\n" };
  const warnings = async (file: string, more?: string) =>
    (await run(showing("csv useHeaders=true", file, 2, more), { files })).diagnostics.map(({ message }) => message);
  expect(await warnings("t*.csv")).toEqual(['column 1 of t is "from" in t1.csv, and gets "To" from t2.csv']);
  expect(await warnings("t[12].csv", mapping("from:int", "to:int"))).toEqual([]);
  const model = `@model("t","['from:int','to:int']").`;
  expect(await warnings("t2.csv", model)).toEqual(['column 1 of t is "from" in its @model, and gets "To" from t2.csv']);
  expect(await warnings("t[13].csv", model)).toEqual([]);
});
