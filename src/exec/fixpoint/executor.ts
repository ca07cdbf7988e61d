import { execute } from "../../ir/execute.js";
import type { Statement, StratumAction } from "../../ir/statements.js";
import type { PlanStratum } from "../../plan/plan.js";
import type { Monitor } from "../monitor.js";
import { type Scope, stored } from "../scope.js";
import { type RunnerOptions, StratumRunner } from "./stratum-runner.js";

/** Runs statements on strata without time, and keeps each stratum's compiled rules for the next use. */
export class StratumExecutor {
  private readonly runners: Map<PlanStratum, StratumRunner> = new Map();

  constructor(
    private readonly scope: Scope,
    public monitor: Monitor,
    private readonly options: RunnerOptions = {},
  ) {}

  /** Runs as if for the first time. The relations may hold other rows than before. */
  run(statements: readonly Statement<StratumAction>[]): void {
    for (const runner of this.runners.values()) runner.restart();
    execute(statements, this.perform);
  }

  readonly perform = (action: StratumAction): boolean => this.runnerOf(action.stratum).perform(action, this.monitor);

  runnerOf(stratum: PlanStratum): StratumRunner {
    let runner = this.runners.get(stratum);
    if (!runner) {
      runner = new StratumRunner(stratum, stored(this.scope), this.options);
      this.runners.set(stratum, runner);
    }
    return runner;
  }
}
