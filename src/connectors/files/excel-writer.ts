import type { Cell as WrittenCell } from "write-excel-file/node";
import { DAY_MS } from "../../core/dates.js";
import { nearestDouble } from "../../core/decimal.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import type { Value } from "../../core/value.js";
import { cellText, NULL_TEXT } from "../cells.js";
import type { ConnectorContext, Target } from "../connector.js";
import { optionOf, usesHeaders } from "../options.js";
import type { Content } from "../replace-file.js";
import { shown } from "../wording.js";
import { existingLayout, keepsOldRows, newLayout } from "./existing.js";
import { alreadyThere } from "./file-connector.js";
import type { DataFile, FileFormat } from "./format.js";
import { readWorkbook, type Sheet, type SheetCell, sheetIndex } from "./workbook.js";
import { LIKE_NULL } from "./xlsx/sheet-table.js";

const MAX_ROWS = 1_048_576;
const MAX_CELL_LENGTH = 32_767;
/** Excel keeps 15 digits of a number. */
const FIRST_WIDE = 10n ** 15n;
/** Excel has no earlier dates, and counts a 29 February 1900. */
const FIRST_DATE_MS = Date.UTC(1900, 2, 1);
/** What XML cannot hold or would change, and text that looks like the escape for it. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\ufffd]|_(?=x[\dA-Fa-f]{4}_)/gu;

export async function writeWorkbook(
  file: DataFile,
  targets: readonly Target[],
  exists: boolean,
  read: FileFormat["read"],
  context: ConnectorContext,
): Promise<Content> {
  const keepsPart = targets.some((target) => keepsOldRows(target) || optionOf(target.location, "sheet") !== undefined);
  const sheets = exists && keepsPart ? await readWorkbook(file, context) : [];
  const untouched = new Set(sheets);
  for (const target of targets) {
    const found = sheetIndex(sheets, target.location);
    untouched.delete(sheets[found]);
    sheets[found < 0 ? sheets.length : found] = await writtenSheet(sheets[found], file, target, read, context);
  }
  if (untouched.size > 0) {
    const message = `the other sheets of ${file.label} keep their values, but not their formulas and formatting`;
    const hint = "write results to a workbook of their own";
    context.warn(warning("workbook-rewritten", message, { span: targets[0].location.span, hint }));
  }
  const { default: writeExcelFile } = await import("write-excel-file/node");
  const content = sheets.map(({ sheet, data }) => ({ sheet, data: data.map((row) => row.map(writtenCell)) }));
  return [await writeExcelFile(content).toBuffer()];
}

async function writtenSheet(
  old: Sheet | undefined,
  file: DataFile,
  target: Target,
  read: FileFormat["read"],
  context: ConnectorContext,
): Promise<Sheet> {
  const { location, dictionary } = target;
  if (old && target.saveMode === "error") throw alreadyThere(`the sheet ${shown(old.sheet)} of ${file.label}`, target);
  const kept = old && keepsOldRows(target) ? old : undefined;
  const { table, positions, rows } = kept
    ? await existingLayout(target, (sink) => read(file, location, sink, context))
    : newLayout(target);
  const data = kept && table ? [...kept.data] : [];
  const margin = (data[0] ?? []).findIndex((_, column) => data.some((row) => row[column] !== null));
  if (!table && usesHeaders(location)) data.push(target.columns.map(({ name }) => name));
  const refuse = (problem: string): Error =>
    failure(ExitCode.data, "beyond-excel", `cannot write ${file.label}: ${problem}`, {
      span: location.span,
      hint: "csv and parquet have no such limit",
    });
  if (data.length + rows.count > MAX_ROWS) throw refuse(`a sheet holds at most ${MAX_ROWS} rows`);
  const nullString = optionOf(location, "nullString") ?? NULL_TEXT;
  for (let row = 0; row < rows.count; row++) {
    const cells = positions.map((at) =>
      at < 0 ? null : sheetCell(dictionary.decode(rows.data[row * rows.arity + at]), nullString),
    );
    if (cells.some((cell) => typeof cell === "string" && cell.length > MAX_CELL_LENGTH)) {
      throw refuse(`a cell holds at most ${MAX_CELL_LENGTH} characters`);
    }
    if (cells.every((cell) => cell === null || (typeof cell === "string" && /^ *$/.test(cell)))) {
      const message = `a fact of only empty text is a blank row in ${file.label}, which is skipped on reading`;
      context.warn(warning("blank-row", message, { span: location.span }));
    }
    data.push([...new Array<null>(Math.max(margin, 0)).fill(null), ...cells]);
  }
  return { sheet: old?.sheet ?? optionOf(location, "sheet") ?? "Sheet1", data };
}

function sheetCell(value: Value, nullString: string): SheetCell {
  if (typeof value === "string") return LIKE_NULL.test(value) ? `'${value}` : value;
  if (typeof value === "bigint") return value > -FIRST_WIDE && value < FIRST_WIDE ? Number(value) : String(value);
  if (typeof value !== "object") return value;
  if (value.kind === "decimal" && value.units > -FIRST_WIDE && value.units < FIRST_WIDE) return nearestDouble(value);
  if (value.kind === "null") return nullString;
  // The reader could be a millisecond off.
  const fits = value.kind === "date" && value.ms >= FIRST_DATE_MS && value.ms % 1000 === 0;
  return fits ? new Date(value.ms) : cellText(value);
}

function writtenCell(cell: SheetCell): WrittenCell {
  if (cell instanceof Date) {
    return { value: cell, type: Date, format: cell.getTime() % DAY_MS === 0 ? "yyyy-mm-dd" : "yyyy-mm-dd hh:mm:ss" };
  }
  if (typeof cell !== "string") return cell;
  const escaped = (character: string): string =>
    character.replace(/./gs, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`);
  return { value: cell.replace(NEEDS_ESCAPE, escaped), type: String };
}
