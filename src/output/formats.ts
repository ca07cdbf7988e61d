import { digitsOf } from "../analysis/declarations.js";
import { csvCell, csvRow, jsonCell, NULL_TEXT } from "../connectors/cells.js";
import { type RowLayout, writeRows } from "../connectors/row-writer.js";
import type { Chunk } from "../connectors/write-chunks.js";
import { formatValue } from "../core/literal.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { FIRST_INTERNED } from "../store/ids.js";
import type { Rows } from "../store/rows.js";
import { alignedTable } from "./aligned.js";
import type { FormatName } from "./format-names.js";
import type { NullNames } from "./null-names.js";
import { valuesOfRow } from "./row-values.js";
import type { Table } from "./table.js";
import { timedFacts } from "./timed-facts.js";

export interface FormatContext {
  readonly dictionary: Dictionary;
  /** One for the whole output, so that a null has one name in every predicate and file. */
  readonly nulls: NullNames;
  readonly headers?: boolean;
}

type Format = (tables: readonly Table[], context: FormatContext) => Iterable<Chunk>;

/** Each gives the text of its tables in chunks. A chunk is valid only until the next one is asked for. */
export const FORMATS: Readonly<Record<FormatName, Format>> = {
  facts,
  csv: (tables, context) => delimited(tables, ",", context),
  tsv: (tables, context) => delimited(tables, "\t", context),
  json,
  jsonl,
  records,
  table: aligned,
};

function* facts(tables: readonly Table[], { dictionary, nulls }: FormatContext): Generator<Chunk> {
  const cell = (value: Value): string => formatValue(value, nulls.nameOf);
  for (const { name, rows, text, hasIntervals } of tables) {
    const [open, close] = rows.arity === 0 ? [name, ".\n"] : [`${name}(`, ").\n"];
    if (text) yield* text;
    else if (hasIntervals) yield* timedFacts(name, rows, dictionary, nulls);
    else yield* writeRows(rows, { open, separator: ",", close, cell }, dictionary, nulls);
  }
}

function jsonCells(columnTypes: Table["columnTypes"]): Omit<RowLayout, "open" | "close"> {
  return { separator: ",", nullText: "null", cell: (value) => jsonCell(value), digits: columnTypes.map(digitsOf) };
}

function* json(tables: readonly Table[], { dictionary, nulls }: FormatContext): Generator<Chunk> {
  yield "{";
  for (const [at, { name, rows, columnTypes }] of tables.entries()) {
    yield `${at === 0 ? "" : ","}${JSON.stringify(name)}:[`;
    yield* writeRows(rows, { ...jsonCells(columnTypes), open: "[", close: "]", between: "," }, dictionary, nulls);
    yield "]";
  }
  yield "}\n";
}

function* jsonl(tables: readonly Table[], { dictionary, nulls }: FormatContext): Generator<Chunk> {
  for (const { name, rows, columnTypes } of tables) {
    const open = `{"predicate":${JSON.stringify(name)},"values":[`;
    yield* writeRows(rows, { ...jsonCells(columnTypes), open, close: "]}\n" }, dictionary, nulls);
  }
}

function* records(tables: readonly Table[], { dictionary, nulls }: FormatContext): Generator<Chunk> {
  const named = tables.length > 1;
  for (const { name, columnNames, rows, columnTypes } of tables) {
    const keys = columnNames.map(
      (column) => `${JSON.stringify(named ? column.replace(/^predicate_*$/, "$&_") : column)}:`,
    );
    const open = `{${[...(named ? [`"predicate":${JSON.stringify(name)}`] : []), ...keys.slice(0, 1)]}`;
    const separator = keys.slice(1).map((key) => `,${key}`);
    yield* writeRows(rows, { ...jsonCells(columnTypes), open, separator, close: "}\n" }, dictionary, nulls);
  }
}

function* delimited(tables: readonly Table[], delimiter: string, context: FormatContext): Generator<Chunk> {
  const { dictionary, nulls, headers } = context;
  const cell = (value: Value): string => csvCell(value, { delimiter }, nulls.nameOf);
  const line = (values: readonly Value[]): string => `${csvRow(values.map(cell), delimiter)}\n`;
  const named = tables.length > 1;
  for (const { name, columnNames, rows, columnTypes } of tables) {
    if (headers) yield line(named ? ["predicate", ...columnNames] : columnNames);
    const open = named ? cell(name) + (rows.arity > 0 ? delimiter : "") : "";
    const layout = {
      open,
      separator: delimiter,
      close: "\n",
      nullText: NULL_TEXT,
      cell,
      digits: columnTypes.map(digitsOf),
    };
    let start = 0;
    for (const blank of named ? [] : blankRows(rows, dictionary)) {
      yield* writeRows(rowRange(rows, start, blank), layout, dictionary, nulls);
      yield line(valuesOfRow(rows, blank, dictionary));
      start = blank + 1;
    }
    yield* writeRows(rowRange(rows, start, rows.count), layout, dictionary, nulls);
  }
}

/** The rows with nothing but white space in them. They need quotes, or a reader would skip them. */
function blankRows({ arity, count, data }: Rows, dictionary: Dictionary): number[] {
  const isBlank = (id: number): boolean => {
    const value = id >= FIRST_INTERNED && dictionary.decode(id);
    return typeof value === "string" && value.trim() === "";
  };
  const found: number[] = [];
  for (let row = 0; row < count; row++) {
    let column = 0;
    while (column < arity && isBlank(data[row * arity + column])) column++;
    if (column === arity) found.push(row);
  }
  return found;
}

function rowRange({ arity, data }: Rows, start: number, end: number): Rows {
  return { arity, count: end - start, data: data.subarray(start * arity) };
}

function* aligned(tables: readonly Table[], { dictionary, nulls }: FormatContext): Generator<Chunk> {
  for (const [at, table] of tables.entries()) {
    if (at > 0) yield "\n";
    yield* alignedTable(table, dictionary, nulls);
  }
}
