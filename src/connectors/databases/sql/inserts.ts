import { isNullId } from "../../../store/ids.js";
import { batchesOf } from "../batches.js";
import { bytesOf, type Stored } from "./codecs.js";
import type { StoredRows } from "./dialect.js";

const BATCH_VALUES = 2000;
const NULL: Stored = { kind: "null", label: 0 };

/** INSERT statements of many rows each, for a database that has no COPY. `parameterOf` gives what its driver binds. */
export function* insertStatements<Parameter>(
  placeholderOf: (value: Stored) => string,
  parameterOf: (value: Stored) => Parameter,
  table: string,
  columns: readonly string[],
  rows: StoredRows,
): Generator<{ readonly text: string; readonly parameters: (Parameter | Buffer)[] }> {
  for (const batch of batchesOf(cellsOf(rows), Math.ceil(BATCH_VALUES / columns.length))) {
    const parameters: (Parameter | Buffer)[] = [];
    const bind = (value: Stored): string => {
      parameters.push(bytesOf(value) ?? parameterOf(value));
      return placeholderOf(value);
    };
    // A bound null keeps the text the same from batch to batch, so the server prepares it once.
    const tuples = batch.map((row) => `(${row.map((cell) => bind(cell ?? NULL))})`);
    yield { text: `INSERT INTO ${table} (${columns}) VALUES ${tuples}`, parameters };
  }
}

function* cellsOf({ data, count, arity, dictionary }: StoredRows): Generator<readonly (Stored | null)[]> {
  const cells = new Array<Stored | null>(arity);
  for (let start = 0; start < count * arity; start += arity) {
    for (let at = 0; at < arity; at++)
      cells[at] = isNullId(data[start + at]) ? null : dictionary.decode(data[start + at]);
    yield cells;
  }
}
