import { deserialize, serialize } from "node:v8";
import type { Value } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import { KeyMap } from "../../store/key-map.js";
import type { Rows } from "../../store/rows.js";

/** Few enough to be turned into JavaScript values between two turns of the event loop. */
export const BATCH_ROWS: number = 8192;

/** Facts of one predicate that need no dictionary, and cross threads as plain bytes. */
export interface Batch extends Rows {
  readonly predicate: string;
  /** The serialised values of the interned ids in `data`, from the first such id on. */
  readonly values: Uint8Array | undefined;
}

/** Facts that were added, or facts that were removed. */
export interface Edit {
  readonly kind: "added" | "removed";
  readonly batches: readonly Batch[];
}

export function batchesOf(predicate: string, rows: Rows, dictionary: Dictionary): Batch[] {
  const { arity } = rows;
  const batches: Batch[] = [];
  for (let first = 0; first < rows.count; first += BATCH_ROWS) {
    const count = Math.min(BATCH_ROWS, rows.count - first);
    const data = rows.data.slice(first * arity, (first + count) * arity);
    const interned = new KeyMap();
    for (let at = 0; at < data.length; at++) {
      if (data[at] >= FIRST_INTERNED) data[at] = FIRST_INTERNED + interned.intern(data[at]);
    }
    const values = Array.from(interned.keys.subarray(0, interned.count), (id) => dictionary.decode(id));
    batches.push({ predicate, arity, count, data, values: values.length > 0 ? serialize(values) : undefined });
  }
  return batches;
}

export function valuesOf({ values }: Batch): readonly Value[] {
  return values ? deserialize(values) : [];
}

/** A batch's rows, with the ids that `dictionary` has for their values. */
export function rowsOf(batch: Batch, dictionary: Dictionary): Rows {
  const ids = valuesOf(batch).map((value) => dictionary.encode(value));
  const data = batch.data.map((id) => (id >= FIRST_INTERNED ? ids[id - FIRST_INTERNED] : id));
  return { arity: batch.arity, count: batch.count, data };
}

export function countRows(batches: readonly Batch[]): number {
  return batches.reduce((sum, { count }) => sum + count, 0);
}
