import type { Dictionary } from "../../store/dictionary.js";
import type { Extremes } from "./totals.js";

const SAMPLE_SIZE = 24;
/** The place in the sorted sample of the worst value that is shown: about a sixth of the groups go in each round. */
const LAST_SHOWN = 3;

/**
 * Picks the best of the changed minima or maxima, to be passed on before the others. As in Dijkstra's algorithm, few
 * values are then passed on that a better one overtakes. Any order gives the same final values.
 */
export class BestFirst {
  private readonly sample: Float64Array = new Float64Array(SAMPLE_SIZE);

  constructor(
    private readonly totals: Extremes,
    private readonly dictionary: Dictionary,
    private readonly leastGroups: number,
  ) {}

  /** Reorders the first `count` groups, and gives the place from which they are to be shown. */
  moveBestToEnd(groups: Int32Array, count: number): number {
    if (count === 0 || count < this.leastGroups) return 0;
    const { sample } = this;
    for (let at = 0; at < SAMPLE_SIZE; at++) sample[at] = this.costOf(groups[Math.floor((at * count) / SAMPLE_SIZE)]);
    const limit = sample.sort()[LAST_SHOWN];
    let waiting = 0;
    for (let at = 0; at < count; at++) {
      const group = groups[at];
      // A value that is no number compares false, and so never waits.
      if (!(this.costOf(group) > limit)) continue;
      groups[at] = groups[waiting];
      groups[waiting++] = group;
    }
    return waiting;
  }

  private costOf(group: number): number {
    return -this.totals.sign * this.dictionary.numberOf(this.totals.result(group));
  }
}
