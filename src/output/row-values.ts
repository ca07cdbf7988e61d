import { holdsNull, type Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { FIRST_INTERNED, isNullId } from "../store/ids.js";
import type { Rows } from "../store/rows.js";

export function valuesOfRow(rows: Rows, row: number, dictionary: Dictionary): Value[] {
  return Array.from({ length: rows.arity }, (_, column) => dictionary.decode(rows.data[row * rows.arity + column]));
}

/** Whether a row has a null, also inside a collection. */
export function rowHoldsNull(rows: Rows, row: number, dictionary: Dictionary): boolean {
  for (let at = row * rows.arity; at < (row + 1) * rows.arity; at++) {
    const id = rows.data[at];
    if (isNullId(id)) return true;
    if (dictionary.hasNestedNulls && id >= FIRST_INTERNED && holdsNull(dictionary.decode(id))) return true;
  }
  return false;
}
