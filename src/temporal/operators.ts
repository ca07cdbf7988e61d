import type { MetricOperator, Stamp, TimeOperator } from "../analysis/temporal/model.js";
import { type Duration, LEAP_CYCLE_MS, longest, moved, shortest, startOfUnit } from "../core/calendar.js";
import type { Timeline } from "./timeline.js";
import { after, before, type Interval, isAfter, mirror, mirrorInterval, rank, type Times, tickOf } from "./times.js";

/** Where an operator holds, given one maximal interval of its operand. The result may be empty or reversed. */
export type Image = (start: number, end: number) => Interval;

/** An operator in ticks. For `since` and `until`, the image is that of the right operand. */
export interface Motion {
  readonly image: Image;
  /** The greatest finite distance that it looks over. */
  readonly reach: number;
  /** The least distance that it looks over. */
  readonly delay: number;
  readonly isBounded: boolean;
  /** It treats two instants alike if they are a multiple of this apart. */
  readonly cycle: number;
  /** The interval that it names, outside which it never holds. */
  readonly marks: Times;
}

const POINTWISE = { reach: 0, delay: 0, isBounded: true, cycle: 1, marks: [] };

export function motionOf(operator: Exclude<TimeOperator, Stamp>, timeline: Timeline): Motion {
  switch (operator.kind) {
    case "closure":
      return { ...POINTWISE, image: (start, end) => [before(start), after(end)] };
    case "during": {
      const marks = timeline.cutsOf(operator.interval);
      return { ...POINTWISE, marks, image: (start, end) => [Math.max(start, marks[0]), Math.min(end, marks[1])] };
    }
    case "someOfUnit":
    case "allOfUnit":
      return unitMotion(operator.unit, operator.kind === "someOfUnit");
    default:
      return metricMotion(operator, timeline);
  }
}

/** The same operator, for sets in which time runs the other way. */
export function mirrorMotion(motion: Motion): Motion {
  const image: Image = (start, end) => mirrorInterval(motion.image(1 - end, 1 - start));
  return { ...motion, image, marks: mirror(motion.marks) };
}

function metricMotion({ kind, range }: MetricOperator, timeline: Timeline): Motion {
  const [near, far] = [timeline.durationOf(range.start), timeline.durationOf(range.end)];
  const sign = kind === "oncePast" || kind === "alwaysPast" || kind === "since" ? 1 : -1;
  const isBox = kind === "alwaysPast" || kind === "alwaysFuture";
  // An open bound pulls an end of a diamond inwards, and lets an end of a box reach outwards.
  const byNear = shifter(near, sign, range.startClosed ? undefined : sign > 0 ? after : before);
  const byFar = shifter(far, sign, range.endClosed ? undefined : sign > 0 ? before : after);
  const [ofStart, ofEnd] = isBox === sign > 0 ? [byFar, byNear] : [byNear, byFar];
  const isBounded = far.ms < Infinity;
  // The step of a carried state, which is worth the short cut.
  const isShift = near.months + far.months === 0 && near.ms === far.ms && range.startClosed && range.endClosed;
  const shift = 2 * sign * near.ms;
  return {
    image: isShift ? (start, end) => [start + shift, end + shift] : (start, end) => [ofStart(start), ofEnd(end)],
    reach: longest(isBounded ? far : near),
    delay: shortest(near),
    isBounded,
    cycle: near.months + far.months > 0 ? LEAP_CYCLE_MS : 1,
    marks: [],
  };
}

function shifter(by: Duration, sign: number, side: ((cut: number) => number) | undefined): (cut: number) => number {
  return (cut) => {
    if (!Number.isFinite(cut)) return cut;
    const shifted = by.months === 0 ? cut + 2 * sign * by.ms : 2 * moved(tickOf(cut), by, sign) + Number(isAfter(cut));
    return side ? side(shifted) : shifted;
  };
}

function unitMotion(unit: Duration, widens: boolean): Motion {
  const down = (cut: number): number => (Number.isFinite(cut) ? 2 * startOfUnit(tickOf(cut), unit) : cut);
  const up = (cut: number): number => (down(cut) === cut ? cut : 2 * startOfUnit(tickOf(cut), unit, 1));
  return {
    ...POINTWISE,
    image: (start, end) => (widens ? [down(start), up(end)] : [up(start), down(end)]),
    reach: longest(unit),
    cycle: unit.months > 0 ? LEAP_CYCLE_MS * (unit.months / greatestCommonDivisor(unit.months, 48)) : unit.ms,
  };
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/**
 * Gives where `left since right` or `left until right` holds at distances above 0, in pieces. It looks only at the
 * intervals of both operands that touch `near`.
 */
export function span(
  left: Times,
  right: Times,
  image: Image,
  near: Interval,
  give: (start: number, end: number) => void,
): void {
  for (let at = rank(left, near[0] - 2) & ~1; at < left.length && before(left[at]) <= near[1]; at += 2) {
    // The left operand need not hold at the two instants themselves.
    const [first, last] = [before(left[at]), after(left[at + 1])];
    const stop = Math.min(last, near[1]);
    for (let next = rank(right, Math.max(first, near[0])) & ~1; next < right.length && right[next] < stop; next += 2) {
      const [from, to] = [Math.max(first, right[next]), Math.min(last, right[next + 1])];
      if (from >= to) continue;
      const [start, end] = image(from, to);
      give(Math.max(start, first), Math.min(end, last));
    }
  }
}
