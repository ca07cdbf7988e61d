import { ExitCode, failure } from "../core/diagnostic.js";
import type { Nulls } from "../exec/chase/nulls.js";
import { writeShape } from "../exec/chase/shapes.js";
import { FIRST_NULL } from "../store/ids.js";
import { TupleTable } from "../store/tuple-table.js";
import { changesOf } from "./horizon.js";
import { TimedRelation } from "./timed-relation.js";
import { type Interval, nextGap, type Times } from "./times.js";

const MAX_DRIFT = 200;

/** The engine's gate over time: a trigger waits if one of the same shape has fired that holds whenever it does. */
export class TimedGate {
  hasWaiting: boolean = false;
  private readonly shapes: TupleTable;
  /** By shape, the offered rows that have fired in this round. */
  private firedByShape: number[][] = [];
  /** Nulls from before this round count as constants. */
  private firstLoose: number = FIRST_NULL;

  constructor(
    readonly offered: TimedRelation,
    private readonly fired: TimedRelation,
    private readonly nulls: Nulls,
  ) {
    this.shapes = new TupleTable(fired.rows.arity);
  }

  /** Fires the triggers that need not wait. True if that added anything. */
  admit(): boolean {
    const { offered, fired } = this;
    let added = false;
    this.hasWaiting = false;
    for (let row = 0; row < offered.rows.count; row++) {
      const times = offered.timesOf(row);
      fired.rows.loadKey(offered.rows, row);
      const before = fired.find();
      if (covers(before, times)) continue;
      if (before.length === 0 && this.mustWait(row, times)) this.hasWaiting = true;
      else {
        fired.addTimes(fired.open(), times);
        added = true;
      }
    }
    return added;
  }

  release(): void {
    this.firstLoose = FIRST_NULL + this.nulls.dictionary.nullCount;
    this.shapes.clear();
    this.firedByShape = [];
  }

  private mustWait(row: number, times: Times): boolean {
    const { offered, shapes, firedByShape } = this;
    if (!writeShape(offered.rows.data, row * shapes.arity, shapes.key, this.nulls, this.firstLoose)) return false;
    const shape = shapes.intern();
    firedByShape[shape] ??= [];
    if (firedByShape[shape].some((other) => covers(offered.timesOf(other), times))) return true;
    firedByShape[shape].push(row);
    return false;
  }
}

/** Tells whether some shape of fact holds at an instant at which it did not. */
export class TimedShapeWatch {
  private readonly shapes: readonly TimedRelation[];

  constructor(
    private readonly relations: readonly TimedRelation[],
    private readonly nulls: Nulls,
  ) {
    this.shapes = relations.map(({ rows }) => TimedRelation.scratch(rows.arity));
  }

  sawNewShape(): boolean {
    let sawNew = false;
    this.relations.forEach((relation, at) => {
      const shapes = this.shapes[at];
      const { data, arity, count } = relation.rows;
      for (let row = 0; row < count; row++) {
        writeShape(data, row * arity, shapes.rows.key, this.nulls, FIRST_NULL);
        sawNew ||= !covers(shapes.find(), relation.timesOf(row));
        shapes.addTimes(shapes.open(), relation.timesOf(row));
      }
    });
    return sawNew;
  }
}

/**
 * Stops a chase whose triggers lie ever further beyond the data. No trigger that has fired covers such a one, so without
 * a window they would never wait.
 */
export class DriftWatch {
  private first: number;
  private last: number;
  private steps: number = 0;

  constructor(
    data: readonly TimedRelation[],
    private readonly triggers: readonly TimedRelation[],
  ) {
    [this.first, this.last] = extentOf(data);
  }

  /** Call it whenever triggers have fired. */
  check(): void {
    const [first, last] = extentOf(this.triggers);
    if (first >= this.first && last <= this.last) return;
    [this.first, this.last] = [Math.min(first, this.first), Math.max(last, this.last)];
    if (++this.steps <= MAX_DRIFT) return;
    const message = `this recursion still makes nulls ${MAX_DRIFT} steps beyond its data, so it needs a window from @temporal`;
    throw failure(ExitCode.limit, "endless-nulls", message, { hint: "write one like @temporal(From,To)." });
  }
}

function extentOf(touched: readonly TimedRelation[]): Interval {
  const changes = changesOf({ motions: [], touched });
  return [changes[0] ?? Infinity, changes.at(-1) ?? -Infinity];
}

function covers(times: Times, other: Times): boolean {
  for (let at = 0; at < other.length; at += 2) if (nextGap(times, other[at]) < other[at + 1]) return false;
  return true;
}
