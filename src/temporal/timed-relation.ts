import { Relation } from "../store/relation.js";
import { ALWAYS, addInterval, isAlways, NEVER, type Times } from "./times.js";

/** An interval on which a row holds. */
export interface Piece {
  readonly row: number;
  readonly start: number;
  readonly end: number;
}

/** A relation with the times of each row. A row that was added to the relation itself holds always. */
export class TimedRelation {
  private sets: Times[] = [];

  constructor(readonly rows: Relation) {}

  static scratch(arity: number): TimedRelation {
    return new TimedRelation(new Relation("scratch#", arity));
  }

  timesOf(row: number): Times {
    return row < this.sets.length ? this.sets[row] : ALWAYS;
  }

  /** The times of the row in `rows.key`. */
  find(): Times {
    const row = this.rows.find();
    return row < 0 ? NEVER : this.timesOf(row);
  }

  /** The number of the row in `rows.key`. If it is new, the caller must give it times. */
  open(): number {
    const { rows, sets } = this;
    const known = rows.count;
    const row = rows.intern();
    if (row === known) {
      while (sets.length < row) sets.push(ALWAYS);
      sets.push(NEVER);
    }
    return row;
  }

  /** Gives the start of the interval's first new part, which is `end` if it has none. */
  add(row: number, start: number, end: number): number {
    const times = this.timesOf(row);
    // The two shared sets are never changed in place: the one is replaced here, and nothing is new to the other.
    if (times !== NEVER) return addInterval(times as number[], start, end);
    this.sets[row] = [start, end];
    return start;
  }

  addTimes(row: number, times: Times): void {
    for (let at = 0; at < times.length; at += 2) this.add(row, times[at], times[at + 1]);
  }

  /** Adds pieces in the order of time, in which none has to be put between others. True if one was new. */
  addPieces(pieces: Piece[]): boolean {
    pieces.sort((a, b) => a.start - b.start || 0);
    let added = false;
    for (const { row, start, end } of pieces) if (this.add(row, start, end) < end) added = true;
    return added;
  }

  addAll(other: TimedRelation): void {
    for (let row = 0; row < other.rows.count; row++) {
      this.rows.loadKey(other.rows, row);
      this.addTimes(this.open(), other.timesOf(row));
    }
  }

  copy(): TimedRelation {
    const copy = TimedRelation.scratch(this.rows.arity);
    copy.addAll(this);
    return copy;
  }

  /** Replaces the times of every row that does not hold always. */
  transform(change: (times: Times) => number[]): void {
    this.sets = this.sets.map((times) => (isAlways(times) ? times : change(times)));
  }

  clear(): void {
    this.rows.clear();
    this.sets = [];
  }
}
