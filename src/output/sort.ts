import { HelperPool, type Threading } from "../exec/threads/helper-pool.js";
import { tuningFrom } from "../exec/tuning.js";
import type { Dictionary } from "../store/dictionary.js";
import { isSmallInteger } from "../store/ids.js";
import { allocate, allocateShared } from "../store/memory.js";
import type { Rows } from "../store/rows.js";
import { rankColumn } from "./ranks.js";
import { SharedTies } from "./shared-ties.js";
import { type PartlySorted, TieBreaker } from "./ties.js";

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
}

/**
 * The row numbers in order of `keys`, then of every other column from the left. Rows that tie keep their order. A
 * column is looked at only while some rows tie in all before it.
 */
export function sortedOrder(
  rows: Rows,
  keys: readonly SortKey[],
  dictionary: Dictionary,
  threading: Threading = {},
): Int32Array {
  const { count } = rows;
  const [first, ...others] = withRemainingColumns(keys, rows.arity);
  if (count < 2 || isInOrderAlready(rows, first)) return allocate(count).map((_, row) => row);

  const helpers = count >= tuningFrom(threading.tuning).helpedRows ? HelperPool.of(threading) : undefined;
  const array = helpers ? allocateShared : allocate;
  const sorted = { order: array(count), ranks: array(count), tied: new Uint8Array(array((count >> 2) + 1).buffer) };
  const rankBy = ({ column, descending }: SortKey): number => {
    const { nullRank } = rankColumn(rows, column, dictionary, sorted.ranks);
    if (descending) reverseRanks(sorted.ranks, nullRank);
    return nullRank + 1;
  };
  distribute(sorted, rankBy(first));
  if (others.length === 0 || !sorted.tied.includes(1)) return sorted.order;
  const ties = helpers ? new SharedTies(sorted, helpers) : undefined;
  const breaker = new TieBreaker(sorted);
  try {
    for (const key of others) {
      rankBy(key);
      if (ties) ties.sortRuns(breaker);
      else breaker.sortRuns(0, count);
      if (!sorted.tied.includes(1)) break;
    }
  } finally {
    ties?.close();
  }
  return sorted.order;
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

function reverseRanks(ranks: Int32Array, greatest: number): void {
  for (let row = 0; row < ranks.length; row++) ranks[row] = greatest - ranks[row];
}

/** A counting sort by the first column. */
function distribute({ order, ranks, tied }: PartlySorted, rankCount: number): void {
  const starts = startsOfRanks(ranks, rankCount);
  tied.fill(1, 0, order.length);
  for (let rank = 0; rank < rankCount; rank++) tied[starts[rank]] = 0;
  place(ranks, starts, order);
}

function startsOfRanks(ranks: Int32Array, rankCount: number): Int32Array {
  const starts = allocate(rankCount + 1);
  for (let row = 0; row < ranks.length; row++) starts[ranks[row] + 1]++;
  for (let rank = 1; rank < rankCount; rank++) starts[rank] += starts[rank - 1];
  return starts;
}

function place(ranks: Int32Array, next: Int32Array, order: Int32Array): void {
  for (let row = 0; row < ranks.length; row++) order[next[ranks[row]]++] = row;
}
