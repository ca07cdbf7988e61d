import { ExitCode, failure } from "../core/diagnostic.js";
import { append } from "../core/lists.js";
import type { Monitor } from "../exec/monitor.js";
import { EMPTY } from "../store/memory.js";
import type { Sweep } from "./sweep.js";
import type { TimedRelation } from "./timed-relation.js";
import { MAX_TICK } from "./timeline.js";
import { type Interval, mirrorInterval, nextGap } from "./times.js";
import type { Cause, Trace } from "./trace.js";

/** Told that a row holds on more of the time between two cuts than it did. */
export type GrowthListener = (row: number, start: number, end: number) => void;

/** An interval that reaches beyond the horizon. */
interface Deferred {
  readonly relation: TimedRelation;
  readonly key: Int32Array;
  readonly start: number;
  readonly end: number;
  readonly cause: Cause | undefined;
}

const GROWTHS_BETWEEN_CHECKS = 1 << 16;
const ALL_TIME: Interval = [-Infinity, Infinity];

/** Every interval that a stratum derives passes through here, to be clipped, counted and passed on. */
export class Growth {
  window: Interval = ALL_TIME;
  /** Finite ends beyond it wait, until the horizon is moved out. */
  horizon: Interval = ALL_TIME;
  /** Counts the intervals that brought something new, in the form in which the monitor counts facts. */
  readonly tally: { readonly arity: number; count: number; readonly data: Int32Array } = {
    arity: 0,
    count: 0,
    data: EMPTY,
  };
  private readonly listeners: Map<TimedRelation, GrowthListener[]> = new Map();
  private deferred: Deferred[] = [];
  private isMirrored: boolean = false;

  constructor(
    private readonly sweep: Sweep,
    private readonly monitor: Monitor,
    private readonly trace: Trace | undefined,
  ) {}

  listen(relation: TimedRelation, listener: GrowthListener): void {
    append(this.listeners, relation, listener);
  }

  /** Starts over, with no listeners and no horizon. */
  reset(window: Interval, isMirrored: boolean = false): void {
    this.window = isMirrored ? mirrorInterval(window) : window;
    this.isMirrored = isMirrored;
    this.horizon = ALL_TIME;
    this.listeners.clear();
    this.deferred = [];
  }

  /** Counts the time and the growth of `work` towards a rule. */
  onBehalfOf(rule: number, work: () => void): void {
    this.monitor.enter(rule, [this.tally]);
    work();
    this.monitor.leave();
  }

  /** Adds an interval to the row in the relation's key. One that is empty or outside the window is ignored. */
  add(relation: TimedRelation, from: number, to: number, cause?: Cause): void {
    const { window, horizon } = this;
    const isTimeless = from === -Infinity && to === Infinity;
    let start = isTimeless ? from : Math.max(from, window[0]);
    let end = isTimeless ? to : Math.min(to, window[1]);
    if (start >= end) return;
    const startsBeyond = start < horizon[0] && start > -Infinity;
    const endsBeyond = end > horizon[1] && end < Infinity;
    if (startsBeyond || endsBeyond) {
      this.deferred.push({ relation, key: relation.rows.key.slice(), start, end, cause });
      if (startsBeyond) start = horizon[0];
      if (endsBeyond) end = horizon[1];
    }
    if (start >= end) return;
    this.grow(relation, relation.open(), start, end, cause);
  }

  /** For the past and for the future, whether something new lies beyond the horizon. */
  overflows(): [past: boolean, future: boolean] {
    const [first, last] = this.horizon;
    const sides: [boolean, boolean] = [false, false];
    for (const { relation, key, start, end } of this.deferred) {
      relation.rows.key.set(key);
      const times = relation.find();
      sides[0] ||= nextGap(times, start) < Math.min(end, first);
      sides[1] ||= nextGap(times, Math.max(start, last)) < end;
    }
    return sides;
  }

  moveHorizon(horizon: Interval): void {
    this.horizon = horizon;
    for (const { relation, key, start, end, cause } of this.deferred.splice(0)) {
      relation.rows.key.set(key);
      this.add(relation, start, end, cause);
    }
  }

  private grow(relation: TimedRelation, row: number, start: number, end: number, cause?: Cause): void {
    if (isOutOfRange(start) || isOutOfRange(end)) {
      const hint = "write infty for a distance with no bound, or bound the reasoning with @temporal(From,To).";
      throw failure(ExitCode.limit, "time-out-of-range", "this rule reaches a time too far off to be exact", { hint });
    }
    const firstNew = relation.add(row, start, end);
    if (firstNew === end) return;
    if (++this.tally.count % GROWTHS_BETWEEN_CHECKS === 0) this.monitor.beforeGrowth(0);
    if (this.trace) {
      const [from, to] = this.isMirrored ? mirrorInterval([firstNew, end]) : [firstNew, end];
      this.trace.record(relation.rows.name, relation.rows.key, from, to, cause);
    }
    this.sweep.noteGrowth(relation, row, firstNew, end);
    const listeners = this.listeners.get(relation);
    if (listeners) for (const listener of listeners) listener(row, firstNew, end);
  }
}

/** The calendar gives NaN for a month that it cannot reach. */
function isOutOfRange(cut: number): boolean {
  return Number.isNaN(cut) || (Math.abs(cut) > 2 * MAX_TICK + 1 && Number.isFinite(cut));
}
