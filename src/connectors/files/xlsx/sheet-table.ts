// Reads the table in a sheet's cells.

import { warning } from "../../../core/diagnostic.js";
import { append } from "../../../core/lists.js";
import { formatDouble } from "../../../core/literal.js";
import { NULL_TEXT } from "../../cells.js";
import type { Cell, SourceColumn } from "../../connector.js";
import { countOf, decimalMarkOf, flagOf, nullStringsOf, optionOf } from "../../options.js";
import { spellingOf } from "../../reading/spelling.js";
import { extent, type TableRow } from "../table/shape.js";
import { LEADING_ROWS, TableFinder, type TableSource, type TableStart } from "../table/table-finder.js";
import { CellKind, type CellPlace, cellName, type Grid, type Merge } from "./grid.js";
import type { Workbook } from "./workbook.js";

/** Text that would be taken for a null is written with one more apostrophe. */
export const LIKE_NULL: RegExp = /^'*\\N$/;

const RECOMPUTE_HINT = "open the workbook in a spreadsheet program and save it, which computes its formulas";

/** What to say of a cell if it turns out to be read. */
interface Doubt {
  readonly column: number;
  readonly code: string;
  readonly problem: string;
  readonly hint: string;
}

export class SheetTable {
  private readonly nullStrings: readonly string[];
  private readonly trims: boolean;
  private readonly hasDecimalComma: boolean;
  /** The rows below `skipRows` that are no comments. */
  private readonly rows: readonly number[];
  /** A table need not start in the first column. */
  private readonly left: number;
  private readonly doubtsByLine: Map<number, Doubt[]> = new Map();
  private readonly told: Set<string> = new Set();

  constructor(
    private readonly workbook: Workbook,
    private readonly grid: Grid,
    private readonly source: TableSource,
  ) {
    const { location } = source;
    this.nullStrings = nullStringsOf(location);
    this.trims = flagOf(location, "trim") ?? false;
    this.hasDecimalComma = decimalMarkOf(location) === ",";
    const skipRows = countOf(location, "skipRows") ?? 0;
    const comment = optionOf(location, "comment");
    this.rows = [...grid.lines.keys()].filter(
      (row) => grid.lines[row] > skipRows && !(comment && this.stringOf(grid.startOf(row))?.startsWith(comment)),
    );
    this.left = this.rows.reduce((least, row) => Math.min(least, grid.columnOf(grid.startOf(row))), Infinity);
  }

  read(): void {
    const { grid, rows, source } = this;
    const finder = new TableFinder(source, this.open.bind(this));
    const widthOf = (some: readonly number[]): number =>
      some.reduce((most, row) => Math.max(most, grid.columnOf(grid.startOf(row + 1) - 1) - this.left + 1), 0);
    const width = Math.max(widthOf(rows.slice(0, LEADING_ROWS)), Math.min(widthOf(rows), source.sink.arity ?? 0));
    const mergesByLine = new Map<number, Merge[]>();
    for (const merge of grid.merges) append(mergesByLine, merge.from.line, merge);
    const openMerges = new Map<Merge, number>();
    for (const row of rows) {
      const line = grid.lines[row];
      const cells = this.cellsOf(row, width);
      if (line > 1 && grid.lines[row - 1] !== line - 1) finder.takeBlank();
      if (cells.every((cell) => typeof cell === "string" && /^ *$/.test(cell))) finder.takeBlank();
      else {
        if (openMerges.size > 0) this.fillMerged(cells, line, openMerges);
        for (const merge of mergesByLine.get(line) ?? []) this.enterMerge(merge, row, openMerges);
        finder.take(cells, line);
      }
    }
    finder.end();
  }

  private cellsOf(row: number, width: number): Cell[] {
    const { grid, left } = this;
    const cells = new Array<Cell>(width).fill("");
    for (let cell = grid.startOf(row), end = grid.startOf(row + 1); cell < end; cell++) {
      const column = grid.columnOf(cell);
      while (cells.length < column - left) cells.push("");
      cells[column - left] = this.textOf(cell);
      if (grid.kindOf(cell) !== CellKind.unsaved) continue;
      const problem = "has a formula with no saved result, and is read as a missing value";
      append(this.doubtsByLine, grid.lines[row], { column, code: "unsaved-formula", problem, hint: RECOMPUTE_HINT });
    }
    return cells;
  }

  private enterMerge(merge: Merge, row: number, openMerges: Map<Merge, number>): void {
    const { grid } = this;
    const { from, to } = merge;
    for (let cell = grid.startOf(row); cell < grid.startOf(row + 1); cell++) {
      if (grid.columnOf(cell) !== from.column) continue;
      if (to.line > from.line) openMerges.set(merge, cell);
      if (to.column === from.column) continue;
      const problem = `is merged into ${cellName(from)}, and is read as empty`;
      const hint = "unmerge the cells, and give each its value";
      append(this.doubtsByLine, from.line, { column: from.column + 1, code: "merged-cells", problem, hint });
    }
  }

