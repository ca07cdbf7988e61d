import { now } from "../core/clock.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { platform } from "../core/platform.js";
import { type RulePart, WHOLE_RULE } from "../plan/rule-parts.js";
import type { Rows } from "../store/rows.js";
import { Progress } from "./progress.js";
import type { RuleStatistics } from "./statistics.js";

/** Asking the system for the size of the process costs more than a small array does. */
const MAX_BYTES_UNSEEN = 1 << 22;
const RUNAWAY_HINT = "if the rule computes new values without end, bound it with a condition; otherwise raise";

export interface Limits {
  /** The most facts that rules may derive. */
  readonly maxFacts?: number;
  readonly maxMemoryBytes?: number;
  /** The bytes that count against `maxMemoryBytes`. The default is the resident size of the process. */
  readonly memoryInUse?: () => number;
  readonly progress?: Progress;
}

type Figures = { -readonly [Name in keyof RuleStatistics]-?: number };

/** Counts facts, rounds and time, keeps the progress up to date, and stops the run at its limits. */
export class Monitor {
  facts: number = 0;
  rounds: number = 0;
  /** The id of the rule that is running or ran last. */
  rule: number | undefined;
  readonly progress: Progress;
  private readonly totals: Map<number, Figures> = new Map();
  private targets: readonly Rows[] = [];
  private rowsAtStart: number = 0;
  private startedAt: number = 0;
  private bytesUntilLook: number = 0;

  constructor(private readonly limits: Limits) {
    this.progress = limits.progress ?? new Progress();
  }

  nextRound(): void {
    this.rounds++;
    this.progress.nextRound();
  }

  /** Until `leave`, time and the growth of `targets` count for this rule. */
  enter(rule: number, targets: readonly Rows[]): void {
    this.rule = rule;
    this.targets = targets;
    this.rowsAtStart = this.targetRows();
    this.progress.enterRule(rule, this.facts);
    this.startedAt = now();
  }

  leave(matches: number = 0, part: RulePart = WHOLE_RULE): void {
    const facts = this.targetRows() - this.rowsAtStart;
    this.targets = [];
    this.rowsAtStart = 0;
    this.record({
      rule: this.rule as number,
      milliseconds: now() - this.startedAt,
      matches: part.matchesBody ? matches : 0,
      facts,
      helperFacts: part.writesHead ? 0 : facts,
      contributions: part.contributesToHead ? matches : 0,
    });
  }

  record({ rule, milliseconds, matches = 0, facts, helperFacts = 0, contributions = 0 }: RuleStatistics): void {
    let total = this.totals.get(rule);
    if (!total) {
      total = { rule, milliseconds: 0, matches: 0, facts: 0, helperFacts: 0, contributions: 0 };
      this.totals.set(rule, total);
    }
    total.milliseconds += milliseconds;
    total.matches += matches;
    total.facts += facts;
    total.helperFacts += helperFacts;
    total.contributions += contributions;
    this.facts += facts;
    if (facts > 0) this.rule = rule;
    this.checkFacts(this.facts);
  }

  /** The figures since the last call. */
  takeStatistics(): RuleStatistics[] {
    const statistics = [...this.totals.values()];
    this.totals.clear();
    return statistics;
  }

  /** The growth guard of the storage. One join can run long, and this is its only sign of life. */
  readonly beforeGrowth = (bytes: number): void => {
    const facts = this.facts + this.targetRows() - this.rowsAtStart;
    if (this.rule !== undefined) this.progress.enterRule(this.rule, facts);
    this.checkFacts(facts);
    const { maxMemoryBytes, memoryInUse = platform().residentBytes } = this.limits;
    this.bytesUntilLook -= bytes;
    if (maxMemoryBytes === undefined || this.bytesUntilLook > 0) return;
    const spare = maxMemoryBytes - memoryInUse() - bytes;
    this.bytesUntilLook = Math.min(spare / 16, MAX_BYTES_UNSEEN);
    if (spare >= 0) return;
    const message = `the memory limit of ${Math.round(maxMemoryBytes / 2 ** 20)} MB was reached while this rule ran`;
    throw failure(ExitCode.limit, "max-memory", message, { hint: `${RUNAWAY_HINT} --max-memory` });
  };

  private checkFacts(facts: number): void {
    const { maxFacts } = this.limits;
    if (maxFacts === undefined || facts <= maxFacts) return;
    const message = `the limit of ${maxFacts} derived facts was reached while this rule was growing`;
    throw failure(ExitCode.limit, "max-facts", message, { hint: `${RUNAWAY_HINT} --max-facts` });
  }

  private targetRows(): number {
    let rows = 0;
    for (const target of this.targets) rows += target.count;
    return rows;
  }
}
