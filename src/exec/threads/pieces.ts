import { ExitCode, failure } from "../../core/diagnostic.js";
import { allocateShared } from "../../store/memory.js";

const OFFERED = 1;
const CLAIMED = 2;
const FINISHED = 3;
const FAILED = 4;
const CLOSED = -1;

/**
 * Who does which piece of some work in shared memory. The thread that owns the work does every piece that no helper has
 * claimed, so it never waits for one to start.
 */
export class Pieces {
  /** The state of each piece, and then a count of the offers, on which idle helpers wait. */
  constructor(readonly states: Int32Array) {}

  static create(count: number): Pieces {
    return new Pieces(allocateShared(count + 1));
  }

  get count(): number {
    return this.states.length - 1;
  }

  /** Pieces are offered in the order of their numbers, round and round. */
  offer(piece: number): void {
    Atomics.store(this.states, piece, OFFERED);
    this.signal(Atomics.load(this.states, this.count) + 1);
  }

  /** Sends the helpers away. */
  close(): void {
    this.signal(CLOSED);
  }

  /** Whether the piece was on offer, and is now this thread's to do. */
  claim(piece: number): boolean {
    return Atomics.compareExchange(this.states, piece, OFFERED, CLAIMED) === OFFERED;
  }

  awaitHelper(piece: number): void {
    for (let state = Atomics.load(this.states, piece); state !== FINISHED; state = Atomics.load(this.states, piece)) {
      // The pieces are plain loops over arrays, which only a lack of memory can stop.
      if (state === FAILED) throw failure(ExitCode.limit, "out-of-memory", "a helper thread ran out of memory");
      Atomics.wait(this.states, piece, state);
    }
  }

  /** A helper's side, until the work is closed. It starts from the last offer, since the owner starts from the first. */
  serve(work: (piece: number) => void): void {
    const { states, count } = this;
    for (let offers = Atomics.load(states, count); offers !== CLOSED; offers = Atomics.load(states, count)) {
      let piece = -1;
      for (let age = 1; age <= Math.min(count, offers) && piece < 0; age++)
        if (this.claim((offers - age) % count)) piece = (offers - age) % count;
      if (piece < 0) {
        Atomics.wait(states, count, offers);
        continue;
      }
      let outcome = FAILED;
      try {
        work(piece);
        outcome = FINISHED;
      } finally {
        Atomics.store(states, piece, outcome);
        Atomics.notify(states, piece);
      }
    }
  }

  private signal(offers: number): void {
    Atomics.store(this.states, this.count, offers);
    Atomics.notify(this.states, this.count);
  }
}
