import { describe, expect, test } from "vitest";
import { dataError, mapping, reader } from "./helpers.js";
import { partsOf, rowsOf, workbookOf, zipped } from "./workbooks.js";

const { facts, attempt } = reader("t.xlsx");
const TABLE = rowsOf(["a", 1], ["b", 2]);
const CLEAN = { stdout: 'u("a",1).\nu("b",2).\n', stderr: "" };

describe("a workbook as another program writes it", () => {
  const changed = (change: (xml: string) => string) =>
    zipped(Object.fromEntries(Object.entries(partsOf(TABLE)).map(([name, xml]) => [name, change(xml)])));
  const renamed = (change: (name: string) => string) =>
    zipped(Object.fromEntries(Object.entries(partsOf(TABLE)).map(([name, xml]) => [change(name), xml])));

  test.each([
    ["parts outside xl/", workbookOf(TABLE, { folder: "" })],
    ["a chart on the first tab", workbookOf(TABLE, { before: [['name="Chart"', true]] })],
    ["no references", changed((xml) => xml.replace(/ r="\w+"/g, ""))],
    ["prefixes", changed((xml) => xml.replace(/<(\/?)(?=\w)/g, "<$1x:"))],
    ["indented XML", changed((xml) => xml.replace(/></g, ">\n  <"))],
    ["backslashes and capitals in names", renamed((name) => name.replaceAll("/", "\\").toUpperCase())],
  ])("is read with %s", async (_, workbook) => {
    expect(await attempt(workbook, "excel", 2)).toMatchObject(CLEAN);
  });

  test("text loses its runs, escapes and phonetic guide", async () => {
    const strings = [
      "<r><t>&#128512; A</t></r><r><t>&amp;B_x000D_</t></r><rPh><t>no</t></rPh>",
      "<t><![CDATA[<&amp;>]]></t>",
    ];
    const rows = rowsOf(['<c t="s"><v>0</v></c>', '<c t="s"><v>1</v></c>', '<c t="b"><v>1</v></c>']);
    expect(await facts(workbookOf(rows, { strings }), "excel", 3)).toEqual(['u("😀 A&B\r","<&amp;>",#T).']);
  });

  test("a stored number is not touched by the options for typed ones", async () => {
    const workbook = workbookOf(rowsOf([1.234], ["1.234,5"]));
    expect(await facts(workbook, "excel decimal=','", 1)).toEqual(["u(1.234).", "u(1234.5)."]);
    expect(await attempt(workbookOf(rowsOf(["<c><v>9007199254740993</v></c>"])), "excel", 1)).toMatchObject({
      stdout: "u(9007199254740993).\n",
    });
  });
});

describe("a number of days", () => {
  const read = (days: number, format: number | string, settings?: string) =>
    facts(workbookOf(rowsOf([`<c s="1"><v>${days}</v></c>`]), { formats: [format], settings }), "excel", 1);

  test.each([
    [45365, 14, "2024-03-14"],
    [45365.49999999999, 22, "2024-03-14 12:00:00"],
    [45365, "[$-409]d\\-mmm\\-yy;@", "2024-03-14"],
    [45365, 31, "2024-03-14"],
    [1, 14, "1900-01-01"],
    [59, 14, "1900-02-28"],
    [61, 14, "1900-03-01"],
    [0.3958333333333333, 20, '"09:30:00"'],
    [0.75, "h:mm AM/PM", '"18:00:00"'],
    [1.5, 46, '"36:00:00"'],
    [-0.25, "[h]:mm", '"-06:00:00"'],
    [61.5 / 86400, "mm:ss.0", '"00:01:01.5"'],
    [12, '0 "days"', "12"],
    [12, "[Red][>100]0.0\\m", "12"],
    [12, "General", "12"],
  ])("%d in the format %s is %s", async (days, format, value) => {
    expect(await read(days, format)).toEqual([`u(${value}).`]);
  });

  test("counts from 1904 where the workbook says so", async () => {
    expect(await read(43903, 14, '<workbookPr date1904="true"/>')).toEqual(["u(2024-03-14)."]);
  });
});

