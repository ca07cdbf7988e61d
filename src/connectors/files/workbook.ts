import { buffer } from "node:stream/consumers";
import { unzipSync, zipSync } from "fflate";
import readExcelFile from "read-excel-file/node";
import { columnNamed } from "../column-match.js";
import type { ConnectorContext, Location } from "../connector.js";
import { optionOf } from "../options.js";
import type { DataFile } from "./format.js";
import { byteChunks } from "./input.js";

/** `null` is an empty cell. */
export type SheetCell = string | number | boolean | Date | null;

export interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly SheetCell[])[];
}

const ERROR_CELL = /(<(?:\w+:)?c\s[^<>]*?\bt=)(["'])e\2/g;

export async function readWorkbook(file: DataFile, context: ConnectorContext): Promise<Sheet[]> {
  const bytes = await buffer(byteChunks(file, context));
  try {
    const sheets = (await readExcelFile(withErrorsAsText(bytes), { trim: false })) as unknown as Sheet[];
    return sheets.map(({ sheet, data }) => ({ sheet, data: data.map((row) => row.map(withExactTime)) }));
  } catch (cause) {
    const { name, code } = cause as NodeJS.ErrnoException;
    if (code === "XLS_FILE_NOT_SUPPORTED")
      throw new Error("it is an .xls or a protected workbook; save it as plain .xlsx");
    throw name === "InvalidInputError" ? new Error("it is not a whole .xlsx workbook") : cause;
  }
}

/** The library takes a cell such as `#DIV/0!` for an empty one. Marked as a formula's text, it reads as in a CSV file. */
function withErrorsAsText(workbook: Buffer): Buffer {
  let parts: Record<string, Uint8Array>;
  try {
    parts = unzipSync(workbook, { filter: ({ name }) => /\.(?:xml|rels)$/i.test(name) });
  } catch {
    // The library says better what is wrong with the file.
    return workbook;
  }
  let changed = false;
  for (const name of Object.keys(parts).filter((part) => part.includes("worksheets/"))) {
    const bytes = Buffer.from(parts[name].buffer, parts[name].byteOffset, parts[name].length);
    if (!bytes.includes('t="e"') && !bytes.includes("t='e'")) continue;
    parts[name] = Buffer.from(bytes.toString("latin1").replace(ERROR_CELL, '$1"str"'), "latin1");
    changed = true;
  }
  return changed ? Buffer.from(zipSync(parts, { level: 0 })) : workbook;
}

/** A time is stored as a fraction of a day, and the library rounds it down: noon can come back as 11:59:59.999. */
function withExactTime(cell: SheetCell): SheetCell {
  return cell instanceof Date && cell.getUTCMilliseconds() === 999 ? new Date(cell.getTime() + 1) : cell;
}

/** The index of the sheet that the option names or numbers from 1, or of the first. -1 if there is no such sheet. */
export function sheetIndex(sheets: readonly Sheet[], location: Location): number {
  const wanted = optionOf(location, "sheet");
  if (wanted === undefined) return sheets.length > 0 ? 0 : -1;
  const named = columnNamed(
    sheets.map(({ sheet }) => sheet),
    wanted,
  );
  return named < 0 && /^[1-9]\d*$/.test(wanted) && Number(wanted) <= sheets.length ? Number(wanted) - 1 : named;
}
