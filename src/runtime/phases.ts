// The order of a run. Whatever executes it, a compiled program is loaded, evaluated and written once each.
import type { Statistics } from "../exec/options.js";
import type { Host, Phase } from "./host.js";
import type { Outputs } from "./write.js";

/** One way to run a compiled program. The methods are called once each, in this order. */
export interface Executor {
  /** Reads the data, and gives the number of its facts. */
  load(): Promise<number>;
  /** Applies the rules until nothing new follows. */
  evaluate(): Promise<Statistics>;
  /** The outputs that this process is to print, write or compare. Nothing is written yet. */
  collect(): Promise<Outputs>;
  /** Does the executor's own part of writing: it may add outputs, or write some of them itself. */
  finish(outputs: Outputs): Promise<Finished>;
}

export interface Finished {
  /** What is left for this process to write. */
  readonly outputs: Outputs;
  /** The facts of all outputs, wherever they go. */
  readonly facts: number;
}

export interface PhaseReport {
  readonly phase: Phase;
  readonly milliseconds: number;
  /** The facts that the text has, that were loaded in all, that were derived, or that were written. */
  readonly facts: number;
}

/** Tells the host of each phase, and notes its time and facts. */
export class PhaseClock {
  readonly reports: PhaseReport[] = [];
  private phase: Phase = "compile";
  private start: number = Date.now();

  constructor(private readonly host: Host) {}

  begin(phase: Phase): void {
    this.host.enterPhase?.(phase);
    this.phase = phase;
    this.start = Date.now();
  }

  end(facts: number): void {
    this.reports.push({ phase: this.phase, milliseconds: Date.now() - this.start, facts });
  }
}

/** Loads and evaluates. The phase of writing has begun when it returns, and the caller ends it. */
export async function deriveOutputs(
  executor: Executor,
  clock: PhaseClock,
): Promise<{ readonly statistics: Statistics; readonly outputs: Outputs }> {
  clock.begin("load");
  clock.end(await executor.load());
  clock.begin("reason");
  const statistics = await executor.evaluate();
  clock.end(statistics.facts);
  clock.begin("write");
  return { statistics, outputs: await executor.collect() };
}
