import { Relation } from "../store/relation.js";
import type { TimedRelation } from "./timed-relation.js";

/** Retired rows are cleared away once they outnumber the others by this many. */
const SLACK = 16;
const ABSENT = -1;

/** The rows of a timed relation that hold at the present instant of a sweep, as a relation that joins can read. */
export class LiveRows {
  /** Each row is followed by its number in the source. */
  readonly relation: Relation;
  /** By row of the source, the cut until which it was known to hold when it entered. */
  readonly ends: number[] = [];
  /** The rows of the source that have begun to hold, and have not entered yet. */
  private readonly arrivals: number[] = [];
  /** By row of the source, its row here. */
  private readonly slots: number[] = [];

  constructor(
    readonly source: TimedRelation,
    readonly index: number,
  ) {
    this.relation = new Relation(`live#${index}`, source.rows.arity + 1);
    this.relation.volatile = true;
  }

  get count(): number {
    return this.relation.count - this.relation.retiredCount;
  }

  get hasArrivals(): boolean {
    return this.arrivals.length > 0;
  }

  /** Notes that a row holds until `end`, or with `-Infinity` that it does not hold. False if that was known. */
  update(row: number, end: number): boolean {
    const { ends, slots } = this;
    while (ends.length <= row) {
      ends.push(-Infinity);
      slots.push(ABSENT);
    }
    if (ends[row] === end) return false;
    ends[row] = end;
    if (slots[row] !== ABSENT) this.relation.retire(slots[row]);
    slots[row] = ABSENT;
    if (end > -Infinity) this.arrivals.push(row);
    return true;
  }

  /** Clears the retired rows away if there are many, since a join has to step over them. */
  tidy(): void {
    const { relation, slots } = this;
    if (relation.retiredCount <= this.count + SLACK) return;
    relation.compact();
    for (let slot = 0; slot < relation.count; slot++) slots[relation.data[(slot + 1) * relation.arity - 1]] = slot;
  }

  /** Lets the arrivals in, and gives the first of their rows. */
  enter(): number {
    const { relation, slots, arrivals } = this;
    const { arity, data } = this.source.rows;
    const first = relation.count;
    const { key } = relation;
    for (const row of arrivals) {
      for (let column = 0; column < arity; column++) key[column] = data[row * arity + column];
      key[arity] = row;
      slots[row] = relation.count;
      relation.append();
    }
    arrivals.length = 0;
    return first;
  }

  /** Adds the rows that hold now to a plain relation. */
  copyTo(target: Relation): void {
    const { relation } = this;
    for (let slot = 0; slot < relation.count; slot++) {
      if (relation.isRetired(slot)) continue;
      for (let column = 0; column < target.arity; column++)
        target.key[column] = relation.data[slot * relation.arity + column];
      target.insertKey();
    }
  }

  clear(): void {
    this.relation.clear();
    this.ends.length = this.slots.length = this.arrivals.length = 0;
  }
}
