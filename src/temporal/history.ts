import type { TimeSettings } from "../analysis/temporal/model.js";
import type { Database } from "../store/database.js";
import type { Relation } from "../store/relation.js";
import { TimedRelation } from "./timed-relation.js";
import { Timeline } from "./timeline.js";
import { addInterval, type Interval, isAfter, type Times, tickOf } from "./times.js";
import type { Trace } from "./trace.js";

const histories = new WeakMap<Database, History>();

/** When the facts of a database hold. */
export class History {
  readonly timeline: Timeline;
  /** Set before a run that is to be explained. */
  trace: Trace | undefined;
  private readonly relations: Map<Relation, TimedRelation>;
  private readonly scratches: Set<Relation> = new Set();

  /** A question about the facts of an `earlier` history shares their times. */
  constructor(
    readonly database: Database,
    readonly settings: TimeSettings,
    earlier?: History,
  ) {
    this.timeline = earlier?.timeline ?? new Timeline(settings);
    this.relations = new Map(earlier?.relations);
    this.timeline.admitProgram(settings);
    this.refit();
    histories.set(database, this);
  }

  /** Undefined for a program without time. */
  static of(database: Database): History | undefined {
    return histories.get(database);
  }

  /** The interval of `@temporal`, or all of time. */
  get window(): Interval {
    const { window } = this.settings;
    return window ? this.timeline.cutsOf(window) : [-Infinity, Infinity];
  }

  timed(relation: Relation): TimedRelation {
    let timed = this.relations.get(relation);
    if (!timed) {
      timed = new TimedRelation(relation);
      this.relations.set(relation, timed);
    }
    return timed;
  }

  /** The same for a relation that is not in the database. */
  scratch(relation: Relation): TimedRelation {
    this.scratches.add(relation);
    return this.timed(relation);
  }

  /** Frees the times of the relations that the database has dropped. */
  forgetDropped(): void {
    for (const relation of this.relations.keys()) {
      if (!this.scratches.has(relation) && this.database.segments(relation.name)[0] !== relation) {
        this.relations.delete(relation);
      }
    }
  }

  /** Call this after admitting times to the time line, since they may need a finer tick. */
  refit(): void {
    const factor = this.timeline.refit();
    if (factor === 1) return;
    for (const relation of this.relations.values()) relation.transform((times) => rescaled(times, factor));
    this.trace?.rescale((times) => rescaled(times, factor));
  }
}

function rescaled(times: Times, factor: number): number[] {
  const cuts = times.map((cut) => 2 * Math.round(tickOf(cut) * factor) + Number(isAfter(cut)));
  const result: number[] = [];
  for (let at = 0; at < cuts.length; at += 2) addInterval(result, cuts[at], Math.max(cuts[at + 1], cuts[at] + 1));
  return result;
}
