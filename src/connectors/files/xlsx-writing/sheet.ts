// Puts rows into the XML of a sheet, in place of its old ones or below them.
import { rowChunks } from "../../row-chunks.js";
import { shown } from "../../wording.js";
import { type CellPlace, cellName } from "../xlsx/grid.js";
import { placeIn } from "../xlsx/sheet-parser.js";
import { withoutEntities } from "../xlsx/xml.js";
import type { Book } from "./book.js";
import { cellXml, type SheetCell } from "./cells.js";
import { attributesOf, type Element, elementsIn, rebuilt, replaceElements, requireElement, tag } from "./elements.js";

export interface NewRows {
  /** Of the first cell. */
  readonly start: CellPlace;
  readonly count: number;
  readonly mayHaveDates: boolean;
  /** A column that is not written has no cell. */
  readonly cellsOf: (row: number) => readonly (SheetCell | undefined)[];
}

/** Removes the cells of a sheet, and what belongs to them. Widths, charts and the like stay. */
export async function clearSheet(book: Book, part: string): Promise<void> {
  await book.parts.edit(part, (old) => {
    const xml = replaceElements(old, "sheetData", (data) => rebuilt(data, {}, ""));
    return ["mergeCells", "hyperlinks"].reduce((rest, name) => replaceElements(rest, name, () => ""), xml);
  });
}

/** The lines that the rows take have no values yet, but may have formats, and formulas in other columns. */
export async function addRows(
  book: Book,
  part: string,
  { start, count, mayHaveDates, cellsOf }: NewRows,
): Promise<void> {
  // The sheet's extent is only a hint, and may be left out.
  const xml = replaceElements(await book.parts.textOf(part), "dimension", () => "");
  const data = requireElement(xml, "sheetData");
  const x = data.prefix;
  const oldRows = new Map<number, Element>();
  for (const [line, row] of numbered(data.content, "row", 1, Number))
    if (line >= start.line - 1) oldRows.set(line, row);
  const above = cellsIn(oldRows.get(start.line - 1));
  oldRows.delete(start.line - 1);
  const [firstBelow] = oldRows.values();
  const ownStyles: Partial<Record<SheetCell["kind"], string>> = mayHaveDates
    ? { date: `${await book.styleOf("yyyy-mm-dd")}`, dateTime: `${await book.styleOf("yyyy-mm-dd hh:mm:ss")}` }
    : {};

  /** That of the empty cell, or else of the number above the new rows, unless it would make the value another. */
  const styleOf = ({ kind }: SheetCell, column: number, old: Element | undefined): string | undefined => {
    const upper = above.get(column);
    const isNumber = kind !== "text" && kind !== "boolean";
    const model = old ?? (isNumber && upper && (attributesOf(upper).t ?? "n") === "n" ? upper : undefined);
    const style = model && attributesOf(model).s;
    const shows = book.timeFormats[Number(style)]?.shows ?? "number";
    return style !== undefined && (!isNumber || shows === kind) ? style : ownStyles[kind];
  };

  const rowXml = (row: number): string => {
    const line = start.line + row;
    const old = oldRows.get(line);
    const oldCells = old && cellsIn(old);
    const cells: string[] = [];
    for (const [column, cell] of oldCells ?? []) cells[column] = rebuilt(cell, { r: cellName({ line, column }) });
    cellsOf(row).forEach((cell, at) => {
      if (!cell) return;
      const column = start.column + at;
      const [place, oldCell] = [cellName({ line, column }), oldCells?.get(column)];
      if (oldCell && !elementsIn(oldCell.content, "f").next().done) {
        throw new Error(`a new row would replace the formula in its cell ${place}`);
      }
      cells[column] = cellXml(cell, place, styleOf(cell, column, oldCell), x);
    });
    const content = cells.join("");
    return old ? rebuilt(old, { r: line, spans: undefined }, content) : tag(`${x}row`, { r: line }, content);
  };

  function* pieces(): Generator<string> {
    yield `${xml.slice(0, data.start)}<${x}sheetData${data.attributeText}>`;
    yield data.content.slice(0, firstBelow?.start);
    yield* rowChunks(count, rowXml);
    for (const [line, row] of oldRows) if (line >= start.line + count) yield rebuilt(row, { r: line });
    yield `</${x}sheetData>${xml.slice(data.end)}`;
  }
  book.parts.set(part, pieces());
}

/**
 * Makes each of the sheet's Excel tables end with the new rows, if it ended where they start. `header` is given if they
 * replace the old rows. Excel then takes the workbook for damaged unless the table has that header.
 */
export async function resizeTables(book: Book, part: string, rows: NewRows, header?: readonly string[]): Promise<void> {
  const { start, count } = rows;
  for (const link of (await book.old?.archive.relationshipsOf(part)) ?? []) {
    if (link.type !== "table") continue;
    const xml = await book.parts.textOf(link.part);
    const { ref = "A1", displayName = "", totalsRowCount = "0" } = attributesOf(requireElement(xml, "table"));
    const [from, to = from] = ref.split(":").map(placeIn);
    const names = Array.from(elementsIn(xml, "tableColumn"), (column) =>
      withoutEntities(attributesOf(column).name ?? ""),
    );
    const isOnlyRows = totalsRowCount === "0" && from.column === start.column;
    if (header && !(isOnlyRows && from.line === start.line && JSON.stringify(names) === JSON.stringify(header))) {
      throw new Error(
        `the new rows do not have the header of its table ${shown(displayName)}; write them to another sheet`,
      );
    }
    const lastLine = Math.max(start.line + count - 1, from.line + 1);
    if (!header && !(isOnlyRows && to.line >= start.line - 1 && to.line < lastLine)) continue;
    const resized = { ref: `${cellName(from)}:${cellName({ line: lastLine, column: to.column })}` };
    const withFilter = replaceElements(xml, "autoFilter", (filter) => rebuilt(filter, resized));
    book.parts.set(link.part, [replaceElements(withFilter, "table", (table) => rebuilt(table, resized))]);
  }
}

function cellsIn(row: Element | undefined): Map<number, Element> {
  return new Map(numbered(row?.content ?? "", "c", 0, (place) => placeIn(place).column));
}

/** A row or a cell that does not give its place follows the one before it. */
function* numbered(
  xml: string,
  name: string,
  first: number,
  numberIn: (place: string) => number,
): Generator<[number, Element]> {
  let next = first;
  for (const element of elementsIn(xml, name)) {
    const { r } = attributesOf(element);
    const number = r === undefined ? next : numberIn(r);
    yield [number, element];
    next = number + 1;
  }
}
