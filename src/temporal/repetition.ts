import { append } from "../core/lists.js";
import type { TimedRelation } from "./timed-relation.js";
import { mirror, rank, sameTimes, type Times, within } from "./times.js";

/** The times of one fact, in a stretch beyond the data. */
export interface Tail {
  readonly relation: TimedRelation;
  readonly row: number;
  readonly times: Times;
}

export type Course =
  /** These facts hold from `cut` on, and no others. */
  | { readonly kind: "steady"; readonly cut: number; readonly holding: readonly Tail[] }
  /** The state repeats, and these facts come and go with it. */
  | { readonly kind: "periodic"; readonly changing: readonly Tail[] }
  | { readonly kind: "unsettled" };

/** Where to look, in cuts. `start` is beyond the data, and `width` is more than any operator can see. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly width: number;
  /** In ticks. Only a multiple of it can be a period. */
  readonly cycle: number;
}

/** The facts that hold somewhere in a stretch. For the past, both are mirrored. */
export function tailsOf(relations: readonly TimedRelation[], { start, end }: Stretch, inPast: boolean): Tail[] {
  const tails: Tail[] = [];
  for (const relation of relations) {
    for (let row = 0; row < relation.rows.count; row++) {
      const all = relation.timesOf(row);
      const times = inPast ? mirror(within(all, 1 - end, 1 - start)) : within(all, start, end);
      if (times.length > 0) tails.push({ relation, row, times });
    }
  }
  return tails;
}

/**
 * How a recursion goes on for ever. Beyond the data, what holds in one window as wide as the operators' reach decides
 * all that lies further out, so two equal windows prove that the stretch between them repeats.
 */
export function courseOf(tails: readonly Tail[], { start, end, width, cycle }: Stretch): Course {
  const last = end - width;
  const changing = tails.filter(({ times }) => (times[rank(times, last)] ?? end) < end);
  if (changing.length === 0) {
    return { kind: "steady", cut: last, holding: tails.filter(({ times }) => rank(times, last) & 1) };
  }
  // A period takes each cut of the last window to an earlier one, so the fact with the fewest cuts offers the fewest.
  const { times } = changing.reduce((best, tail) => (tail.times.length < best.times.length ? tail : best));
  const at = rank(times, last);
  for (let earlier = at - 2; earlier >= 0; earlier -= 2) {
    const shift = times[at] - times[earlier];
    if (last - shift < start) break;
    if (shift % (2 * cycle) !== 0) continue;
    const repeats = (tail: Tail): boolean =>
      sameTimes(
        within(tail.times, last, end),
        within(tail.times, last - shift, end - shift).map((cut) => cut + shift),
      );
    if (changing.every(repeats) && tails.every(repeats)) return { kind: "periodic", changing };
  }
  return { kind: "unsettled" };
}

/** The tails in groups, each of the facts that have the same values. */
export function byValues(tails: readonly Tail[]): Iterable<Tail[]> {
  const groups = new Map<string, Tail[]>();
  for (const tail of tails) {
    const { data, arity } = tail.relation.rows;
    append(groups, data.subarray(tail.row * arity, (tail.row + 1) * arity).join(), tail);
  }
  return groups.values();
}
