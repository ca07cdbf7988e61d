// The edits of a workbook outside its sheets' cells: new sheets, the styles of dates, and the request to recompute.
import { posix } from "node:path";
import type { TimeFormat } from "../xlsx/serial-dates.js";
import type { Workbook } from "../xlsx/workbook.js";
import {
  attributesOf,
  elementsIn,
  escaped,
  rebuilt,
  replaceElements,
  requireElement,
  tag,
  withChild,
} from "./elements.js";
import { Parts } from "./parts.js";

const CONTENT_TYPES = "[Content_Types].xml";
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const PACKAGE = "http://schemas.openxmlformats.org/package/2006";
const SPREADSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const USUAL_NAMESPACES = {
  main: "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
  relationships: "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
};
const STRICT_NAMESPACES = {
  main: "http://purl.oclc.org/ooxml/spreadsheetml/main",
  relationships: "http://purl.oclc.org/ooxml/officeDocument/relationships",
};
const PLAIN_STYLE = { numFmtId: 0, fontId: 0, fillId: 0, borderId: 0 };
/** The least that Excel takes. */
const STYLES =
  '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>' +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>' +
  tag("cellStyleXfs", { count: 1 }, tag("xf", PLAIN_STYLE)) +
  tag("cellXfs", { count: 1 }, tag("xf", PLAIN_STYLE)) +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>';
/** Lower numbers are built in. */
const FIRST_OWN_FORMAT = 164;
/** What comes before `calcPr`, of which `sheets` is always there. */
const BEFORE_CALCULATION = ["definedNames", "externalReferences", "functionGroups", "sheets"];

export class Book {
  readonly parts: Parts;
  readonly is1904: boolean;
  /** By a cell's style. */
  readonly timeFormats: readonly (TimeFormat | undefined)[];
  private readonly main: string;
  private readonly links: string;
  private styles: string | undefined;

  /** Without `old`, it is a new workbook with no sheet. */
  constructor(
    readonly old: Workbook | undefined,
    hasMacros: boolean,
  ) {
    this.parts = new Parts(old?.archive);
    this.is1904 = old?.is1904 ?? false;
    this.timeFormats = old?.timeFormats ?? [];
    this.main = old?.part ?? "xl/workbook.xml";
    this.links = posix.join(posix.dirname(this.main), "_rels", `${posix.basename(this.main)}.rels`);
    this.styles = this.oldPart("styles");
    if (old) return;
    const mainType = hasMacros ? "application/vnd.ms-excel.sheet.macroEnabled" : `${SPREADSHEET_TYPE}.sheet`;
    const types =
      tag("Default", { Extension: "rels", ContentType: "application/vnd.openxmlformats-package.relationships+xml" }) +
      tag("Default", { Extension: "xml", ContentType: "application/xml" }) +
      tag("Override", { PartName: `/${this.main}`, ContentType: `${mainType}.main+xml` });
    const link = tag("Relationship", {
      Id: "rId1",
      Type: `${USUAL_NAMESPACES.relationships}/officeDocument`,
      Target: this.main,
    });
    this.setDocument(CONTENT_TYPES, "Types", `${PACKAGE}/content-types`, types);
    this.setDocument("_rels/.rels", "Relationships", `${PACKAGE}/relationships`, link);
    this.setDocument(this.links, "Relationships", `${PACKAGE}/relationships`, "");
    this.setDocument(this.main, "workbook", USUAL_NAMESPACES.main, "<sheets/>");
  }

  /** Adds an empty sheet after the others, and gives its part. */
  async addSheet(name: string): Promise<string> {
    const { part, id } = await this.addPart("worksheets/sheet", "worksheet", "worksheet", "<sheetData/>");
    const { relationships } = await this.namespaces();
    await this.stylesPart();
    await this.parts.edit(this.main, (xml) => {
      const sheetId = numberAfter(xml, "sheet", "sheetId", 1);
      return withChild(xml, "sheets", "sheet", { name: escaped(name), sheetId, "xmlns:r": relationships, "r:id": id });
    });
    return part;
  }

