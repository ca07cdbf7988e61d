import { describe, expect, test } from "vitest";
import { run } from "../../support/run.js";
import { dataError, mapping, reader, showing } from "./helpers.js";

const { facts, attempt } = reader("t.csv");
const HEADED = "csv useHeaders=true";
const BODY = "North,5\nSouth,7\n";
const FACTS = 'u("North",5).\nu("South",7).\n';
const COLUMNS = mapping("region:string", "n:int");

async function outcome(content: string, source: string, arity = 2, more?: string) {
  const { stdout, diagnostics } = await attempt(content, source, arity, more);
  return [stdout, ...diagnostics.map(({ code }) => code)];
}

describe("the header", () => {
  test.each([
    "Counts\n",
    "Counts,\n,\n",
    "Counts by region, 2024\n\n",
    "Counts, by region, in all years, rounded\n",
    "Exported,2024-03-14\nBy,Ann\n\n",
    "Table 3\nAll regions\n\nThousands,\n",
  ])("is found below %j", async (title) => {
    const content = `${title}region,n\n${BODY}`;
    expect(await outcome(content, HEADED)).toEqual([FACTS, "title-skipped"]);
    expect(await outcome(content, "csv", 2, COLUMNS)).toEqual([FACTS]);
    expect(await outcome(content, `${HEADED}, skipRows=${title.split("\n").length - 1}`)).toEqual([FACTS]);
  });

  test.each([",n", "region,", "region,2020"])("may be %j", async (header) => {
    expect(await outcome(`${header}\n${BODY}`, HEADED)).toEqual([FACTS]);
    expect(await outcome(`Counts of people,\n,\n${header}\n${BODY}`, HEADED)).toEqual([FACTS, "title-skipped"]);
  });

  test("with an unnamed column does not cost a first row of words", async () => {
    expect(await outcome("name,\nAda,x\nBo,y\n", HEADED)).toEqual(['u("Ada","x").\nu("Bo","y").\n']);
  });

  test.each(["#,n", "# of region,n"])("may be %j over words", async (header) => {
    expect(await outcome(`${header}\n${BODY}`, HEADED)).toEqual([FACTS]);
  });

  test("is not a row of data that happens to hold the mapped names", async () => {
    expect(await facts("x,y\na,b\n", "csv", 2, mapping("a:string", "b:string"))).toHaveLength(2);
  });

  test.each([
    [`Counts of people,\n,\n${BODY}`, "csv", "doubtful-title"],
    [`Counts,\n,\nregion,n\n${BODY}`, "csv", "undeclared-header"],
    ["region,2019,2020\nNorth,5,6\n", "csv", "undeclared-header"],
    ["Member list,\nname,town\nAda,Cork\n", HEADED, "doubtful-title"],
    ["height,weight\ncm,kg\n170,60\n180,75\n", HEADED, "second-header"],
    ["name,town\nAda,Cork\nname,town\nBo,Bray\n", HEADED, "second-header"],
  ])("%j is read as it stands, with a warning", async (content, source, code) => {
    expect(await outcome(content, source)).toContain(code);
  });

  test("skipRows counts lines, whatever is in them", async () => {
    expect(await outcome(`"open\r\n${"x".repeat(400_000)}\r\n${BODY}`, "csv skipRows=2")).toEqual([FACTS]);
    expect(await attempt("a\n\nNorth,5\nSouth\n", "csv skipRows=2", 2)).toMatchObject(dataError("t.csv:4:2"));
  });
});

