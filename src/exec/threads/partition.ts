import type { Slice } from "../../plan/plan.js";
import { KeyMap } from "../../store/key-map.js";
import { allocate } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import type { StoredScope } from "../scope.js";

/** A slice's rows in the order of their shards: shard `s` has the rows from `starts[s]` to `starts[s + 1]`. */
export interface Dealt extends Rows {
  readonly starts: Int32Array;
}

export interface Partition {
  readonly shards: number;
  /** By the name of the slice. */
  readonly slices: ReadonlyMap<string, Dealt>;
}

/** Deals rows out by their key, to at most `most` shards. It depends on the order of the rows alone. */
export function partition(slices: readonly Slice[], scope: StoredScope, most: number): Partition {
  const keys = new KeyMap();
  const numbered = slices.map(({ source, column }) => keys.internColumn(scope.relation(source), column));
  const keysPerShard = Math.max(1, Math.ceil(keys.count / most));
  const shards = Math.ceil(keys.count / keysPerShard);
  const dealt = slices.map(({ name, source }, at): [string, Dealt] => [
    name,
    deal(scope.relation(source), numbered[at], keys.count, keysPerShard, shards),
  ]);
  return { shards, slices: new Map(dealt) };
}

/** A counting sort by key, so that a shard also meets the rows of each key together. */
function deal(rows: Rows, numbers: Int32Array, keyCount: number, keysPerShard: number, shards: number): Dealt {
  const { data, arity, count } = rows;
  const next = allocate(keyCount + 1);
  for (let row = 0; row < count; row++) next[numbers[row] + 1]++;
  for (let key = 0; key < keyCount; key++) next[key + 1] += next[key];
  const starts = Int32Array.from({ length: shards + 1 }, (_, shard) => next[Math.min(shard * keysPerShard, keyCount)]);
  const sorted = allocate(count * arity);
  for (let row = 0; row < count; row++) {
    const start = next[numbers[row]]++ * arity;
    for (let column = 0; column < arity; column++) sorted[start + column] = data[row * arity + column];
  }
  return { arity, count, data: sorted, starts };
}
