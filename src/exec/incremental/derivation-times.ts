import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY, grown } from "../../store/memory.js";

/**
 * When each row of a recursive relation was derived. A fact always has a derivation from rows with an earlier time,
 * so one that keeps such a derivation cannot be resting on a cycle.
 */
export class DerivationTimes {
  private times: Float64Array = new Float64Array(0);
  /**
   * One bit a row: whether it is in `times`. The time of any other is its number plus one, which spares writing the
   * times of a first run, and a cache miss for most that are read.
   */
  private written: Int32Array = EMPTY;
  private count: number = 0;

  constructor(
    private readonly relation: StoredRelation,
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
    if (count >> 5 >= this.written.length) this.written = grown(this.written, (count >> 5) + 1);
    if (this.clock.now === 0) this.count = this.clock.now = count;
    while (this.count < count) this.renew(this.count++);
  }

  timeOf(row: number): number {
    return (this.written[row >> 5] & (1 << row)) === 0 ? row + 1 : this.times[row];
  }

  setTime(row: number, time: number): void {
    this.written[row >> 5] |= 1 << row;
    this.times[row] = time;
  }

  /** Makes a row later than all others. */
  renew(row: number): void {
    this.setTime(row, ++this.clock.now);
  }

  /** Follows the relation, which has given the number of a removed row to its last one. */
  readonly remove = (row: number): void => {
    this.setTime(row, this.timeOf(--this.count));
  };
}