// Enough rows for the quick way, and for the end to lie in another chunk than the start.
describe.each([0, 40_000])("after %i more rows", (count) => {
  const table = `region,n\n${BODY}${"South,7\n".repeat(count)}`;

  test.each([
    "\nSource: Office of Counts\n",
    ",\nSource: Office of Counts,\n",
    "Note: rounded, in part, by hand\n",
    "\nAll figures are provisional.\nAsk the office, or see its site\n",
    "(2 rows)\n",
    `,\nSource: Office,\n${",\n".repeat(200_000)}`,
  ])("the note %# is skipped with a warning", async (note) => {
    expect(await outcome(table + note, HEADED)).toEqual([FACTS, "footer-skipped"]);
  });

  test.each([`Total,${12 + count * 7}`, `All regions,${12 + count * 7}`, `,${12 + count * 7}`, "Note: rounded,"])(
    "%s stays a fact with a warning, until skipFooter decides",
    async (last) => {
      const [all, ...codes] = await outcome(table + last, HEADED);
      expect([all.split("\n").length - 1, codes]).toEqual([3, ["doubtful-footer"]]);
      expect(await outcome(table + last, `${HEADED}, skipFooter=0`)).toEqual([all]);
      expect(await outcome(table + last, `${HEADED}, skipFooter=1`)).toEqual([FACTS]);
    },
  );

  test.each(["Total Recall,3", "West,", "\nWest,", "#1,4", "#N/A,4"])("%j is plain data", async (last) => {
    expect(await outcome(table + last, HEADED)).toEqual([expect.stringMatching(/^(?:u.*\n){3}$/)]);
  });

  test("a last row that is cut short is an error", async () => {
    expect(await attempt(`${table}Isle of Man`, HEADED, 2)).toMatchObject(
      dataError(`t.csv:${count + 4}:2`, "skipFooter"),
    );
  });

  test.each(["# second run", "# from here on, by hand", "# padded,"])("%j between rows is skipped", async (line) => {
    const content = `${table}${line}\n${"South,7\n".repeat(count + 1)}`;
    expect(await outcome(content, HEADED)).toEqual([FACTS, "comment-skipped"]);
    expect(await outcome(content, `${HEADED}, comment='#'`)).toEqual([FACTS]);
  });
});

describe("comments", () => {
  test("above the table do not hide its delimiter or its header", async () => {
    const remarks = "# counts, by region\n".repeat(80);
    expect(await outcome(remarks + BODY.replaceAll(",", "\t"), "csv")).toEqual([FACTS, "comment-skipped"]);
    expect(await outcome(`${remarks}region,n\n${BODY}`, HEADED)).toEqual([FACTS, "comment-skipped"]);
    expect(await outcome(`# counts\n# region,n\n${BODY}`, HEADED)).toEqual([FACTS, "comment-skipped"]);
  });

  test("may hold quotes, and a quoted cell is none", async () => {
    const content = '% a,"b\nNorth,5\n"% x",6\n%"\n';
    expect(await facts(content, "csv comment='%'", 2)).toEqual(['u("% x",6).', 'u("North",5).']);
  });

  test("that fit a table of words are data, with a warning", async () => {
    const [all, ...codes] = await outcome("a,b\n# so, then\nc,d\ne,f\n", "csv");
    expect([all.includes("# so"), codes]).toEqual([true, ["doubtful-comment"]]);
    expect(await outcome("#f00,red\n#00f,blue\n", "csv")).toEqual(['u("#00f","blue").\nu("#f00","red").\n']);
  });
});

describe("quotes in TSV", () => {
  test("a cell with text after its closing quote is read as it stands", async () => {
    const content = '1\t"Odd Al" Young\n2\t"Untitled\n3\ta "b" c\n4\t"x\ty"\n';
    expect(await facts(content, "tsv", 2)).toEqual([
      'u(1,"""Odd Al"" Young").',
      'u(2,"""Untitled").',
      'u(3,"a ""b"" c").',
      'u(4,"x\ty").',
    ]);
  });

  test("a pair that swallows rows is told of", async () => {
    expect((await attempt('1\t"Untitled\n2\tsize 12"\n', "tsv", 2)).stderr).toContain("quoteMode=none");
  });
});

test("the end-of-file byte of DOS is no row", async () => {
  expect(await outcome(`${BODY}\x1a`, "csv")).toEqual([FACTS]);
});

test.each([
  ["skipRows=-1", "number from 0"],
  ["skipFooter=1, saveMode=append", "follow its footer"],
  ["thousands=',', decimal=','", "same mark"],
  ["dateFormat='dd/mm/yyyy HH:mm'", "MM for the month"],
  ["dateFormat='yyyy-MM-dd HH:MM'", "mm for minutes"],
  ["comment='#', comment='%'", "repeats"],
])("the options %s are refused", async (options, phrase) => {
  expect(await run(showing(`csv ${options}`, "t.csv", 1))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(phrase),
  });
});
