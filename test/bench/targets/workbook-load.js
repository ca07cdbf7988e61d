import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { vadalogCommand } from "../measure.js";
import { COUNT_PAYMENTS, payments } from "../payments.js";

const TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const SHEET = "xl/worksheets/sheet1.xml";
/** In a zip's central directory, an entry's unpacked size stands so many bytes before its name. */
const SIZE_BEFORE_NAME = 22;
/** Excel's number for 2024-03-10. */
const FIRST_DAY = 45361;

/** Laid out as Excel does it, with shared strings and dates as numbers. */
function workbookOf(rows) {
  const strings = new Map();
  const cells = rows.map(([id, who, sum, day], at) => {
    if (!strings.has(who)) strings.set(who, strings.size);
    const cell = (column, value, more = "") => `<c r="${column}${at + 1}"${more}><v>${value}</v></c>`;
    const serial = FIRST_DAY + Number(day.at(-1));
    return `<row r="${at + 1}">${cell("A", id)}${cell("B", strings.get(who), ' t="s"')}${cell("C", sum)}${cell("D", serial, ' s="1"')}</row>`;
  });
  const link = (type, target) => `<Relationship Id="${type}" Type="${TYPES}/${type}" Target="/${target}"/>`;
  const links = link("worksheet", SHEET) + link("styles", "xl/styles.xml") + link("sharedStrings", "xl/strings.xml");
  const parts = {
    "xl/workbook.xml": '<workbook><sheets><sheet name="Payments" r:id="worksheet"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": `<Relationships>${links}</Relationships>`,
    "xl/styles.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>',
    "xl/strings.xml": `<sst>${[...strings.keys()].map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`,
    [SHEET]: `<worksheet><sheetData>${cells.join("")}</sheetData></worksheet>`,
  };
  const entries = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 1 }));
}

export async function run({ folder, command, vadalog, scale }) {
  const rows = payments(500_000 * scale);
  const workbook = workbookOf(rows);
  writeFileSync(join(folder, "payment.xlsx"), workbook);
  const read = await vadalog(
    `@bind("payment","excel",".","payment.xlsx").\n${COUNT_PAYMENTS}`,
    `size(${rows.length}).\n`,
  );

  // A part that is larger than it claims is stopped where it passes that size, so only the claim matters.
  workbook.writeUint32LE(3 * 2 ** 30, workbook.lastIndexOf(SHEET) - SIZE_BEFORE_NAME);
  writeFileSync(join(folder, "payment.xlsx"), workbook);
  const exitCode = ["sh", "-c", '"$@" 2>/dev/null; echo $?', "sh"];
  const refused = await command([...exitCode, ...vadalogCommand("run", "main.vada")], { stdout: "3\n" });
  return [
    { what: "a workbook of 500,000 rows, peak memory", value: read.megabytes, unit: "MB", atMost: 500 },
    { what: "a workbook of 500,000 rows", value: read.seconds, unit: "s" },
    { what: "refusing a workbook whose sheet claims 3 GB", value: refused.seconds, unit: "s", atMost: 1 },
  ];
}
