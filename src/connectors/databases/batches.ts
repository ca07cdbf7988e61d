import { isComposite } from "../../core/value.js";
import type { Cell } from "../connector.js";

/** With three bytes to a character, this is under the smallest limit that servers put on a packet by default. */
const BATCH_CHARACTERS = 1 << 20;

/** Copies rows into batches of at most `maxRows`, or fewer where they hold much text. */
export function* batchesOf(rows: Iterable<readonly Cell[]>, maxRows: number): Generator<Cell[][]> {
  let batch: Cell[][] = [];
  let characters = 0;
  for (const row of rows) {
    batch.push(row.slice());
    for (const cell of row) characters += charactersIn(cell);
    if (batch.length < maxRows && characters < BATCH_CHARACTERS) continue;
    yield batch;
    batch = [];
    characters = 0;
  }
  if (batch.length > 0) yield batch;
}

function charactersIn(cell: Cell): number {
  if (typeof cell === "string") return cell.length;
  return cell !== null && isComposite(cell) ? cell.items.reduce<number>((sum, item) => sum + charactersIn(item), 0) : 0;
}
