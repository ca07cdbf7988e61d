import type { Dictionary } from "../engine/storage/dictionary.js";
import { isSmallInteger } from "../engine/storage/ids.js";
import { allocate } from "../engine/storage/memory.js";
import type { Rows } from "../engine/storage/rows.js";
import { rankColumn } from "./ranks.js";

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
}

/** The row numbers in order of `keys`, then of every other column from the left. Rows that tie keep their order. */
export function sortedOrder(rows: Rows, keys: readonly SortKey[], dictionary: Dictionary): Int32Array {
  const { count } = rows;
  let order = allocate(count);
  for (let row = 0; row < count; row++) order[row] = row;
  const columns = withRemainingColumns(keys, rows.arity);
  if (count < 2 || isInOrderAlready(rows, columns[0])) return order;

  // One stable counting sort for each column, from the least significant to the most.
  let spare = allocate(count);
  for (const { column, descending } of columns.reverse()) {
    const { ofRow, nullRank } = rankColumn(rows, column, dictionary);
    if (descending) for (let row = 0; row < count; row++) ofRow[row] = nullRank - ofRow[row];
    distribute(order, spare, ofRow, nullRank + 1);
    [order, spare] = [spare, order];
  }
  return order;
}

/** A copy of the rows with these numbers, in this order. */
export function selectRows(rows: Rows, rowNumbers: Int32Array): Rows {
  const { arity, data } = rows;
  const selected = allocate(rowNumbers.length * arity);
  for (let at = 0, to = 0; at < rowNumbers.length; at++) {
    const start = rowNumbers[at] * arity;
    for (let column = 0; column < arity; column++) selected[to++] = data[start + column];
  }
  return { arity, count: rowNumbers.length, data: selected };
}

function withRemainingColumns(keys: readonly SortKey[], arity: number): SortKey[] {
  const byColumn = new Map<number, SortKey>();
  const ascending = Array.from({ length: arity }, (_, column) => ({ column, descending: false }));
  for (const key of [...keys, ...ascending]) if (!byColumn.has(key.column)) byColumn.set(key.column, key);
  return [...byColumn.values()];
}

/** Rows that come from a table with a numeric key often still have its order. */
function isInOrderAlready({ arity, count, data }: Rows, { column, descending }: SortKey): boolean {
  for (let at = column + arity; at < count * arity; at += arity) if (data[at] <= data[at - arity]) return false;
  return !descending && isSmallInteger(data[column]) && isSmallInteger(data[(count - 1) * arity + column]);
}

function distribute(from: Int32Array, to: Int32Array, rankOfRow: Int32Array, rankCount: number): void {
  const next = allocate(rankCount + 1);
  for (let row = 0; row < from.length; row++) next[rankOfRow[row] + 1]++;
  for (let rank = 1; rank < rankCount; rank++) next[rank] += next[rank - 1];
  for (let at = 0; at < from.length; at++) {
    const row = from[at];
    to[next[rankOfRow[row]]++] = row;
  }
}
