import type { PostStep } from "../analysis/declarations.js";
import type { Threading } from "../exec/threads/helper-pool.js";
import type { Dictionary } from "../store/dictionary.js";
import { allocate } from "../store/memory.js";
import type { Rows } from "../store/rows.js";
import { TupleTable } from "../store/tuple-table.js";
import { rankColumn } from "./ranks.js";
import { rowHoldsNull } from "./row-values.js";
import { selectRows, sortedOrder } from "./sort.js";

/** The rows in the order of output: filters as written, then `orderby`, then `limit`. */
export function applyPost(rows: Rows, steps: readonly PostStep[], dictionary: Dictionary, threading?: Threading): Rows {
  const filtered = steps.reduce((kept, step) => applyFilter(kept, step, dictionary), rows);
  const keys = steps.flatMap((step) => (step.kind === "orderby" ? step.keys : []));
  return selectRows(filtered, sortedOrder(filtered, keys, dictionary, threading).subarray(0, limitOf(steps)));
}

/** The most rows that the steps let through. */
export function limitOf(steps: readonly PostStep[]): number {
  return Math.min(...steps.map((step) => (step.kind === "limit" ? step.count : Infinity)));
}

function applyFilter(rows: Rows, step: PostStep, dictionary: Dictionary): Rows {
  switch (step.kind) {
    case "min":
    case "max": {
      const group = Array.from({ length: rows.arity }, (_, at) => at).filter((at) => !step.columns.includes(at));
      return step.columns.reduce(
        (kept, column) => keepBest(kept, column, group, step.kind === "max", dictionary),
        rows,
      );
    }
    case "argmin":
    case "argmax":
      return keepBest(rows, step.column, step.group, step.kind === "argmax", dictionary);
    case "certain":
      return filterRows(rows, (row) => !rowHoldsNull(rows, row, dictionary));
    default:
      // `unique` has nothing to remove, because a relation is a set.
      return rows;
  }
}

/** Keeps the rows that have their group's best value in `column`. A null is best only where there is nothing else. */
function keepBest(
  rows: Rows,
  column: number,
  group: readonly number[],
  greatest: boolean,
  dictionary: Dictionary,
): Rows {
  const scoreOf = scoresOf(rows, column, greatest, dictionary);
  const groups = new TupleTable(group.length);
  const groupOfRow = allocate(rows.count);
  const bestScore = allocate(rows.count);
  for (let row = 0; row < rows.count; row++) {
    for (let at = 0; at < group.length; at++) groups.key[at] = rows.data[row * rows.arity + group[at]];
    const number = groups.intern();
    groupOfRow[row] = number;
    bestScore[number] = Math.max(bestScore[number], scoreOf(row));
  }
  return filterRows(rows, (row) => scoreOf(row) === bestScore[groupOfRow[row]]);
}

/** A number from 0 up for each row, which is greater where the value in `column` is better. */
export function scoresOf(
  rows: Rows,
  column: number,
  greatest: boolean,
  dictionary: Dictionary,
): (row: number) => number {
  const { ofRow, nullRank } = rankColumn(rows, column, dictionary);
  return (row) => (greatest ? (ofRow[row] + 1) % (nullRank + 1) : nullRank - ofRow[row]);
}

function filterRows(rows: Rows, keeps: (row: number) => boolean): Rows {
  const kept = allocate(rows.count);
  let count = 0;
  for (let row = 0; row < rows.count; row++) if (keeps(row)) kept[count++] = row;
  return count === rows.count ? rows : selectRows(rows, kept.subarray(0, count));
}
