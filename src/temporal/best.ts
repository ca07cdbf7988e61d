import { TupleTable } from "../store/tuple-table.js";
import { TimedRelation } from "./timed-relation.js";
import { addInterval, subtract } from "./times.js";

/** Each row for the times at which no row of its group has a greater score. */
export function keepBest(
  relation: TimedRelation,
  groupColumns: readonly number[],
  scoreOf: (row: number) => number,
): TimedRelation {
  const { arity, count, data } = relation.rows;
  const groups = new TupleTable(groupColumns.length);
  /** By group, when a row with a greater score than the present one holds. */
  const taken: number[][] = [];
  const groupOf = (row: number): number[] => {
    for (const [at, column] of groupColumns.entries()) groups.key[at] = data[row * arity + column];
    const group = groups.intern();
    taken[group] ??= [];
    return taken[group];
  };
  const best = TimedRelation.scratch(arity);
  const order = Array.from({ length: count }, (_, row) => row).sort((a, b) => scoreOf(b) - scoreOf(a));
  let tied: number[] = [];
  for (const row of order) {
    if (tied.length > 0 && scoreOf(tied[0]) !== scoreOf(row)) {
      for (const better of tied) {
        const [times, group] = [relation.timesOf(better), groupOf(better)];
        for (let at = 0; at < times.length; at += 2) addInterval(group, times[at], times[at + 1]);
      }
      tied = [];
    }
    tied.push(row);
    const times = subtract(relation.timesOf(row), groupOf(row));
    best.rows.loadKey(relation.rows, row);
    if (times.length > 0) best.addTimes(best.open(), times);
  }
  return best;
}