describe("what the cells do not say is told of", () => {
  const merges = (...ranges: string[]) => ({
    after: `<mergeCells>${ranges.map((range) => `<mergeCell ref="${range}"/>`).join("")}</mergeCells>`,
  });

  test("a label that is merged over rows holds for each, and a merged title stays one", async () => {
    const rows = rowsOf(["Towns"], [], ["region", "town"], ["North", "A"], ["", "B"], ["", "C"]);
    const result = await attempt(
      workbookOf(rows, merges("A1:B2", "A4:A5")),
      "excel",
      2,
      mapping("region:string", "town:string"),
    );
    expect(result).toMatchObject({ stdout: 'u("","C").\nu("North","A").\nu("North","B").\n', stderr: "" });
  });

  test.each([
    [rowsOf(["a", 5], ["b"]), merges("B1:B2"), "B2 is merged into B1"],
    [rowsOf(["a", 5], ["b"]), merges("A2:B2"), "B2 is merged into A2"],
    [rowsOf(["a", 5], ["b", "<c><f>B1*2</f><v/></c>"]), {}, "B2 has a formula with no saved result"],
    [rowsOf(["a", "<c><f>1+1</f><v>0</v></c>"]), { settings: '<calcPr fullCalcOnLoad="1"/>' }, "has the result 0"],
    [TABLE, { before: [['name="Old" state="hidden"', false]] as [string, boolean][] }, 'picks another: "Data"'],
    [rowsOf(...Array.from({ length: 250 }, (_, at) => ["a", at]), ["b", 1, "see me"]), {}, "C251 lies beside"],
  ])("%#", async (rows, parts, phrase) => {
    expect(await attempt(workbookOf(rows, parts), "excel", 2)).toMatchObject({
      exitCode: 0,
      stderr: expect.stringContaining(phrase),
    });
  });

  test("a formula that gives empty text is no fault", async () => {
    const rows = rowsOf(["a", '<c t="str"><f>""</f><v></v></c>'], ["b", "x"]);
    expect(await attempt(workbookOf(rows), "excel", 2)).toMatchObject({
      stdout: 'u("a","").\nu("b","x").\n',
      stderr: "",
    });
  });
});

test("skipRows, skipFooter and comment count the sheet's rows", async () => {
  const rows = rowsOf(["x", 9], [], ["a", 1], ["// checked", 7], ["b", 2], ["all", 3]);
  expect(await attempt(workbookOf(rows), "excel skipRows=2, skipFooter=1, comment='//'", 2)).toMatchObject(CLEAN);
});

describe("what is no readable workbook is named", () => {
  const { "xl/data.xml": _, ...withoutSheet } = partsOf(TABLE);
  const flipped = zipped(partsOf(TABLE), 0);
  flipped.write("7", flipped.indexOf("<v>1") + 3);

  test.each([
    [zipped(withoutSheet), "its part xl/data.xml is missing"],
    [workbookOf("<row><c></row>"), "is not well-formed XML"],
    [workbookOf(rowsOf(['<c t="s"><v>3</v></c>'])), "lacks the text of the cell A1"],
    [flipped, "checksum"],
    [workbookOf(TABLE).subarray(0, 300), "not a whole .xlsx"],
    [zipped({ "content.xml": "" }), "OpenDocument"],
    ["<html><table></table></html>", "HTML or XML"],
    [Buffer.from("d0cf11e0a1b11ae1", "hex"), "an .xls or a protected workbook"],
  ])("%#", async (content, phrase) => {
    expect(await attempt(content, "excel", 2)).toMatchObject(dataError("t.xlsx", phrase));
  });

  test("a chart that the binding names", async () => {
    const workbook = workbookOf(TABLE, { before: [['name="Chart"', true]] });
    expect(await attempt(workbook, "excel sheet=1", 2)).toMatchObject(dataError("is a chart", '"Data"'));
  });

  test.each([
    [3 * 2 ** 30, 3, "unpacks to 3,072 MB"],
    [20, 4, "cannot be unpacked"],
  ])("a sheet that claims %i bytes", async (size, exitCode, phrase) => {
    const workbook = workbookOf(TABLE);
    // In the central directory, the size stands 22 bytes before the name.
    workbook.writeUint32LE(size, workbook.lastIndexOf("xl/data.xml") - 22);
    expect(await attempt(workbook, "excel", 2)).toMatchObject({ exitCode, stderr: expect.stringContaining(phrase) });
  });
});
