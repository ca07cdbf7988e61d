import { allocate } from "../../store/memory.js";

/** Edges between nodes that are numbered from 0. */
export interface Edges {
  readonly size: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
}

/** A list for each key, all in one array: that of `k` is `items[starts[k]]` up to `items[starts[k + 1]]`. */
export interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** For each key below `size`, the positions at which `keys` holds it, in rising order. */
export function positionsByKey(keys: Int32Array, size: number): Lists {
  const starts = allocate(size + 1);
  for (let at = 0; at < keys.length; at++) starts[keys[at]]++;
  for (let key = 0; key < size; key++) starts[key + 1] += starts[key];
  const items = allocate(keys.length);
  for (let at = keys.length - 1; at >= 0; at--) items[--starts[keys[at]]] = at;
  return { starts, items };
}

/** Each node's successors, distinct and in rising order. */
export function successorsOf({ size, from, to }: Edges): Lists {
  const { starts, items } = positionsByKey(from, size);
  let kept = 0;
  for (let node = 0; node < size; node++) {
    const [start, end] = [starts[node], starts[node + 1]];
    for (let at = start; at < end; at++) items[at] = to[items[at]];
    sortRange(items, start, end);
    starts[node] = kept;
    for (let at = start; at < end; at++) if (at === start || items[at] !== items[kept - 1]) items[kept++] = items[at];
  }
  starts[size] = kept;
  return { starts, items: items.subarray(0, kept) };
}

/** Below this length, making a view to sort costs more than sorting by insertion. */
const SHORT_RANGE = 16;

export function sortRange(items: Int32Array, start: number, end: number): void {
  if (end - start > SHORT_RANGE) {
    items.subarray(start, end).sort();
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const item = items[next];
    let at = next;
    for (; at > start && items[at - 1] > item; at--) items[at] = items[at - 1];
    items[at] = item;
  }
}

export function lengthOf({ starts }: Lists, key: number): number {
  return starts[key + 1] - starts[key];
}
