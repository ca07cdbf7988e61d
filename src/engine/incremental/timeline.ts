import type { Relation } from "../storage/relation.js";

/**
 * When each row of a recursive relation was derived. A fact always has a derivation from rows with an earlier time,
 * so one that keeps such a derivation cannot be resting on a cycle.
 */
export class Timeline {
  /** By row. 0 stands for the row's number plus one, which spares writing the times of a first run. */
  times: Float64Array = new Float64Array(0);
  private count: number = 0;

  constructor(
    private readonly relation: Relation,
    /** Shared by the relations of one recursion. */
    private readonly clock: { now: number },
  ) {}

  /** Gives times to the rows that were added since the last call. */
  catchUp(): void {
    const { count } = this.relation;
    if (count > this.times.length) {
      const larger = new Float64Array(count + (count >> 1));
      larger.set(this.times);
      this.times = larger;
    }
    if (this.clock.now === 0) this.count = this.clock.now = count;
    while (this.count < count) this.times[this.count++] = ++this.clock.now;
  }

  timeOf(row: number): number {
    return this.times[row] || row + 1;
  }

  /** Follows the relation, which has given the number of a removed row to its last one. */
  readonly remove = (row: number): void => {
    this.times[row] = this.timeOf(--this.count);
  };
}
