import type { Dictionary } from "../../../store/dictionary.js";
import { FIRST_INTERNED, isNullId } from "../../../store/ids.js";
import { allocate } from "../../../store/memory.js";
import type { Rows } from "../../../store/rows.js";
import type { Target } from "../../connector.js";
import { shown } from "../../wording.js";
import { dataFault, labelOf } from "../faults.js";
import type { SqlColumn } from "./dialect.js";

/** Rows of the scalars and nulls that a table is to hold. */
export interface StoredRows extends Rows {
  readonly dictionary: Dictionary;
}

/** The values at `positions` of each fact, for `columns`. A null equals nothing, so a fact with one in a key is left out. */
export function storedRows(
  target: Target,
  positions: readonly number[],
  columns: readonly SqlColumn[],
  keys: readonly number[] = [],
): StoredRows {
  const { rows, dictionary } = target;
  const converters = columns.map((column) => converterFor(column, target));
  const arity = positions.length;
  const data = allocate(rows.count * arity);
  let count = 0;
  for (let start = 0; start < rows.count * rows.arity; start += rows.arity) {
    if (keys.length > 0 && keys.some((key) => isNullId(rows.data[start + key]))) continue;
    for (let at = 0; at < arity; at++) data[count * arity + at] = converters[at](rows.data[start + positions[at]]);
    count++;
  }
  return { arity, count, data, dictionary };
}

/** Turns a value's id into that of what the column stores for it. An interned value is worked out once. */
function converterFor({ name, codec }: SqlColumn, { location, dictionary }: Target): (id: number) => number {
  const known = allocate(dictionary.size, 0);
  const convert = (id: number): number => {
    const value = dictionary.decode(id);
    const stored = codec.encode(value);
    if (stored !== undefined) return stored === value ? id : dictionary.encode(stored);
    const message = `cannot write ${shown(value)} to the ${labelOf(location)}: its column ${name} takes ${codec.expected}`;
    throw dataFault(location, "wrong-type", message);
  };
  return (id) => {
    if (id < FIRST_INTERNED) return isNullId(id) || codec.type === "int" ? id : convert(id);
    known[id - FIRST_INTERNED] ||= convert(id);
    return known[id - FIRST_INTERNED];
  };
}
