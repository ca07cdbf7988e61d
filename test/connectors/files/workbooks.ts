// Small workbooks, built from their XML so that a test can have what our own writer never writes.

import { strToU8, zipSync } from "fflate";

const RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

export interface WorkbookParts {
  /** What follows the cells in the sheet, such as its merges. */
  after?: string;
  /** What the workbook has besides its list of sheets. */
  settings?: string;
  /** The built-in id or the code of the format of each style from 1 on. */
  formats?: (number | string)[];
  strings?: string[];
  folder?: string;
  /** Tabs before the sheet `Data`, as the attributes of each and whether it is a chart. */
  before?: [attributes: string, isChart: boolean][];
}

/** A cell that is given as `<c …>` is taken as it is, and an empty one is left out. */
export function rowsOf(...rows: (string | number)[][]): string {
  const cell = (value: string | number, place: string) => {
    if (typeof value === "number") return `<c r="${place}"><v>${value}</v></c>`;
    if (value.startsWith("<c")) return value.replace("<c", `<c r="${place}"`);
    const text = value.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    return text && `<c r="${place}" t="inlineStr"><is><t>${text}</t></is></c>`;
  };
  const cells = (row: (string | number)[], line: number) =>
    row.map((value, at) => cell(value, String.fromCharCode(65 + at) + line)).join("");
  return rows.map((row, at) => `<row r="${at + 1}">${cells(row, at + 1)}</row>`).join("");
}

export function partsOf(rows: string, given: WorkbookParts = {}): Record<string, string> {
  const { after = "", settings = "", formats = [], strings = [], folder = "xl/", before = [] } = given;
  const links = (...targets: [string, string][]) =>
    `<Relationships>${targets.map(([type, target]) => `<Relationship Id="${target}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`).join("")}</Relationships>`;
  const tabs = before.map(
    ([attributes, isChart]) => `<sheet ${attributes} r:id="${isChart ? "chart" : "other"}.xml"/>`,
  );
  const codes = formats.map((code, at) =>
    typeof code === "string" ? `<numFmt numFmtId="${200 + at}" formatCode='${code}'/>` : "",
  );
  const styles = formats.map((code, at) => `<xf numFmtId="${typeof code === "string" ? 200 + at : code}"/>`);
  return {
    "_rels/.rels": links(["officeDocument", `/${folder}book.xml`]),
    [`${folder}book.xml`]: `<workbook>${settings}<sheets>${tabs.join("")}<sheet name="Data" r:id="data.xml"/></sheets></workbook>`,
    [`${folder}_rels/book.xml.rels`]: links(
      ["worksheet", "data.xml"],
      ["worksheet", "other.xml"],
      ["chartsheet", "chart.xml"],
      ["styles", "styles.xml"],
      ["sharedStrings", "strings.xml"],
    ),
    [`${folder}data.xml`]: `<?xml version="1.0"?><worksheet><sheetData>${rows}</sheetData>${after}</worksheet>`,
    [`${folder}other.xml`]: "<worksheet><sheetData/></worksheet>",
    [`${folder}styles.xml`]: `<styleSheet><numFmts>${codes.join("")}</numFmts><cellXfs><xf/>${styles.join("")}</cellXfs></styleSheet>`,
    [`${folder}strings.xml`]: `<sst>${strings.map((content) => `<si>${content}</si>`).join("")}</sst>`,
  };
}

export function zipped(parts: Record<string, string>, level: 0 | 6 = 6): Buffer {
  const entries = Object.entries(parts).map(([name, text]) => [name, strToU8(text)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level }));
}

export function workbookOf(rows: string, given?: WorkbookParts): Buffer {
  return zipped(partsOf(rows, given));
}
