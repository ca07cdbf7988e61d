import type { Cell } from "../connector.js";

/** With three bytes to a character, this is under the smallest limit that servers put on a packet by default. */
const BATCH_CHARACTERS = 1 << 20;

/** Copies rows into batches of at most `maxRows`, or fewer where they hold much text. */
export function* batchesOf(rows: Iterable<readonly Cell[]>, maxRows: number): Generator<Cell[][]> {
  let batch: Cell[][] = [];
  let characters = 0;
  for (const row of rows) {
    batch.push(row.slice());
    for (const cell of row) if (typeof cell === "string") characters += cell.length;
    if (batch.length < maxRows && characters < BATCH_CHARACTERS) continue;
    yield batch;
    batch = [];
    characters = 0;
  }
  if (batch.length > 0) yield batch;
}
