// Reads a table's cells as they are written, to learn how it is laid out.

import type { Binding } from "../../analysis/declarations.js";
import { ownCopy } from "../../core/strings.js";
import { StreamDecoder } from "../../system/encoding.js";
import { resolveOrFail } from "../check.js";
import type { Cell, ConnectorContext, Sink, SourceTable } from "../connector.js";
import { byteChunks } from "../files/input.js";
import { sourceFiles } from "../files/locate.js";
import { standsOverValues } from "../files/table/header.js";
import { isTyped, type TableRow } from "../files/table/shape.js";
import { LEADING_ROWS } from "../files/table/table-finder.js";
import { spellingOf } from "../reading/spelling.js";

/** How many different cells of each sort are kept for a column. */
const SAMPLE_SIZE = 5000;

/** The texts of one column. The plain ones are numbers, dates and booleans as a program writes them. */
export interface ColumnSample {
  readonly plain: Set<string>;
  readonly others: Set<string>;
  /** Whether some of the others were not kept. */
  isPartial: boolean;
}

export interface Survey {
  /** Undefined if the source is empty. */
  readonly table: SourceTable | undefined;
  /** The options that say what the reader had to guess. */
  readonly guesses: Map<string, string>;
  readonly leading: readonly TableRow[];
  readonly samples: readonly ColumnSample[];
}

export async function survey(binding: Binding, context: ConnectorContext): Promise<Survey> {
  const { kind, location } = resolveOrFail(binding, "read", context);
  const guesses = new Map<string, string>();
  const leading: TableRow[] = [];
  const samples: ColumnSample[] = [];
  let table: SourceTable | undefined;
  const add = (cells: ArrayLike<Cell>, line: number): void => {
    if (leading.length < LEADING_ROWS) leading.push({ cells: Array.from(cells), line, afterBlank: false });
    for (let column = 0; column < samples.length; column++) {
      const cell = cells[column];
      if (typeof cell === "string" && cell !== "") addTo(samples[column], cell);
    }
  };
  const sink: Sink = {
    mappedNames: [],
    arity: undefined,
    get earlierColumns(): Sink["earlierColumns"] {
      return table?.columns;
    },
    freshNull: () => ({ kind: "null", label: 0 }),
    guessed: (option, value) => guesses.set(option, value),
    open: (opened) => {
      table ??= opened;
      for (const column of table.columns.keys())
        samples[column] ??= { plain: new Set(), others: new Set(), isPartial: false };
      return { wanted: [...opened.columns.keys()], filters: [], add };
    },
  };
  await (await kind.load()).read(location, sink, { ...context, warn: () => {} });
  return { table, guesses, leading, samples };
}

function addTo(sample: ColumnSample, text: string): void {
  const isPlain = spellingOf(text) !== "text";
  const texts = isPlain ? sample.plain : sample.others;
  if (texts.has(text)) return;
  if (texts.size < SAMPLE_SIZE) texts.add(ownCopy(text));
  else sample.isPartial ||= !isPlain;
}

/** Whether the row that was read as a header is one. Over nothing but text, it is unless it looks like the other rows. */
export function hasHeader({ table, leading, samples }: Survey): boolean {
  const names = table?.columns.map(({ name = "" }) => name) ?? [];
  if (standsOverValues([{ cells: names, line: 0, afterBlank: false }, ...leading], 0)) return true;
  const recurs = (name: string): boolean => samples.some(({ others }) => others.has(name));
  return !names.some((name) => isTyped(name) || /\d{3}|[@[{]/.test(name) || recurs(name));
}

/** The encoding of a binding's first file. Undefined for UTF-8. */
export async function guessEncoding(binding: Binding, context: ConnectorContext): Promise<string | undefined> {
  const { kind, location } = resolveOrFail(binding, "read", context);
  const [file] = sourceFiles(location, kind.extensions ?? [], context);
  const decoder = new StreamDecoder(undefined, file.label);
  for await (const bytes of byteChunks(file, context)) {
    decoder.write(bytes);
    if (decoder.encoding !== undefined) break;
  }
  if (decoder.encoding === undefined) decoder.end();
  return decoder.encoding === "utf-8" ? undefined : decoder.encoding;
}
