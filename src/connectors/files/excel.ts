import { readSheet } from "./excel-reader.js";
import type { FileFormat } from "./format.js";
import { missingSheet, readWorkbook, sheetIndex, withOtherSheets } from "./workbook.js";

export const excel: FileFormat = {
  async read(file, location, sink, context) {
    const sheets = await readWorkbook(file, context);
    const sheet = sheets[sheetIndex(sheets, location)];
    if (!sheet) throw missingSheet(sheets, file, location);
    try {
      readSheet(sheet, file.label, location, sink, context);
    } catch (cause) {
      throw withOtherSheets(cause, sheets, location);
    }
  },

  write: async (...request) => (await import("./excel-writer.js")).writeWorkbook(...request),
};
