import type { HelperPool } from "../exec/threads/helper-pool.js";
import { Pieces } from "../exec/threads/pieces.js";
import { allocateShared } from "../store/memory.js";
import { type PartlySorted, TieBreaker } from "./ties.js";

/** Rows in shared memory, cut into pieces at `cuts`, where no run of ties is parted. */
export interface TieWork extends PartlySorted {
  readonly cuts: Int32Array;
  readonly states: Int32Array;
}

const PIECES = 128;
/** More would only wait for the thread that ranks the values. */
const MAX_HELPERS = 3;

/** Shares the runs of tied rows out among threads. */
export class SharedTies {
  private readonly pieces: Pieces = Pieces.create(PIECES);
  private readonly cuts: Int32Array = allocateShared(PIECES + 1);

  constructor(
    private readonly sorted: PartlySorted,
    private readonly helpers: HelperPool,
  ) {
    helpers.send("ties", { ...sorted, cuts: this.cuts, states: this.pieces.states } satisfies TieWork, MAX_HELPERS);
  }

  sortRuns(breaker: TieBreaker): void {
    const { pieces, cuts } = this;
    const { order, tied } = this.sorted;
    for (let piece = 1; piece <= PIECES; piece++)
      cuts[piece] = tied.indexOf(0, Math.max(cuts[piece - 1], Math.floor((order.length * piece) / PIECES)));
    for (let piece = 0; piece < PIECES; piece++) pieces.offer(piece);
    for (let piece = 0; piece < PIECES; piece++) {
      if (!this.helpers.comeFirst && pieces.claim(piece)) breaker.sortRuns(cuts[piece], cuts[piece + 1]);
      else pieces.awaitHelper(piece);
    }
  }

  close(): void {
    this.pieces.close();
    this.helpers.close();
  }
}

export function helpBreakTies(work: TieWork): void {
  const breaker = new TieBreaker(work);
  new Pieces(work.states).serve((piece) => breaker.sortRuns(work.cuts[piece], work.cuts[piece + 1]));
}
