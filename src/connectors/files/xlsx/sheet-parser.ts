import { formatDate } from "../../../core/dates.js";
import { dateReadings } from "../../reading/date-spelling.js";
import { CellKind, type CellPlace, cellName, Grid } from "./grid.js";
import { serialText } from "./serial-dates.js";
import { cellString, TextRuns, type Workbook } from "./workbook.js";
import { type Attributes, XmlFault, type XmlHandler } from "./xml.js";

const MAX_COLUMNS = 16_384;
const LONG_INTEGER = /^-?[1-9]\d{15,18}$/;
/** Dates repeat, and spelling one takes long. */
const REMEMBERED_DATES = 1 << 16;

export async function readGrid(workbook: Workbook, part: string): Promise<Grid> {
  const parser = new SheetParser(workbook);
  await workbook.archive.parse(part, parser);
  return parser.grid;
}

/** A row or a cell that does not give its place follows the one before it. */
class SheetParser implements XmlHandler {
  readonly grid: Grid = new Grid();
  private readonly runs: TextRuns = new TextRuns();
  /** For each style, the index of the text of a number. */
  private readonly dates: Map<number, number>[] = [];
  private line: number = 0;
  private column: number = -1;
  /** The attributes of the open cell. */
  private cell: Attributes | undefined;
  private value: string | undefined;
  private isInValue: boolean = false;
  private isInline: boolean = false;
  private hasFormula: boolean = false;
  private hadFormula: boolean = false;

  constructor(private readonly workbook: Workbook) {}

  open(name: string, attributes: () => Attributes): void {
    if (name === "c") {
      this.cell = attributes();
      this.column = this.cell.r === undefined ? this.column + 1 : columnIn(this.cell.r);
      this.value = undefined;
      this.hasFormula = this.isInline = false;
    } else if (name === "row") {
      this.line = Number(attributes().r) || this.line + 1;
      this.column = -1;
    } else if (name === "mergeCell") {
      const [from, to = from] = (attributes().ref ?? "A1").split(":").map(placeIn);
      this.grid.merges.push({ from, to });
    } else if (!this.cell) return;
    else if (name === "v") {
      this.isInValue = true;
      this.value = "";
    } else if (name === "f") this.hasFormula = true;
    else if (name === "is") this.isInline = true;
    else this.runs.open(name);
  }

  text(text: string): void {
    if (this.isInValue) this.value += text;
    else this.runs.text(text);
  }

  close(name: string): void {
    this.isInValue = false;
    this.runs.close(name);
    if (name !== "c" || !this.cell) return;
    this.addCell(this.cell);
    this.cell = undefined;
  }

  private addCell({ t: type = "n", s: style = "0" }: Attributes): void {
    const { value = "", grid } = this;
    if (this.column < 0 || this.column >= MAX_COLUMNS)
      throw new XmlFault(`has a cell outside the sheet in row ${this.line}`);
    if (this.hasFormula) {
      if (!this.hadFormula) grid.zeroFormula = { line: this.line, column: this.column };
      if (value !== "0") grid.zeroFormula = undefined;
      this.hadFormula = true;
    }
    if (this.isInline) this.addText(CellKind.text, this.runs.take());
    else if (value === "") {
      if (this.hasFormula && (this.value === undefined || type !== "str")) this.add(CellKind.unsaved, 0);
    } else if (type === "n") this.addNumber(value, Number(style));
    else if (type === "s") this.addShared(Number(value));
    else if (type === "b") this.addText(CellKind.spelt, /^(?:1|true)$/i.test(value.trim()) ? "true" : "false");
    else if (type === "d") {
      const date = dateReadings(value).dayFirst;
      this.addText(CellKind.spelt, date ? formatDate(date) : cellString(value));
    } else this.addText(CellKind.text, cellString(value));
  }

  private addShared(index: number): void {
    const text = this.workbook.strings[index];
    if (text === undefined) {
      throw new XmlFault(`lacks the text of the cell ${cellName({ line: this.line, column: this.column })}`);
    }
    if (text !== "") this.add(CellKind.shared, index);
  }

  private addNumber(text: string, style: number): void {
    const number = text.trim() === "" ? Number.NaN : Number(text);
    const date =
      this.workbook.timeFormats[style] && Number.isFinite(number) ? this.dateIndex(number, style) : undefined;
    if (date !== undefined) this.add(CellKind.spelt, date);
    else if (!Number.isFinite(number)) this.addText(CellKind.text, cellString(text.trim()));
    else if (Math.abs(number) > Number.MAX_SAFE_INTEGER && LONG_INTEGER.test(text)) {
      this.addText(CellKind.spelt, cellString(text));
    } else this.add(CellKind.number, number);
  }

  private dateIndex(days: number, style: number): number | undefined {
    const { timeFormats, is1904 } = this.workbook;
    this.dates[style] ??= new Map();
    const known = this.dates[style];
    const format = timeFormats[style];
    if (known.has(days) || !format) return known.get(days);
    const text = serialText(days, format, is1904);
    if (text === undefined) return undefined;
    if (known.size < REMEMBERED_DATES) known.set(days, this.grid.texts.length);
    return this.grid.texts.push(text) - 1;
  }

  private addText(kind: CellKind, text: string): void {
    if (text !== "") this.add(kind, this.grid.texts.push(text) - 1);
  }

  private add(kind: CellKind, value: number): void {
    this.grid.add(this.line, this.column, kind, value);
  }
}

/** The column of a reference such as `B3`, or -1. */
function columnIn(reference: string): number {
  let column = 0;
  for (let at = 0; at < reference.length; at++) {
    const letter = (reference.charCodeAt(at) | 32) - 96;
    if (letter >= 1 && letter <= 26) column = column * 26 + letter;
  }
  return column - 1;
}

export function placeIn(reference: string): CellPlace {
  return { line: Number(reference.replace(/\D/g, "")), column: columnIn(reference) };
}
