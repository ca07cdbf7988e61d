import { Agenda } from "../core/agenda.js";
import { LiveRows } from "./live-rows.js";
import type { TimedRelation } from "./timed-relation.js";
import { rank } from "./times.js";

/**
 * Moves through time from change to change, and keeps the rows that hold at each. A join of those rows finds every
 * match when the last of its facts begins, and never meets a fact of another time.
 */
export class Sweep {
  readonly views: LiveRows[] = [];
  /** `Infinity` between sweeps. */
  now: number = Infinity;
  /** What has grown behind the sweep, and so needs another, lies between these cuts. */
  private lateStart: number = -Infinity;
  private lateEnd: number = Infinity;
  /** Nothing has grown beyond this cut since an earlier sweep passed there. */
  private limit: number = Infinity;
  private agenda: Agenda = new Agenda();
  private readonly byRelation: Map<TimedRelation, LiveRows> = new Map();

  /** Makes the sweep follow a relation. */
  watch(relation: TimedRelation): LiveRows {
    let view = this.byRelation.get(relation);
    if (!view) {
      view = new LiveRows(relation, this.views.length);
      this.byRelation.set(relation, view);
      this.views.push(view);
    }
    return view;
  }

  /** The next cut at which a row may begin or cease to hold. */
  get nextCut(): number {
    return this.agenda.firstPriority;
  }

  /** Makes the next sweep cover all of time. */
  reset(): void {
    this.lateStart = -Infinity;
    this.lateEnd = Infinity;
  }

  /** Starts a sweep over what has grown behind the last one, but not before `earliest`. False if nothing has. */
  begin(earliest: number = -Infinity): boolean {
    if (this.lateStart >= this.lateEnd) return false;
    const start = Math.max(earliest, this.lateStart);
    this.limit = this.lateEnd;
    this.lateStart = Infinity;
    this.lateEnd = -Infinity;
    this.agenda = new Agenda();
    const list = this.agenda.listAt(start);
    for (const view of this.views) {
      view.clear();
      for (let row = 0; row < view.source.rows.count; row++) list.push(view.index, row);
    }
    return true;
  }

  /** Goes to the next cut with changes, which may be the present one again. False at the end of the sweep. */
  advance(): boolean {
    const { agenda, views } = this;
    const now = agenda.firstPriority;
    if (now >= this.limit) {
      this.now = Infinity;
      return false;
    }
    this.now = now;
    const due = agenda.takeFirst();
    for (let at = 0; at < due.length; at += 2) {
      const view = views[due[at]];
      const row = due[at + 1];
      const times = view.source.timesOf(row);
      const passed = rank(times, now);
      const next = passed < times.length ? times[passed] : Infinity;
      const holds = (passed & 1) === 1;
      const isNews = view.update(row, holds ? next : -Infinity);
      if (next < Infinity && (isNews || !holds)) agenda.listAt(next).push(view.index, row);
    }
    for (const view of views) view.tidy();
    return true;
  }

  /** Tells the sweep that a row now holds from `start` on, somewhere up to `end`. */
  noteGrowth(relation: TimedRelation, row: number, start: number, end: number): void {
    const view = this.byRelation.get(relation);
    if (!view) return;
    const { now } = this;
    if (start < now) {
      this.lateStart = Math.min(this.lateStart, start);
      this.lateEnd = Math.max(this.lateEnd, Math.min(end, now));
    }
    if (end <= now) return;
    this.limit = Math.max(this.limit, end);
    // A row that holds now is looked at again when it ends.
    const isDue = row < view.ends.length && view.ends[row] > now && view.ends[row] <= start;
    if (!isDue) this.agenda.listAt(Math.max(start, now)).push(view.index, row);
  }
}
