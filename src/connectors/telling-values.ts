import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { FIRST_INTERNED, isNullId } from "../store/ids.js";
import type { Rows } from "../store/rows.js";

/** What it takes to choose a column's type: each of its values once, without nulls, and one of its small integers. */
export function* tellingValues(rows: Rows, position: number, dictionary: Dictionary): Generator<Value> {
  const { data, count, arity } = rows;
  // The last place stands for every small integer.
  const seen = new Uint8Array(dictionary.size + 1);
  for (let at = position; at < count * arity; at += arity) {
    const id = data[at];
    const place = id >= FIRST_INTERNED ? id - FIRST_INTERNED : seen.length - 1;
    if (seen[place] === 1 || isNullId(id)) continue;
    seen[place] = 1;
    yield dictionary.decode(id);
  }
}