  /** A cell that is merged over several rows holds for each of them. */
  private fillMerged(cells: Cell[], line: number, openMerges: Map<Merge, number>): void {
    for (const [merge, cell] of openMerges) {
      const { column } = merge.from;
      if (line >= merge.to.line) openMerges.delete(merge);
      if (line > merge.to.line || column - this.left >= cells.length) continue;
      cells[column - this.left] = this.textOf(cell);
      if (this.grid.kindOf(cell) !== CellKind.number) continue;
      const problem = `is merged into ${cellName(merge.from)}, whose number is read once for each of its rows`;
      const hint = "if the rows share one amount, unmerge the cells and divide it among them";
      append(this.doubtsByLine, line, { column, code: "merged-cells", problem, hint });
    }
  }

  private open({ names, body }: TableStart): (row: TableRow) => void {
    const { grid, source, left } = this;
    const columns = this.columnsOf(names, body[0]?.line ?? Infinity);
    const receiver = source.sink.open({ label: source.label, columns, doubtsText: "always" });
    const wanted = new Set(receiver.wanted.map((column) => column + left));
    if (this.workbook.isUncomputed && grid.zeroFormula) {
      const problem =
        "and every other formula has the result 0, which its writer may have saved in place of computing it";
      this.warn(grid.zeroFormula, { code: "unsaved-formula", problem, hint: RECOMPUTE_HINT });
    }
    const mayBePadded = flagOf(source.location, "trim") === undefined ? receiver.wanted : [];
    return (row) => {
      const { cells, line } = row;
      const padded = mayBePadded.find((column) => isPaddedText(cells[column]));
      if (padded !== undefined) {
        const hint = "add the option trim=true to drop them, or trim=false to keep them";
        this.warn(
          { line, column: left + padded },
          { code: "padded-text", problem: "has spaces around its text", hint },
        );
      }
      for (const doubt of this.doubtsByLine.get(line) ?? []) {
        if (wanted.has(doubt.column)) this.warn({ line, column: doubt.column }, doubt);
      }
      if (cells.length > columns.length && extent(row) > columns.length) {
        const doubt = {
          code: "unread-columns",
          problem: "lies beside the table, and is not read",
          hint: "give its column a name",
        };
        this.warn({ line, column: left + extent(row) - 1 }, doubt);
      }
      receiver.add(
        cells.map((cell, at) =>
          typeof cell === "string" && columns[at]?.type === "untyped" ? withoutPadding(cell) : cell,
        ),
        line,
      );
    };
  }

  /**
   * A column of text cells is text. Any other is judged as a CSV column is, since a workbook does not tell integers from
   * doubles, and people type numbers as text.
   */
  private columnsOf(names: TableStart["names"], firstLine: number): SourceColumn[] {
    const { grid, left } = this;
    const [hasText, hasValues, hasDigits] = Array.from({ length: 3 }, () => new Uint8Array(names.length));
    for (const row of this.rows.filter((other) => grid.lines[other] >= firstLine)) {
      for (let cell = grid.startOf(row), end = grid.startOf(row + 1); cell < end; cell++) {
        const column = grid.columnOf(cell) - left;
        const seen = grid.kindOf(cell) <= CellKind.text ? hasText : hasValues;
        if (seen[column] === 0 && this.textOf(cell) !== null) seen[column] = 1;
        if (hasDigits[column] === 0 && /^\s*-?\d/.test(this.stringOf(cell) ?? "")) hasDigits[column] = 1;
      }
    }
    return names.map((name, column) => ({
      name,
      type: hasText[column] && !hasValues[column] ? "string" : "untyped",
      hasPlainNumbers: !hasDigits[column],
      hasQuotedNumbers: hasDigits[column] === 1,
    }));
  }

  /** Undefined unless the cell holds text. */
  private stringOf(cell: number): string | undefined {
    const kind = this.grid.kindOf(cell);
    return kind > CellKind.text
      ? undefined
      : (kind === CellKind.shared ? this.workbook.strings : this.grid.texts)[this.grid.numberOf(cell)];
  }

  private textOf(cell: number): string | null {
    const { grid } = this;
    const kind = grid.kindOf(cell);
    if (kind === CellKind.unsaved) return null;
    const number = grid.numberOf(cell);
    if (kind === CellKind.spelt) return grid.texts[number];
    const string = this.stringOf(cell);
    if (string === undefined) {
      const digits = Number.isSafeInteger(number) ? String(number) : formatDouble(number);
      // The options speak of numbers that were typed as text, and must not change these.
      return this.nullStrings.includes(digits) ? null : this.hasDecimalComma ? digits.replace(".", ",") : digits;
    }
    const text = this.trims ? string.trim() : string;
    if (text === NULL_TEXT || this.nullStrings.includes(text)) return null;
    return text[0] === "'" && LIKE_NULL.test(text) ? text.slice(1) : text;
  }

  private warn(cell: CellPlace, { code, problem, hint }: Omit<Doubt, "column">): void {
    const { label, location, context } = this.source;
    if (this.told.has(hint)) return;
    this.told.add(hint);
    const place = { path: label, line: cell.line, column: cell.column + 1 };
    context.warn(warning(code, `the cell ${cellName(cell)} ${problem}`, { place, span: location.span, hint }));
  }
}

function isPaddedText(cell: Cell): boolean {
  return typeof cell === "string" && (cell[0] === " " || cell.endsWith(" ")) && spellingOf(cell.trim()) === "text";
}

function withoutPadding(text: string): string {
  const trimmed = text.trim();
  return trimmed === text || spellingOf(trimmed) === "text" ? text : trimmed;
}
