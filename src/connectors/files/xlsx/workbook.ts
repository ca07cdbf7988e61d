// What the sheets of a workbook share: their list, the strings, and the formats that make dates of numbers.

import { ownCopy } from "../../../core/strings.js";
import type { ConnectorContext } from "../../connector.js";
import type { DataFile } from "../format.js";
import { Archive, type Relationship } from "./archive.js";
import { type TimeFormat, timeFormatOf } from "./serial-dates.js";
import { withoutEntities, type XmlHandler } from "./xml.js";

export interface Tab {
  readonly name: string;
  /** Absent for a chart or another tab without cells. */
  readonly part?: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly archive: Archive;
  /** The part that lists the tabs, and its relationships. */
  readonly part: string;
  readonly relationships: readonly Relationship[];
  readonly tabs: readonly Tab[];
  readonly strings: readonly string[];
  /** By a cell's style. */
  readonly timeFormats: readonly (TimeFormat | undefined)[];
  readonly is1904: boolean;
  /** Whether its writer has asked for the formulas to be computed, and so may have saved only zeros. */
  readonly isUncomputed: boolean;
}

const USUAL_PART = "xl/workbook.xml";
const TRUE = /^(?:1|true)$/;

export async function openWorkbook(file: DataFile, context: ConnectorContext): Promise<Workbook> {
  const archive = await Archive.open(file, context);
  const main = (await archive.relationshipsOf("")).find(({ type }) => type === "officeDocument")?.part ?? USUAL_PART;
  if (main.endsWith(".bin")) throw new Error("it is a binary .xlsb workbook; save it as .xlsx");
  if (!archive.has(main)) {
    const what = archive.has("content.xml")
      ? "an OpenDocument file; save it as .xlsx"
      : "a zip archive with no workbook";
    throw new Error(`it is ${what}`);
  }
  const relationships = await archive.relationshipsOf(main);
  const partOf = (wanted: string): string | undefined =>
    relationships.find(({ type, part }) => type === wanted && archive.has(part))?.part;
  const book = await readBook(archive, main, relationships);
  if (!book.tabs.some(({ part }) => part !== undefined)) throw new Error("it has no sheet of cells");
  const strings = await readStrings(archive, partOf("sharedStrings"));
  return {
    ...book,
    archive,
    part: main,
    relationships,
    strings,
    timeFormats: await readStyles(archive, partOf("styles")),
  };
}

async function readBook(
  archive: Archive,
  part: string,
  relationships: readonly Relationship[],
): Promise<Pick<Workbook, "tabs" | "is1904" | "isUncomputed">> {
  const book = { tabs: [] as Tab[], is1904: false, isUncomputed: false };
  await archive.parse(part, {
    open: (element, attributes) => {
      const values = attributes();
      if (element === "workbookPr") book.is1904 ||= TRUE.test(values.date1904 ?? "");
      if (element === "calcPr") book.isUncomputed = TRUE.test(values.fullCalcOnLoad ?? "");
      if (element !== "sheet") return;
      const id = Object.entries(values).find(([name]) => name.endsWith(":id"))?.[1];
      book.tabs.push({
        name: cellString(withoutEntities(values.name ?? "")),
        part: relationships.find((other) => other.id === id && other.type === "worksheet")?.part,
        isHidden: /hidden/i.test(values.state ?? ""),
      });
    },
  });
  return book;
}

async function readStrings(archive: Archive, part: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  const runs = new TextRuns();
  const close = (name: string): void => {
    if (name === "si") strings.push(runs.take());
    else runs.close(name);
  };
  if (part) await archive.parse(part, { open: (name) => runs.open(name), text: (text) => runs.text(text), close });
  return strings;
}

async function readStyles(archive: Archive, part: string | undefined): Promise<(TimeFormat | undefined)[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let list = "";
  const handler: XmlHandler = {
    open: (name, attributes) => {
      if (name === "numFmts" || name === "cellXfs") list = name;
      const { numFmtId = "0", formatCode = "" } = attributes();
      if (list === "numFmts" && name === "numFmt") codes.set(Number(numFmtId), withoutEntities(formatCode));
      if (list === "cellXfs" && name === "xf") ids.push(Number(numFmtId));
    },
    close: (name) => {
      if (name === list) list = "";
    },
  };
  if (part) await archive.parse(part, handler);
  return ids.map((id) => timeFormatOf(id, codes.get(id)));
}

/** Gathers a string from its runs of text, without the guide to its pronunciation. */
export class TextRuns {
  private gathered: string = "";
  private isInText: boolean = false;
  private isPhonetic: boolean = false;

  open(name: string): void {
    if (name === "rPh") this.isPhonetic = true;
    this.isInText = name === "t" && !this.isPhonetic;
  }

  close(name: string): void {
    if (name === "rPh") this.isPhonetic = false;
    this.isInText = false;
  }

  text(text: string): void {
    if (this.isInText) this.gathered += text;
  }

  take(): string {
    const text = this.gathered;
    this.gathered = "";
    return cellString(text);
  }
}

/** `_x000D_` stands for a character that XML cannot hold. */
export function cellString(text: string): string {
  if (!text.includes("_x")) return ownCopy(text);
  return ownCopy(text.replace(/_x([\da-fA-F]{4})_/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))));
}
