/** About what a warm thread derives. */
const FACTS_PER_MS = 4000;

/** The time in milliseconds, and the facts derived by then. */
export interface Mark {
  readonly at: number;
  readonly facts: number;
}

/**
 * Judges from the shards done so far whether the rest is long enough for helpers, which must compile the rules again.
 * The first shards pay for compiling too, so only the pace of the latest counts, and only after a while or with many
 * facts to back it.
 */
export class Forecast {
  private readonly marks: Mark[];

  constructor(
    private readonly shards: number,
    private readonly helperMs: number,
    start: Mark,
  ) {
    this.marks = [start];
  }

  /** To be asked after each shard. */
  wantsHelp(now: Mark): boolean {
    const { marks, helperMs } = this;
    const done = marks.push(now) - 1;
    const left = this.shards - done;
    const latest = Math.ceil(done / 4);
    const millisecondsLeft = ((now.at - marks[done - latest].at) / latest) * left;
    if (millisecondsLeft <= helperMs) return false;
    const factsLeft = ((now.facts - marks[0].facts) / done) * left;
    return factsLeft > helperMs * FACTS_PER_MS || now.at - marks[0].at > helperMs;
  }
}
