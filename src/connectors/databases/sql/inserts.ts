import { isNullId } from "../../../store/ids.js";
import type { Cell } from "../../connector.js";
import { batchesOf } from "../batches.js";
import { type QuerySyntax, type Statement, statementOf } from "../query-text.js";
import type { StoredRows } from "./stored-rows.js";

const BATCH_VALUES = 2000;

/** INSERT statements of many rows each, for a database that has no COPY. */
export function* insertStatements(
  syntax: QuerySyntax,
  table: string,
  columns: readonly string[],
  rows: StoredRows,
): Generator<Statement> {
  for (const batch of batchesOf(cellsOf(rows), Math.ceil(BATCH_VALUES / columns.length))) {
    yield statementOf(syntax, (bind) => {
      // A bound null keeps the text the same from batch to batch, so the server prepares it once.
      const tuples = batch.map((row) => `(${row.map((cell) => bind(cell ?? { kind: "null", label: 0 }))})`);
      return `INSERT INTO ${table} (${columns}) VALUES ${tuples}`;
    });
  }
}

function* cellsOf({ data, count, arity, dictionary }: StoredRows): Generator<readonly Cell[]> {
  const cells = new Array<Cell>(arity);
  for (let start = 0; start < count * arity; start += arity) {
    for (let at = 0; at < arity; at++)
      cells[at] = isNullId(data[start + at]) ? null : dictionary.decode(data[start + at]);
    yield cells;
  }
}
