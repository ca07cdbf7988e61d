import { once } from "node:events";
import type pg from "pg";
import type { Value } from "../../../core/value.js";
import { cellText, NULL_TEXT } from "../../cells.js";
import type { IdReceiver } from "../../connector.js";
import { PlainRows } from "../../reading/plain-rows.js";
import { type RowLayout, writeRows } from "../../row-writer.js";
import type { CellDecoder, StoredRows } from "../sql/dialect.js";

// The text format of COPY: tabs between fields, a line for each row, and backslash escapes.
const LINE_FEED = 10;
const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };
const ESCAPED: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const LAYOUT: RowLayout = { open: "", separator: "\t", close: "\n", nullText: NULL_TEXT, cell: fieldOf };

export async function copyIn(
  client: pg.Client,
  table: string,
  columns: readonly string[],
  rows: StoredRows,
): Promise<void> {
  const { from } = await import("pg-copy-streams");
  const copy = client.query(from(`COPY ${table} (${columns}) FROM STDIN`));
  // The stream emits a fault without ending, and may emit another as the connection closes.
  copy.on("error", () => {});
  for (const chunk of writeRows(rows, LAYOUT, rows.dictionary)) {
    if (!copy.write(Buffer.from(chunk))) await once(copy, "drain");
  }
  await once(copy.end(), "finish");
}

export async function copyOut(
  client: pg.Client,
  query: string,
  width: number,
  receiver: IdReceiver,
  decode: CellDecoder,
): Promise<void> {
  const columns = Array.from({ length: width }, (_, column) => column);
  const makeCell = (field: string, _quoted: boolean, index: number) => decode(textOf(field), index, rows.line);
  const rows: PlainRows = new PlainRows({ delimiter: "\t", quotes: false }, width, columns, receiver, makeCell);
  rows.line = 1;
  const ids = new Int32Array(width);
  const takeLine = (line: string): void => {
    for (const [index, field] of line.split("\t").entries()) {
      ids[index] = receiver.encode(index, makeCell(field, false, index), rows.line);
    }
    receiver.addIds(ids, rows.line++);
  };

  const { to } = await import("pg-copy-streams");
  const copy = client.query(to(`COPY (${query}) TO STDOUT`));
  copy.on("error", () => {});
  let unfinished: Buffer[] = [];
  for await (const chunk of copy as AsyncIterable<Buffer>) {
    for (let at = 0; at < chunk.length; ) {
      if (unfinished.length === 0) at = rows.read(chunk, at);
      const end = chunk.indexOf(LINE_FEED, at);
      unfinished.push(chunk.subarray(at, end < 0 ? chunk.length : end));
      if (end < 0) break;
      takeLine(Buffer.concat(unfinished).toString());
      unfinished = [];
      at = end + 1;
    }
  }
}

function fieldOf(value: Value): string {
  return cellText(value).replace(/[\\\t\n\r]/g, (special) => ESCAPES[special]);
}

function textOf(field: string): string | null {
  if (!field.includes("\\")) return field;
  return field === NULL_TEXT ? null : field.replace(/\\(.)/gs, (_escape, letter: string) => ESCAPED[letter] ?? letter);
}
