import { allocate } from "../memory.js";

const INSERTION_SORT_LENGTH = 8;

/**
 * The positions from 0, in the order of their groups and then of their magnitudes. `compare` decides where those are
 * equal, missing or NaN. It is stable, and quick on input that is nearly in order.
 */
export function sortPositions(
  groups: Int32Array,
  groupCount: number,
  magnitudes: Float64Array | undefined,
  compare: (a: number, b: number) => number,
): Int32Array {
  const order = allocate(groups.length);
  const spare = allocate(groups.length);
  const isAfter = (a: number, b: number): boolean =>
    (groups[a] - groups[b] || (magnitudes && magnitudes[a] - magnitudes[b]) || compare(a, b)) > 0;

  const sort = (start: number, end: number): void => {
    if (end - start <= INSERTION_SORT_LENGTH) {
      for (let next = start + 1; next < end; next++) {
        const position = order[next];
        let at = next;
        for (; at > start && isAfter(order[at - 1], position); at--) order[at] = order[at - 1];
        order[at] = position;
      }
      return;
    }
    const middle = (start + end) >>> 1;
    sort(start, middle);
    sort(middle, end);
    if (!isAfter(order[middle - 1], order[middle])) return;
    for (let at = start; at < middle; at++) spare[at] = order[at];
    for (let left = start, right = middle, at = start; left < middle; at++) {
      order[at] = right < end && isAfter(spare[left], order[right]) ? order[right++] : spare[left++];
    }
  };

  if (groupCount > groups.length) {
    for (let at = 0; at < order.length; at++) order[at] = at;
    sort(0, order.length);
    return order;
  }
  // A counting sort by group leaves only short runs to compare.
  const next = allocate(groupCount + 1);
  for (let at = 0; at < groups.length; at++) next[groups[at] + 1]++;
  for (let group = 0; group < groupCount; group++) next[group + 1] += next[group];
  for (let at = 0; at < groups.length; at++) order[next[groups[at]]++] = at;
  for (let group = 0; group < groupCount; group++) sort(group === 0 ? 0 : next[group - 1], next[group]);
  return order;
}
