import { formatDate } from "../../core/dates.js";
import { formatDouble } from "../../core/literal.js";
import { dateOf } from "../../core/value.js";
import { NULL_TEXT } from "../cells.js";
import type { ConnectorContext, Location, Sink, SourceColumn } from "../connector.js";
import { flagOf, optionOf } from "../options.js";
import { spellingOf } from "../reading/spelling.js";
import { TableFinder } from "./table/table-finder.js";
import type { Sheet, SheetCell } from "./workbook.js";

/** Text that would be taken for a null is written with one more apostrophe. */
export const LIKE_NULL: RegExp = /^'*\\N$/;

/**
 * A column of text cells is text. Any other is judged as a CSV column is, since a workbook does not tell integers from
 * doubles, and people type numbers as text.
 */
export function readSheet(
  { data }: Sheet,
  label: string,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): void {
  const nullString = optionOf(location, "nullString");
  const trim = flagOf(location, "trim") ?? false;
  const textOf = (cell: SheetCell): string | null => {
    if (typeof cell !== "string") return valueText(cell);
    const text = trim ? cell.trim() : cell;
    if (text === NULL_TEXT || text === nullString) return null;
    return LIKE_NULL.test(text) ? text.slice(1) : text;
  };
  const isBlank = (cell: SheetCell): boolean => cell === null || (typeof cell === "string" && /^ +$/.test(cell));
  const lines = data.map((_, at) => at + 1).filter((line) => !data[line - 1].every(isBlank));
  if (lines.length === 0) return;
  // A table need not start in the first column.
  const left = data[lines[0] - 1].findIndex((_, column) => lines.some((line) => data[line - 1][column] !== null));
  const finder = new TableFinder({ label, location, sink, context, isFreeForm: true }, ({ names, body }) => {
    const columns = names.map((name, column): SourceColumn => {
      const cells = lines
        .filter((line) => line >= body[0]?.line)
        .map((line) => data[line - 1][left + column])
        .filter((cell) => cell !== null && textOf(cell) !== null);
      const isText = cells.length > 0 && cells.every((cell) => typeof cell === "string");
      return { name, type: isText ? "string" : "untyped" };
    });
    const receiver = sink.open({ label, columns });
    return ({ cells, line }) =>
      receiver.add(
        cells.map((cell, at) => (cell !== null && columns[at]?.type === "untyped" ? withoutPadding(`${cell}`) : cell)),
        line,
      );
  });
  for (const [at, line] of lines.entries()) {
    if (line !== (lines[at - 1] ?? 0) + 1) finder.takeBlank();
    finder.take(data[line - 1].slice(left).map(textOf), line);
  }
  finder.end();
}

function valueText(cell: Exclude<SheetCell, string>): string {
  if (cell === null) return "";
  if (cell instanceof Date) return formatDate(dateOf(cell.getTime()));
  return typeof cell === "number" && !Number.isSafeInteger(cell) ? formatDouble(cell) : String(cell);
}

function withoutPadding(text: string): string {
  const trimmed = text.trim();
  return trimmed === text || spellingOf(trimmed) === "text" ? text : trimmed;
}
