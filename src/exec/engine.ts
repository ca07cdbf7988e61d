import type { ExternalRule } from "../analysis/rules.js";
import { dateOf } from "../core/value.js";
import { executeAsync, type Outcome } from "../ir/execute.js";
import type { Action, ChaseAction, Statement, StratumAction } from "../ir/statements.js";
import { lowerBatch } from "../lower/batch.js";
import type { Plan, PlanStratum } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import { guardGrowth } from "../store/memory.js";
import type { Gate } from "./chase/gate.js";
import { Nulls } from "./chase/nulls.js";
import { ShapeWatch } from "./chase/shapes.js";
import { blameRule } from "./faults.js";
import { StratumRunner } from "./fixpoint/stratum-runner.js";
import { Monitor } from "./monitor.js";
import type { EvaluationOptions, Runner, Statistics } from "./options.js";
import { type Scope, stored } from "./scope.js";
import { HelperPool } from "./threads/helper-pool.js";
import { runInShards } from "./threads/shards.js";
import { tuningFrom } from "./tuning.js";

/** Evaluates a plan over a database, stratum by stratum. Its `scope` serves queries afterwards. */
export class Engine {
  readonly scope: Scope;
  readonly monitor: Monitor;
  readonly statements: readonly Statement[];
  /** The runners of open strata, and of those that a later round of the chase takes up again. */
  private readonly runners: Map<PlanStratum, { readonly runner: Runner; readonly isResumed: boolean }> = new Map();
  private readonly gates: Map<string, Pick<Gate, "hasWaiting" | "release">> = new Map();
  private readonly watches: Map<ChaseAction, { sawNewShape(): boolean }> = new Map();
  private readonly helpers: HelperPool | undefined;
  /** Nulls are named in the order of the rows, and helpers may order a shard's rows differently. */
  private orderMatters: boolean;

  constructor(
    readonly plan: Plan,
    readonly database: Database,
    private readonly options: EvaluationOptions = {},
  ) {
    const { dictionary } = database;
    this.scope = {
      dictionary,
      nulls: options.nulls ?? new Nulls(dictionary),
      functions: options.functions ?? new Map(),
      startedAt: options.startedAt ?? dateOf(Date.now()),
      tuning: tuningFrom(options.tuning),
      helpers: plan.helpers,
      observer: options.observer,
      relation: (name) => database.relation(name, plan.arities.get(name) ?? 0),
      segments: (name) => {
        // The first is the relation itself, which takes in the others once anybody asks for it in one piece.
        const pieces = database.segments(name).map(({ arity, count, data }) => ({ arity, count, data }));
        return pieces.length > 1 ? pieces : undefined;
      },
    };
    this.statements = lowerBatch(plan);
    this.monitor = options.monitor ?? new Monitor(options);
    this.helpers = HelperPool.of(options);
    this.orderMatters = plan.showsMadeNulls;
  }

  async run(): Promise<Statistics> {
    const { plan, monitor } = this;
    this.orderMatters ||= this.database.dictionary.nullCount > 0;
    const outerGuard = guardGrowth(monitor.beforeGrowth);
    try {
      await executeAsync(this.statements, async (action) => {
        const outcome = await this.perform(action);
        this.options.observer?.performed(action, outcome === true);
        return outcome;
      });
    } catch (thrown) {
      throw blameRule(thrown, monitor.rule === undefined ? undefined : plan.origins[monitor.rule]?.span);
    } finally {
      guardGrowth(outerGuard);
      this.helpers?.close();
    }
    const threads = 1 + (this.helpers?.useful.size ?? 0);
    return { facts: monitor.facts, rounds: monitor.rounds, threads, rules: monitor.takeStatistics() };
  }

  private perform(action: Action): Outcome | Promise<Outcome> {
    const { database, monitor, options } = this;
    const scope = stored(this.scope);
    switch (action.kind) {
      case "enter":
        monitor.progress.enterStratum(action.number, this.plan.strata.length);
        options.beforeStratum?.();
        return false;
      case "move":
        scope.relation(action.to).insertAll(scope.relation(action.from));
        scope.relation(action.from).clear();
        return false;
      case "external":
        return this.runExternals(action.rules);
      case "shard": {
        const helpers = this.orderMatters ? undefined : this.helpers;
        return runInShards(action, { scope, database, monitor, options, helpers });
      }
      case "waiting":
        return action.gates.some((name) => this.gates.get(name)?.hasWaiting);
      case "newShape":
        return this.sawNewShape(action);
      case "release":
        for (const name of action.gates) this.gates.get(name)?.release();
        return false;
      case "free":
        for (const name of action.relations) database.drop(name);
        for (const name of action.indexesOf) database.dropLookups(name);
        return false;
      default:
        return this.performOnStratum(action);
    }
  }

  private performOnStratum(action: StratumAction): boolean {
    const { stratum } = action;
    let entry = this.runners.get(stratum);
    if (!entry) {
      const isResumed = action.kind === "open" && action.isResumed;
      entry = { runner: this.runnerFor(stratum, isResumed), isResumed };
      this.runners.set(stratum, entry);
      for (const [name, gate] of isResumed ? entry.runner.gates : []) this.gates.set(name, gate);
    }
    if (action.kind === "close" && !entry.isResumed) this.runners.delete(stratum);
    return entry.runner.perform(action, this.monitor);
  }

  private runnerFor(stratum: PlanStratum, isResumed: boolean): Runner {
    const { time, afterWriting } = this.options;
    if (!stratum.timed)
      return new StratumRunner({ ...stratum, externals: [] }, stored(this.scope), { isResumed, afterWriting });
    if (!time) throw new Error("a timed stratum needs a time evaluator");
    return time.runnerFor(stratum, this);
  }

  private async runExternals(rules: readonly ExternalRule[]): Promise<boolean> {
    const { database } = this;
    const size = (): number =>
      rules.flatMap((rule) => rule.writes).reduce((sum, name) => sum + database.count(name), 0);
    const [factsBefore, nullsBefore] = [size(), database.dictionary.nullCount];
    for (const rule of rules) {
      try {
        await this.options.runExternal?.(rule, database, this);
      } catch (thrown) {
        throw blameRule(thrown, rule.span);
      }
    }
    this.orderMatters ||= database.dictionary.nullCount > nullsBefore;
    return size() > factsBefore;
  }

  private sawNewShape(action: Extract<ChaseAction, { kind: "newShape" }>): boolean {
    const known = this.watches.get(action);
    if (known) return known.sawNewShape();
    const relations = action.relations.map(stored(this.scope).relation);
    const watch =
      this.options.time?.watchShapes(relations, this) ?? new ShapeWatch(relations, this.scope.nulls, action.onlyGrow);
    this.watches.set(action, watch);
    watch.sawNewShape();
    return true;
  }
}
