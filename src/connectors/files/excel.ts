import { warning } from "../../core/diagnostic.js";
import type { FileFormat } from "./format.js";
import { readGrid } from "./xlsx/sheet-parser.js";
import { SheetTable } from "./xlsx/sheet-table.js";
import { chosenSheet, otherSheetsNote, withOtherSheets } from "./xlsx/tabs.js";
import { openWorkbook } from "./xlsx/workbook.js";

export const excel: FileFormat = {
  async read(file, location, sink, context) {
    const { label } = file;
    const workbook = await openWorkbook(file, context);
    const sheet = chosenSheet(workbook.tabs, label, location);
    const grid = await readGrid(workbook, sheet.part);
    const hint = otherSheetsNote(workbook.tabs, location);
    if (hint !== undefined && (sheet.isHidden || grid.lines.length === 0)) {
      const message = `the first sheet of ${label} is ${sheet.isHidden ? "hidden" : "empty"}, and is the one that is read`;
      context.warn(warning("doubtful-sheet", message, { span: location.span, hint }));
    }
    try {
      new SheetTable(workbook, grid, { label, location, sink, context, isFreeForm: true }).read();
    } catch (cause) {
      throw withOtherSheets(cause, hint);
    }
  },

  write: async (file, targets, exists, context) =>
    (await import("./xlsx-writing/write.js")).writeWorkbook(file, targets, exists, excel.read, context),
};
