const STRATUM = 0;
const STRATA = 1;
const ROUND = 2;
const FACTS = 3;
const RULE = 4;
const FIELDS = 5;

export interface ProgressReading {
  /** Counted from 1; 0 before reasoning starts. */
  readonly stratum: number;
  readonly strata: number;
  readonly round: number;
  readonly facts: number;
  /** The id of the rule that is running or ran last. */
  readonly rule: number | undefined;
}

/** Where the engine is, in shared memory: another thread can read it while the engine never yields. */
export class Progress {
  private readonly fields: Float64Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(FIELDS * Float64Array.BYTES_PER_ELEMENT)) {
    this.fields = new Float64Array(buffer);
  }

  enterStratum(stratum: number, strata: number): void {
    this.fields[STRATUM] = stratum;
    this.fields[STRATA] = strata;
    this.fields[ROUND] = 0;
  }

  nextRound(): void {
    this.fields[ROUND]++;
  }

  enterRule(rule: number, facts: number): void {
    this.fields[RULE] = rule + 1;
    this.fields[FACTS] = facts;
  }

  read(): ProgressReading {
    const [stratum, strata, round, facts, rule] = this.fields;
    return { stratum, strata, round, facts, rule: rule === 0 ? undefined : rule - 1 };
  }
}
