import { readFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { dataError, showing } from "./helpers.js";

const MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const SHEET = "xl/worksheets/sheet1.xml";

const links = (...items: [string, string][]) =>
  `<Relationships>${items.map(([type, to], at) => `<Relationship Id="rId${at + 1}" Type="${LINKS}/${type}" Target="${to}"/>`).join("")}</Relationships>`;
const text = (place: string, value: string) => `<x:c r="${place}" t="inlineStr"><x:is><x:t>${value}</x:t></x:is></x:c>`;
const OLD_ROWS =
  `<x:row r="1">${text("A1", "Item")}${text("B1", "Price")}</x:row><!-- </x:sheetData> -->` +
  `<x:row r="2">${text("A2", "a")}<x:c r="B2" s="1"><x:f>1+1</x:f><x:v>2</x:v></x:c></x:row>`;

/** Style 1 shows money, and style 2 a date. */
function workbook({ rows = "", after = "", properties = "" } = {}): Record<string, string> {
  return {
    "[Content_Types].xml": '<Types><Override PartName="/xl/calcChain.xml" ContentType="calcChain+xml"/></Types>',
    "_rels/.rels": links(["officeDocument", "xl/workbook.xml"]),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${LINKS}">${properties}<sheets><sheet name="Data" sheetId="1" r:id="rId1"/><sheet name="Sums" sheetId="7" r:id="rId2"/></sheets><definedNames/></workbook>`,
    "xl/_rels/workbook.xml.rels": links(
      ["worksheet", "worksheets/sheet1.xml"],
      ["worksheet", "worksheets/sheet2.xml"],
      ["styles", "styles.xml"],
      ["calcChain", "calcChain.xml"],
    ),
    "xl/styles.xml":
      '<styleSheet><cellXfs count="3"><xf numFmtId="0"/><xf numFmtId="4"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    [SHEET]: `<x:worksheet xmlns:x="${MAIN}"><x:cols><x:col width="30"/></x:cols><x:sheetData>${OLD_ROWS}${rows}</x:sheetData>${after}</x:worksheet>`,
    "xl/worksheets/_rels/sheet1.xml.rels": links(["table", "../tables/table1.xml"]),
    "xl/tables/table1.xml":
      '<table displayName="Prices" ref="A1:B2"><autoFilter ref="A1:B2"/><tableColumns><tableColumn name="Item"/><tableColumn name="Price"/></tableColumns></table>',
    "xl/worksheets/sheet2.xml":
      "<worksheet><sheetData><row><c><f>SUM(Prices[Price])</f><v>2</v></c></row></sheetData></worksheet>",
    "xl/calcChain.xml": "<calcChain/>",
    "xl/vbaProject.bin": "\0macros",
  };
}

async function writing(rules: string, options: string, old = workbook()) {
  const zipped = zipSync(Object.fromEntries(Object.entries(old).map(([name, content]) => [name, strToU8(content)])));
  const workingDirectory = folderWith({ "t.xlsm": zipped });
  const result = await run(`${rules} @output("t"). @bind("t","excel useHeaders=true, ${options}",".","t.xlsm").`, {
    workingDirectory,
  });
  const entries = Object.entries(unzipSync(readFileSync(join(workingDirectory, "t.xlsm"))));
  const parts = Object.fromEntries(entries.map(([name, bytes]) => [name, strFromU8(bytes)]));
  const facts = (sheet: string) =>
    printed(showing(`excel useHeaders=true, sheet=${sheet}`, "t.xlsm", 2), { workingDirectory });
  return { result, parts, facts, changed: Object.keys(old).filter((name) => parts[name] !== old[name]) };
}

const RECOMPUTING = ["[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"];

test("added rows leave the formulas, the macros and the other sheets, and join the table", async () => {
  const { result, parts, facts, changed } = await writing('t("a",2). t("b <&> _x0041_",3).', "saveMode=merge");
  expect(result).toMatchObject({ exitCode: 0, stderr: "" });
  expect(await facts("Data")).toEqual(['u("a",2).', 'u("b <&> _x0041_",3).']);
  expect(changed).toEqual([...RECOMPUTING, SHEET, "xl/tables/table1.xml", "xl/calcChain.xml"]);
  expect(parts[SHEET]).toContain(`<x:col width="30"/></x:cols><x:sheetData>${OLD_ROWS}<x:row r="3">`);
  expect(parts[SHEET]).toContain('<x:c r="B3" s="1">');
  expect(parts["xl/tables/table1.xml"].match(/ref="[^"]*"/g)).toEqual(['ref="A1:B3"', 'ref="A1:B3"']);
  expect(parts["xl/workbook.xml"]).toContain('<definedNames/><calcPr fullCalcOnLoad="1"/>');
  expect(Object.values(parts).join()).not.toContain("calcChain");
});

test("rows that were only formatted are filled, and no format makes a date of a number", async () => {
  const formula = '<x:c r="C3" t="str"><x:f>A3</x:f><x:v></x:v></x:c>';
  const rows = `<x:row ht="40"><x:c s="1"/><x:c s="2"/>${formula}</x:row><x:row r="9" ht="50"/>`;
  const { parts, facts } = await writing('t("b",3). t("c",4).', "saveMode=append", workbook({ rows }));
  expect(await facts("Data")).toEqual(['u("a",2).', 'u("b",3).', 'u("c",4).']);
  expect(parts[SHEET].match(/<x:row[^>]*>/g)?.slice(2)).toEqual([
    '<x:row ht="40" r="3">',
    '<x:row r="4">',
    '<x:row r="9" ht="50"/>',
  ]);
  expect(parts[SHEET]).toContain(`<x:c r="B3"><x:v>3</x:v></x:c><x:c r="C3" t="str"><x:f>A3</x:f>`);
});

test.each(["", '<workbookPr date1904="1"/>'])(
  "a new sheet has its dates right, with the properties %j",
  async (properties) => {
    const rules = "t(2024-03-14,1905-01-01 10:00:00).";
    const { facts, parts } = await writing(rules, "sheet='A & B'", workbook({ properties }));
    expect(await facts("'A & B'")).toEqual([rules.replace("t", "u")]);
    expect([parts[SHEET], parts["xl/vbaProject.bin"]]).toEqual([workbook()[SHEET], "\0macros"]);
    expect(parts["xl/workbook.xml"]).toContain('sheetId="8"');
  },
);

test("an overwritten sheet keeps its widths, and its table if the header is the same", async () => {
  const { facts, parts } = await writing('s("x",1). s("y",2). t(Item,Price) :- s(Item,Price).', "sheet=Data");
  expect(await facts("Data")).toEqual(['u("x",1).', 'u("y",2).']);
  expect([parts[SHEET], parts["xl/tables/table1.xml"]]).toEqual([
    expect.stringContaining('width="30"'),
    expect.stringContaining("A1:B3"),
  ]);
});

test.each([
  ["the header of its table", "sheet=Data", {}],
  [
    "the formula in its cell B3",
    "saveMode=append",
    { rows: '<x:row><x:c r="B3" t="str"><x:f>A3</x:f><x:v/></x:c></x:row>' },
  ],
  ["the merged cells at A3", "saveMode=append", { after: '<x:mergeCells><x:mergeCell ref="A3:B3"/></x:mergeCells>' }],
  ["the name of a sheet", "sheet='a/b'", {}],
])("a write is refused for %s", async (phrase, options, extras) => {
  const { result, changed } = await writing('t("b",3).', options, workbook(extras));
  expect(result).toMatchObject(dataError(phrase));
  expect(changed).toEqual([]);
});
