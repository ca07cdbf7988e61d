import { ExitCode, VadalogError } from "../../core/diagnostic.js";
import { execute } from "../../ir/execute.js";
import type { UpdateAction } from "../../ir/statements.js";
import { lowerUpdate, nameOfRows, type UpdatePlan } from "../../lower/updates.js";
import { ruleReads } from "../../plan/access.js";
import { carriesFirstColumn } from "../../plan/maintenance.js";
import type { PlanRule } from "../../plan/plan.js";
import type { Stage } from "../../plan/stages.js";
import { StoredRelation } from "../../store/internal/stored-relation.js";
import { StratumExecutor } from "../fixpoint/executor.js";
import { Monitor } from "../monitor.js";
import type { StoredScope } from "../scope.js";
import { type Change, type Changes, removeAll, sizeOf } from "./change.js";
import { UpdatedRelation } from "./updated-relation.js";

/** Updating a row costs several times what deriving it does, so beyond this share of the rows it no longer pays. */
const SHARE_WORTH_UPDATING = 0.25;
const ALWAYS_WORTH_UPDATING = 1000;
/** The rounds of rescue then shrink fast, so that all together cost a few times the first. */
const SHARE_WORTH_ANOTHER_RESCUE = 0.25;

/** Brings one stage up to date. It performs the actions that only an update has, and leaves the rest to the executor. */
export class IncrementalEvaluator {
  private readonly plan: UpdatePlan;
  private readonly targets: readonly UpdatedRelation[];
  /** By input, its change in the present update. */
  private readonly inputs: Map<string, Record<keyof Change, StoredRelation>> = new Map();
  private readonly scope: StoredScope;
  private executor: StratumExecutor | undefined;
  private mostLost: number = 0;

  constructor(
    private readonly stage: Stage,
    rules: readonly PlanRule[],
    outer: StoredScope,
  ) {
    this.plan = lowerUpdate(rules, new Set(stage.writes));
    const read = new Set(rules.flatMap(ruleReads));
    const clock = { now: 0 };
    const own = new Map<string, StoredRelation>();
    this.targets = stage.writes.map((name) => {
      const target = new UpdatedRelation(outer.relation(name), read.has(name) ? clock : undefined);
      // The rows that one change touches should lie side by side.
      target.relation.pairKey = carriesFirstColumn(name, rules, stage.writes) ? 1 : 0;
      own.set(nameOfRows("suspects", name), target.suspects.facts).set(nameOfRows("lost", name), target.lost);
      return target;
    });
    for (const name of stage.inputs) {
      const [added, removed] = [0, 1].map(() => new StoredRelation(name, outer.relation(name).arity));
      own.set(nameOfRows("added", name), added).set(nameOfRows("removed", name), removed);
      this.inputs.set(name, { added, removed });
    }
    const updated = new Map(this.targets.map((target) => [target.relation.name, target]));
    this.scope = { ...outer, relation: (name) => own.get(name) ?? outer.relation(name), segments: undefined, updated };
  }

  /** Whether several relations take part in the recursion, so that row numbers alone do not tell which fact was first. */
  get isMutual(): boolean {
    return this.targets.filter(({ times }) => times).length > 1;
  }

  /** Notes the rows that were derived since the last call as later than all before. */
  readonly noteTimes = (): void => {
    for (const { times } of this.targets) times?.catchUp();
  };

  /** For when the ids of values have changed, or the relations have dropped their indexes. */
  forgetCompiledRules(): void {
    this.executor = undefined;
  }

  /** Adds the stage's own changes to `changes`. False if it left the facts alone, and must be replaced. */
  update(changes: Changes, monitor: Monitor): boolean {
    const changed = this.stage.inputs.flatMap((name) => changes.get(name) ?? []);
    if (changed.reduce((sum, change) => sum + sizeOf(change), 0) > this.worthUpdating(this.stage.inputs)) return false;
    for (const [name, rows] of this.inputs) {
      for (const kind of ["added", "removed"] as const) {
        rows[kind].clear();
        const change = changes.get(name);
        if (change) rows[kind].appendAll(change[kind]);
      }
    }
    this.executor ??= new StratumExecutor(this.scope, monitor, { afterWriting: this.noteTimes });
    this.noteTimes();
    if (!this.detectLosses(this.executor)) return false;
    this.executor.monitor = monitor;
    execute(this.plan.repair, this.perform);
    for (const target of this.targets) {
      const change = target.takeChange();
      if (sizeOf(change) > 0) changes.set(target.relation.name, change);
    }
    return true;
  }

  private detectLosses(executor: StratumExecutor): boolean {
    this.mostLost = this.worthUpdating(this.stage.writes);
    executor.monitor = new Monitor({});
    try {
      execute(this.plan.detection, this.perform);
      return this.lostRows() <= this.mostLost;
    } catch (thrown) {
      this.perform({ kind: "withdraw", relations: this.stage.inputs });
      // These joins mix old rows with new ones, so an expression may fail on values that no real match has.
      if (thrown instanceof VadalogError && thrown.exitCode === ExitCode.reasoning) return false;
      throw thrown;
    }
  }

  private readonly perform = (action: UpdateAction): boolean => {
    const { targets, scope } = this;
    const executor = this.executor as StratumExecutor;
    const sum = (count: (target: UpdatedRelation) => number): number =>
      targets.reduce((all, one) => all + count(one), 0);
    switch (action.kind) {
      case "restore":
      case "withdraw":
        for (const name of action.relations) {
          const { removed } = this.inputs.get(name) as Record<keyof Change, StoredRelation>;
          if (action.kind === "restore") scope.relation(name).insertAll(removed);
          else removeAll(scope.relation(name), removed);
        }
        return false;
      case "dateSuspects":
        return sum((target) => target.dateSuspects()) > 0;
      case "lose":
        for (const target of targets) target.loseUnsupported();
        return this.lostRows() <= this.mostLost;
      case "suspectLost":
        return this.lostRows() <= this.mostLost && sum((target) => target.suspectLost()) > 0;
      case "rescue": {
        const before = this.lostRows();
        for (const target of targets) target.rescueSupported();
        return before - this.lostRows() >= SHARE_WORTH_ANOTHER_RESCUE * before;
      }
      case "remove":
        for (const target of targets) target.removeLost();
        executor.runnerOf(action.unseenBy).skipPresentRows(targets.map(({ relation }) => relation));
        return false;
      case "reinsert":
        for (const target of targets) target.reinsertSupported();
        return false;
      default:
        return executor.perform(action);
    }
  };

  private lostRows(): number {
    return this.targets.reduce((sum, { lost }) => sum + lost.count, 0);
  }

  private worthUpdating(names: readonly string[]): number {
    const rows = names.reduce((sum, name) => sum + this.scope.relation(name).count, 0);
    return ALWAYS_WORTH_UPDATING + SHARE_WORTH_UPDATING * rows;
  }
}
