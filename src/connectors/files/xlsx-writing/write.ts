// Writes sheets into a new workbook, or into an old one whose other parts stay as they are.
import { ExitCode, failure, warning } from "../../../core/diagnostic.js";
import { NULL_TEXT } from "../../cells.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { optionOf, usesHeaders } from "../../options.js";
import type { Content } from "../../replace-file.js";
import { shown } from "../../wording.js";
import { alreadyThere, existingLayout, keepsOldRows, type Layout, newLayout } from "../existing.js";
import type { DataFile, FileFormat } from "../format.js";
import { type CellPlace, cellName, type Grid } from "../xlsx/grid.js";
import { readGrid } from "../xlsx/sheet-parser.js";
import { chosenSheet, tabIndex } from "../xlsx/tabs.js";
import { openWorkbook, type Workbook } from "../xlsx/workbook.js";
import { Book } from "./book.js";
import { type SheetCell, sheetCellOf } from "./cells.js";
import { addRows, clearSheet, type NewRows, resizeTables } from "./sheet.js";

const MAX_ROWS = 1_048_576;
const MAX_CELL_LENGTH = 32_767;
const SHEET_NAME = /^[^[\]/\\:*?\p{Cc}]{1,31}$/u;
const FIRST_CELL: CellPlace = { line: 1, column: 0 };

/** `read` reads a sheet of the file as it is. */
export async function writeWorkbook(
  file: DataFile,
  targets: readonly Target[],
  exists: boolean,
  read: FileFormat["read"],
  context: ConnectorContext,
): Promise<Content> {
  const keepsPart = targets.some((target) => keepsOldRows(target) || optionOf(target.location, "sheet") !== undefined);
  const old = exists && keepsPart ? await openWorkbook(file, context) : undefined;
  const writer = new SheetWriter(new Book(old, /\.xlsm$/i.test(file.path)), file, read, context);
  for (const target of targets) {
    if (old && tabIndex(old.tabs, target.location) >= 0) await writer.writeOld(target, old);
    else await writer.writeNew(target);
  }
  if (old) await writer.book.markForRecomputing();
  return writer.book.parts.zipped();
}

class SheetWriter {
  /** In lower case, as Excel compares them. */
  private readonly written: Set<string> = new Set();

  constructor(
    readonly book: Book,
    private readonly file: DataFile,
    private readonly read: FileFormat["read"],
    private readonly context: ConnectorContext,
  ) {}

  async writeNew(target: Target): Promise<void> {
    const name = optionOf(target.location, "sheet") ?? "Sheet1";
    if (!SHEET_NAME.test(name)) {
      throw this.refusal(
        target,
        "bad-sheet-name",
        "the name of a sheet has 1 to 31 characters, and none of [ ] / \\ : * ?",
      );
    }
    this.claim(name, target);
    await addRows(this.book, await this.book.addSheet(name), this.rowsOf(target, newLayout(target), FIRST_CELL));
  }

  async writeOld(target: Target, old: Workbook): Promise<void> {
    const { book, file, context } = this;
    const { location, columns } = target;
    const { name, part } = chosenSheet(old.tabs, file.label, location);
    if (target.saveMode === "error") throw alreadyThere(`the sheet ${shown(name)} of ${file.label}`, target);
    this.claim(name, target);
    let rows: NewRows;
    if (keepsOldRows(target)) {
      const layout = await existingLayout(target, (sink) => this.read(file, location, sink, context));
      const grid = await readGrid(old, part);
      rows = this.rowsOf(target, layout, placeBelow(grid));
      this.refuseMerges(target, rows, layout.positions.length, grid);
      await resizeTables(book, part, rows);
    } else {
      rows = this.rowsOf(target, newLayout(target), FIRST_CELL);
      await resizeTables(book, part, rows, usesHeaders(location) ? columns.map((column) => column.name) : []);
      await clearSheet(book, part);
    }
    await addRows(book, part, rows);
  }

  private claim(name: string, target: Target): void {
    if (this.written.has(name.toLowerCase())) {
      throw this.refusal(target, "shared-target", `two targets name its sheet ${shown(name)}`);
    }
    this.written.add(name.toLowerCase());
  }

  private rowsOf(target: Target, { table, positions, rows }: Layout, start: CellPlace): NewRows {
    const { location, dictionary, columns } = target;
    const header =
      !table && usesHeaders(location) ? [columns.map(({ name }): SheetCell => ({ kind: "text", text: name }))] : [];
    const count = header.length + rows.count;
    const beyondExcel = (problem: string): Error =>
      this.refusal(target, "beyond-excel", problem, "csv and parquet have no such limit");
    if (start.line - 1 + count > MAX_ROWS) throw beyondExcel(`a sheet holds at most ${MAX_ROWS} rows`);
    const nullString = optionOf(location, "nullString") ?? NULL_TEXT;
    const cellsOf = (at: number): (SheetCell | undefined)[] => {
      if (at < header.length) return header[at];
      const first = (at - header.length) * rows.arity;
      const cells = positions.map((position) =>
        position < 0
          ? undefined
          : sheetCellOf(dictionary.decode(rows.data[first + position]), nullString, this.book.is1904),
      );
      if (cells.some((cell) => cell && cell.text.length > MAX_CELL_LENGTH)) {
        throw beyondExcel(`a cell holds at most ${MAX_CELL_LENGTH} characters`);
      }
      if (cells.every((cell) => !cell || /^ *$/.test(cell.text))) {
        const message = `a fact of only empty text is a blank row in ${this.file.label}, which is skipped on reading`;
        this.context.warn(warning("blank-row", message, { span: location.span }));
      }
      return cells;
    };
    return { start, count, cellsOf, mayHaveDates: columns.some(({ type }) => type === "date" || type === "any") };
  }

  /** A merge would hide the new values. */
  private refuseMerges(target: Target, { start, count }: NewRows, width: number, { merges }: Grid): void {
    const merge = merges.find(
      ({ from, to }) =>
        Math.max(from.line, start.line) <= Math.min(to.line, start.line + count - 1) &&
        Math.max(from.column, start.column) <= Math.min(to.column, start.column + width - 1),
    );
    if (!merge) return;
    const problem = `the new rows would reach the merged cells at ${cellName(merge.from)}`;
    throw this.refusal(target, "cannot-write", problem, "unmerge them, or write to another sheet");
  }

  private refusal({ location: { span } }: Target, code: string, problem: string, hint?: string): Error {
    return failure(ExitCode.data, code, `cannot write ${this.file.label}: ${problem}`, { span, hint });
  }
}

/** Below the last row, in the first column that has a value. */
function placeBelow(grid: Grid): CellPlace {
  const line = grid.lines.at(-1);
  if (line === undefined) return FIRST_CELL;
  const column = grid.lines.reduce((least, _, row) => Math.min(least, grid.columnOf(grid.startOf(row))), Infinity);
  return { line: line + 1, column };
}
