import { counted, grouped } from "../core/counts.js";
import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { MEGABYTE } from "../core/limits.js";
import type { Span } from "../core/source.js";
import { Progress } from "../exec/progress.js";
import type { Phase } from "./host.js";
import type { FromWorker } from "./protocol.js";

type ActivityMessage = Extract<FromWorker, { type: "phase" | "rules" | "loading" }>;

/** What a worker is doing, as the thread that watches it knows. */
export class Activity {
  readonly progress: Progress = new Progress();
  private ruleSpans: readonly Span[] = [];
  private source: { readonly label: string; readonly rows: number } | undefined;

  constructor(private phase: Phase = "compile") {}

  record(message: ActivityMessage): void {
    if (message.type === "phase") this.phase = message.phase;
    else if (message.type === "rules") this.ruleSpans = message.spans;
    else this.source = message;
  }

  /** Such as `reasoning: stratum 2 of 3, round 14, 52,000 facts`. */
  describe(): string {
    switch (this.phase) {
      case "compile":
        return "reading the program";
      case "load":
        return this.source ? `reading ${this.source.label}: ${counted(this.source.rows, "row")}` : "reading data";
      case "reason": {
        const { stratum, strata, round, facts } = this.progress.read();
        if (stratum === 0) return "reasoning";
        return `reasoning: stratum ${stratum} of ${strata}, round ${grouped(round)}, ${counted(facts, "fact")}`;
      }
      case "write":
        return "writing the output";
    }
  }

  outOfTime(seconds: number): VadalogError {
    return this.limitReached("timeout", `the time limit of ${counted(seconds, "second")} was reached`, "--timeout");
  }

  /** Without `limitBytes`, it was the system that had no more. */
  outOfMemory(limitBytes?: number): VadalogError {
    const limit = limitBytes && `the memory limit of ${grouped(Math.round(limitBytes / MEGABYTE))} MB was reached`;
    return this.limitReached("max-memory", limit || "memory ran out", "--max-memory");
  }

  private limitReached(code: string, what: string, option: string): VadalogError {
    const rule = this.phase === "reason" ? this.progress.read().rule : undefined;
    const span = rule === undefined ? undefined : this.ruleSpans[rule];
    if (!span) return failure(ExitCode.limit, code, `${what} while ${this.describe()}`, { hint: `raise ${option}` });
    return failure(ExitCode.limit, code, `${what} while this rule was running`, {
      span,
      notes: [this.describe()],
      hint: `if the rule computes new values without end, bound them with a condition; otherwise raise ${option}`,
    });
  }
}
