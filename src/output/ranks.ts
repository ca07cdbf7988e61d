import {
  compareSequences,
  compareStrings,
  compareValues,
  holdsNull,
  isComposite,
  kindOf,
  type Value,
} from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId, isSmallInteger } from "../store/ids.js";
import { KeyMap } from "../store/key-map.js";
import { allocate } from "../store/memory.js";
import type { Rows } from "../store/rows.js";

/** Where each row's value stands among the values of one column. */
export interface ColumnRanks {
  readonly ofRow: Int32Array;
  /** The greatest rank, which every null has and no other value. */
  readonly nullRank: number;
}

const BEYOND_UNIT_ORDER = /[\ud800-\uffff]/;

/** Compares each distinct value of a column once, so that sorting and filtering rows compares only integers. */
export function rankColumn(
  rows: Rows,
  column: number,
  dictionary: Dictionary,
  ofRow: Int32Array = allocate(rows.count),
): ColumnRanks {
  const distinct = numberValues(rows, column, ofRow);
  const nullRank = distinct.count;
  replaceNumbers(ofRow, rankDistinct(distinct, dictionary), nullRank);
  return { ofRow, nullRank };
}

function numberValues({ arity, count, data }: Rows, column: number, ofRow: Int32Array): KeyMap {
  const distinct = new KeyMap();
  for (let row = 0; row < count; row++) {
    const id = data[row * arity + column];
    ofRow[row] = isNullId(id) ? -1 : distinct.intern(id);
  }
  return distinct;
}

function replaceNumbers(ofRow: Int32Array, rankOfNumber: Int32Array, nullRank: number): void {
  for (let row = 0; row < ofRow.length; row++) ofRow[row] = ofRow[row] < 0 ? nullRank : rankOfNumber[ofRow[row]];
}

function rankDistinct(distinct: KeyMap, dictionary: Dictionary): Int32Array {
  const ids = distinct.keys.slice(0, distinct.count);
  const ranks = allocate(ids.length);
  const rankInOrder = (sortedIds: ArrayLike<number>): Int32Array => {
    for (let rank = 0; rank < sortedIds.length; rank++) ranks[distinct.find(sortedIds[rank])] = rank;
    return ranks;
  };
  if (ids.every(isSmallInteger)) return rankInOrder(ids.sort());

  const values = Array.from(ids, (id) => dictionary.decode(id));
  if (values.every((value) => typeof value === "number")) {
    return rankInOrder(
      Float64Array.from(values)
        .sort()
        .map((double) => dictionary.encodeDouble(double)),
    );
  }
  if (values.every((value) => typeof value === "string")) {
    // The built-in order is by UTF-16 unit: much quicker, and the same as by code point below the surrogates.
    const compare = values.some((text) => BEYOND_UNIT_ORDER.test(text)) ? compareStrings : undefined;
    return rankInOrder(values.sort(compare).map((text) => dictionary.findString(text)));
  }

  const compare = dictionary.hasNestedNulls && values.some(holdsNull) ? compareIgnoringLabels : compareValues;
  const order = Array.from(ids.keys()).sort((a, b) => compare(values[a], values[b]));
  for (let at = 1; at < order.length; at++) {
    ranks[order[at]] = ranks[order[at - 1]] + Number(compare(values[order[at - 1]], values[order[at]]) !== 0);
  }
  return ranks;
}

/** The order of output, in which all nulls are equal, also inside collections. */
function compareIgnoringLabels(a: Value, b: Value): number {
  if (typeof a !== "object" || typeof b !== "object" || kindOf(a) !== kindOf(b)) return compareValues(a, b);
  if (a.kind === "null" || b.kind === "null") return 0;
  if (!isComposite(a) || !isComposite(b)) return compareValues(a, b);
  let order = a.kind === "struct" && b.kind === "struct" ? compareSequences(a.keys, b.keys) : 0;
  for (let at = 0; order === 0 && at < a.items.length && at < b.items.length; at++) {
    order = compareIgnoringLabels(a.items[at], b.items[at]);
  }
  return order || a.items.length - b.items.length;
}
