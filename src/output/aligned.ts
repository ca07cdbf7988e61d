import { digitsOf } from "../analysis/declarations.js";
import { cellText, withPlaces } from "../connectors/cells.js";
import { rowChunks } from "../connectors/row-chunks.js";
import { counted } from "../core/counts.js";
import { formatValue } from "../core/literal.js";
import { isDecimal, isNumeric } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import type { NullNames } from "./null-names.js";
import { displayWidth, printable } from "./printable.js";
import type { Table } from "./table.js";

const GAP = "  ";
/** A longer cell is printed whole, but does not widen the other rows. */
const MAX_COLUMN_WIDTH = 80;

/** A table for people to read: a title, a header, and columns that line up, with numbers on the right. */
export function* alignedTable(table: Table, dictionary: Dictionary, nulls: NullNames): Generator<string> {
  const { arity, count, data } = table.rows;
  yield `${printable(table.name)} (${counted(count, "fact")})\n`;
  if (arity === 0) return;

  const textAt = (row: number, column: number): string => {
    const value = dictionary.decode(data[row * arity + column]);
    if (isDecimal(value)) return cellText(withPlaces(value, digitsOf(table.columnTypes[column])));
    return printable(typeof value === "string" ? value : formatValue(value, nulls.nameOf));
  };
  const header = table.columnNames.map(printable);
  const widths = header.map(displayWidth);
  const numeric = header.map(() => count > 0);
  for (let row = 0; row < count; row++) {
    for (let column = 0; column < arity; column++) {
      widths[column] = Math.max(widths[column], Math.min(MAX_COLUMN_WIDTH, displayWidth(textAt(row, column))));
      numeric[column] &&= isNumeric(dictionary.decode(data[row * arity + column]));
    }
  }

  const pad = (text: string, column: number): string => {
    const padding = " ".repeat(Math.max(0, widths[column] - displayWidth(text)));
    return numeric[column] ? padding + text : text + padding;
  };
  const line = (cells: readonly string[]): string => `${cells.map(pad).join(GAP).trimEnd()}\n`;
  yield line(header) + line(widths.map((width) => "-".repeat(width)));
  yield* rowChunks(count, (row) => line(header.map((_, column) => textAt(row, column))));
}
