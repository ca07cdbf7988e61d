// Time is dense, and its marks are whole ticks. A cut lies just before a tick (2t) or just after it (2t + 1), or is
// infinite. An interval runs from one cut to a later one, so open and closed ends need no cases of their own.

/** A set of instants: the start and end cuts of its maximal intervals, in ascending order. */
export type Times = readonly number[];

export type Interval = readonly [start: number, end: number];

export const ALWAYS: Times = [-Infinity, Infinity];
export const NEVER: Times = [];

/** The cut just before the tick that `cut` touches. */
export function before(cut: number): number {
  return cut - (cut & 1);
}

/** The cut just after the tick that `cut` touches. */
export function after(cut: number): number {
  return cut - (cut & 1) + 1;
}

export function isAfter(cut: number): boolean {
  return (cut & 1) === 1;
}

export function tickOf(cut: number): number {
  return before(cut) / 2;
}

export function isAlways(times: Times): boolean {
  return times[0] === -Infinity && times[1] === Infinity;
}

/** How many cuts of the set are at or before `cut`. It is odd if the set holds right after `cut`. */
export function rank(times: Times, cut: number): number {
  let high = times.length;
  // A set grows at its end, and that is where most questions are about.
  for (let tries = 0; tries < 4 && high > 0; tries++, high--) if (times[high - 1] <= cut) return high;
  let low = 0;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= cut) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first cut from `cut` on after which the set holds, or `Infinity`. */
export function nextHeld(times: Times, cut: number): number {
  const at = rank(times, cut);
  if (at & 1) return cut;
  return at < times.length ? times[at] : Infinity;
}

/** The first cut from `cut` on after which the set does not hold. */
export function nextGap(times: Times, cut: number): number {
  const at = rank(times, cut);
  return at & 1 ? times[at] : cut;
}

/** Adds an interval in place. Gives the start of its first new part, which is `end` if it has none. */
export function addInterval(times: number[], start: number, end: number): number {
  let first = rank(times, start);
  const firstNew = first & 1 ? times[first] : start;
  if (firstNew >= end) return end;
  if (first & 1) first--;
  else if (first > 0 && times[first - 1] === start) first -= 2;
  if (first === times.length) {
    times.push(start, end);
    return firstNew;
  }
  const last = rank(times, end);
  const [from, to] = [Math.min(start, times[first]), last & 1 ? times[last] : end];
  const replaced = last + (last & 1) - first;
  if (replaced === 2) {
    times[first] = from;
    times[first + 1] = to;
  } else times.splice(first, replaced, from, to);
  return firstNew;
}

/** The part of a set that lies in an interval. */
export function within(times: Times, start: number, end: number): number[] {
  const part: number[] = [];
  for (let at = rank(times, start) & ~1; at < times.length && times[at] < end; at += 2) {
    part.push(Math.max(start, times[at]), Math.min(end, times[at + 1]));
  }
  return start < end ? part : [];
}

export function intersect(times: Times, other: Times): number[] {
  const common: number[] = [];
  for (let at = 0; at < times.length; at += 2)
    for (const cut of within(other, times[at], times[at + 1])) common.push(cut);
  return common;
}

export function subtract(times: Times, other: Times): number[] {
  const rest: number[] = [];
  for (let at = 0; at < times.length; at += 2) {
    const end = times[at + 1];
    for (let start = nextGap(other, times[at]); start < end; ) {
      const stop = Math.min(end, nextHeld(other, start));
      rest.push(start, stop);
      start = stop < end ? nextGap(other, stop) : end;
    }
  }
  return rest;
}

export function sameTimes(times: Times, other: Times): boolean {
  return times.length === other.length && times.every((cut, at) => cut === other[at]);
}

/** The set with time running the other way. */
export function mirror(times: Times): number[] {
  return times.map((cut) => 1 - cut).reverse();
}

export function mirrorInterval([start, end]: Interval): Interval {
  return [1 - end, 1 - start];
}
