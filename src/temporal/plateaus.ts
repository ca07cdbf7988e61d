import type { Growth } from "./growth.js";
import { type Recursion, widthOf } from "./horizon.js";
import { rank } from "./times.js";

const STEPS_BETWEEN_LOOKS = 32;

/**
 * Spares a forward recursion the steps in which nothing changes. Once no fact has begun or ended for longer than any
 * operator can look back, all that holds goes on holding until the data next changes.
 */
export class Plateaus {
  private readonly width: number;
  private passed: number = 0;
  private workAtNextLook: number;

  constructor(
    private readonly recursion: Recursion,
    private readonly changes: Float64Array,
    private readonly growth: Growth,
  ) {
    this.width = widthOf(recursion.motions);
    this.workAtNextLook = growth.tally.count + STEPS_BETWEEN_LOOKS;
  }

  /** Call it when all that holds at `now` has been derived. */
  cross(now: number): void {
    const { changes, growth, width } = this;
    if (growth.tally.count < this.workAtNextLook || now === -Infinity) return;
    while (this.passed < changes.length && changes[this.passed] <= now) this.passed++;
    const next = this.passed < changes.length ? changes[this.passed] : Infinity;
    if ((this.passed > 0 && changes[this.passed - 1] >= now - width) || next - now < width) return;
    const { written } = this.recursion;
    // A look costs a visit to every row, so it waits for as much work to be done.
    this.workAtNextLook = written.reduce((sum, { rows }) => sum + rows.count, growth.tally.count + STEPS_BETWEEN_LOOKS);
    const holding: [relation: (typeof written)[number], row: number][] = [];
    for (const relation of written) {
      for (let row = 0; row < relation.rows.count; row++) {
        const times = relation.timesOf(row);
        const at = rank(times, now);
        if (at > 0 && times[at - 1] >= now - width) return;
        if (at & 1) holding.push([relation, row]);
      }
    }
    for (const [relation, row] of holding) {
      relation.rows.loadKey(relation.rows, row);
      growth.add(relation, now, next);
    }
  }
}