  /** The style that has this number format and nothing else. It is added if it is not there. */
  async styleOf(formatCode: string): Promise<number> {
    const part = await this.stylesPart();
    let xml = await this.parts.textOf(part);
    if (elementsIn(xml, "numFmts").next().done) {
      xml = replaceElements(xml, "styleSheet", (root) =>
        rebuilt(root, {}, tag(`${root.prefix}numFmts`, { count: 0 }) + root.content),
      );
    }
    const formats = Array.from(elementsIn(requireElement(xml, "numFmts").content, "numFmt"), attributesOf);
    const known = formats.find((format) => format.formatCode === formatCode)?.numFmtId;
    const numFmtId = known ?? numberAfter(xml, "numFmt", "numFmtId", FIRST_OWN_FORMAT);
    if (known === undefined) xml = withChild(xml, "numFmts", "numFmt", { numFmtId, formatCode });
    const style = { ...PLAIN_STYLE, numFmtId, applyNumberFormat: 1 };
    const styles = [...elementsIn(requireElement(xml, "cellXfs").content, "xf")];
    const found = styles.findIndex((other) =>
      Object.entries(style).every(([key, value]) => attributesOf(other)[key] === `${value}`),
    );
    this.parts.set(part, [found < 0 ? withChild(xml, "cellXfs", "xf", style) : xml]);
    return found < 0 ? styles.length : found;
  }

  /** Has the formulas computed when the workbook is next opened, since their saved results may be out of date. */
  async markForRecomputing(): Promise<void> {
    await this.parts.edit(this.main, (xml) => {
      const recompute = { fullCalcOnLoad: 1 };
      if (!elementsIn(xml, "calcPr").next().done)
        return replaceElements(xml, "calcPr", (old) => rebuilt(old, recompute));
      const [{ end, prefix }] = BEFORE_CALCULATION.flatMap((name) => [...elementsIn(xml, name)]);
      return xml.slice(0, end) + tag(`${prefix}calcPr`, recompute) + xml.slice(end);
    });
    // Excel takes the list of formulas for damaged if one is gone, and makes it anew if there is none.
    const chain = this.oldPart("calcChain");
    if (chain === undefined) return;
    const ifChain = (text: string): string | undefined => (/calcChain/.test(text) ? "" : undefined);
    this.parts.set(chain, undefined);
    await this.parts.edit(this.links, (xml) =>
      replaceElements(xml, "Relationship", (link) => ifChain(link.attributeText)),
    );
    await this.parts.edit(CONTENT_TYPES, (xml) =>
      replaceElements(xml, "Override", (type) => ifChain(type.attributeText)),
    );
  }

  private async stylesPart(): Promise<string> {
    this.styles ??= (await this.addPart("styles", "styles", "styleSheet", STYLES)).part;
    return this.styles;
  }

  private oldPart(wanted: string): string | undefined {
    return this.old?.relationships.find(({ type, part }) => type === wanted && this.parts.has(part))?.part;
  }

  /** The part's name is `stem` and a free number. `id` is that of the workbook's link to it. */
  private async addPart(
    stem: string,
    type: string,
    root: string,
    content: string,
  ): Promise<{ part: string; id: string }> {
    const namespaces = await this.namespaces();
    const links = await this.parts.textOf(this.links);
    const targetOf = (count: number): string => `${stem}${type === "styles" && count === 1 ? "" : count}.xml`;
    const partOf = (count: number): string => posix.join(posix.dirname(this.main), targetOf(count));
    const number = firstFree((count) => this.parts.has(partOf(count)));
    const [part, id] = [partOf(number), `rId${firstFree((count) => new RegExp(`\\brId${count}\\b`).test(links))}`];
    const link = { Id: id, Type: `${namespaces.relationships}/${type}`, Target: targetOf(number) };
    const override = { PartName: `/${part}`, ContentType: `${SPREADSHEET_TYPE}.${type}+xml` };
    this.setDocument(part, root, namespaces.main, content);
    this.parts.set(this.links, [withChild(links, "Relationships", "Relationship", link)]);
    await this.parts.edit(CONTENT_TYPES, (xml) => withChild(xml, "Types", "Override", override));
    return { part, id };
  }

  private async namespaces(): Promise<typeof USUAL_NAMESPACES> {
    return (await this.parts.textOf(this.main)).includes(STRICT_NAMESPACES.main) ? STRICT_NAMESPACES : USUAL_NAMESPACES;
  }

  private setDocument(part: string, root: string, xmlns: string, content: string): void {
    this.parts.set(part, [DECLARATION + tag(root, { xmlns }, content)]);
  }
}

/** Above this attribute of every such element, and at least `least`. */
function numberAfter(xml: string, name: string, attribute: string, least: number): number {
  const numbers = Array.from(elementsIn(xml, name), (element) => Number(attributesOf(element)[attribute]) || 0);
  return numbers.reduce((next, number) => Math.max(next, number + 1), least);
}

function firstFree(isTaken: (count: number) => boolean): number {
  let count = 1;
  while (isTaken(count)) count++;
  return count;
}
