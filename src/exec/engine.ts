import type { ExternalRule } from "../analysis/rules.js";
import { dateOf } from "../core/value.js";
import { mergesNulls } from "../plan/access.js";
import type { Deepening, Plan, PlanStratum } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import { guardGrowth } from "../store/memory.js";
import type { Gate } from "./chase/gate.js";
import { Nulls } from "./chase/nulls.js";
import { ShapeWatch } from "./chase/shapes.js";
import { StratumRunner } from "./chase/stratum-runner.js";
import { blameRule } from "./faults.js";
import { Monitor } from "./monitor.js";
import type { EvaluationOptions, Runner, Statistics } from "./options.js";
import type { Scope } from "./scope.js";
import { HelperPool } from "./threads/helper-pool.js";
import { runInShards } from "./threads/shards.js";
import { tuningFrom } from "./tuning.js";

/** Evaluates a plan over a database, stratum by stratum. Its `scope` serves queries afterwards. */
export class Engine {
  readonly scope: Scope;
  readonly monitor: Monitor;
  /** The runners that a later round of the chase takes up again. */
  private readonly resumable: Map<number, Runner> = new Map();
  private readonly gates: Map<string, Pick<Gate, "hasWaiting" | "release">> = new Map();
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
      relation: (name) => database.relation(name, plan.arities.get(name) ?? 0),
      segments: (name) => {
        // The first is the relation itself, which takes in the others once anybody asks for it in one piece.
        const pieces = database.segments(name).map(({ arity, count, data }) => ({ arity, count, data }));
        return pieces.length > 1 ? pieces : undefined;
      },
    };
    this.monitor = options.monitor ?? new Monitor(options);
    this.helpers = HelperPool.of(options);
    this.orderMatters = plan.showsMadeNulls;
  }

  async run(): Promise<Statistics> {
    const { plan, monitor } = this;
    const resumed = new Set(plan.strata.flatMap((stratum) => stratum.deepening?.strata ?? []));
    this.orderMatters ||= this.database.dictionary.nullCount > 0;
    const outerGuard = guardGrowth(monitor.beforeGrowth);
    try {
      for (const [index, stratum] of plan.strata.entries()) {
        monitor.progress.enterStratum(index + 1, plan.strata.length);
        this.options.beforeStratum?.();
        await this.runStratum(stratum, index, resumed.has(index));
        this.release(stratum);
      }
    } catch (thrown) {
      throw blameRule(thrown, monitor.rule === undefined ? undefined : plan.origins[monitor.rule]?.span);
    } finally {
      guardGrowth(outerGuard);
      this.helpers?.close();
    }
    const threads = 1 + (this.helpers?.useful.size ?? 0);
    return { facts: monitor.facts, rounds: monitor.rounds, threads, rules: monitor.takeStatistics() };
  }

  private async runStratum(stratum: PlanStratum, index: number, isResumed: boolean): Promise<void> {
    const { scope, database, monitor, options } = this;
    for (const { from, to } of stratum.timed ? [] : stratum.moves) {
      scope.relation(to).insertAll(scope.relation(from));
      scope.relation(from).clear();
    }
    for (const external of stratum.externals) if (!external.monotone) await this.runExternal(external);

    const { sharding, deepening } = stratum;
    const context = { scope, database, monitor, options, helpers: this.orderMatters ? undefined : this.helpers };
    if (sharding && (await runInShards({ ...stratum, sharding }, context))) {
      if (deepening) await this.deepen(deepening, index);
      return;
    }
    const runner = this.runnerFor(stratum, isResumed);
    if (isResumed) this.resumable.set(index, runner);
    for (const [name, gate] of isResumed ? runner.gates : []) this.gates.set(name, gate);
    runner.begin();
    await this.saturate(stratum, runner);
    if (deepening) await this.deepen(deepening, index);
    await this.complete(stratum, runner);
  }

  private runnerFor(stratum: PlanStratum, isResumed: boolean): Runner {
    if (!stratum.timed) return new StratumRunner({ ...stratum, externals: [] }, this.scope, this.monitor, isResumed);
    if (!this.options.time) throw new Error("a timed stratum needs a time evaluator");
    return this.options.time.runnerFor(stratum, this);
  }

  private async saturate(stratum: PlanStratum, runner: Runner): Promise<void> {
    const externals = stratum.externals.filter((external) => external.monotone);
    const size = (): number =>
      externals.flatMap((e) => e.writes).reduce((sum, name) => sum + this.database.count(name), 0);
    for (let before = -1; before < size(); ) {
      before = size();
      runner.saturate();
      for (const external of externals) await this.runExternal(external);
    }
  }

  private async complete(stratum: PlanStratum, runner: Runner): Promise<void> {
    while (runner.publish()) await this.saturate(stratum, runner);
    runner.finish();
  }

  private async runExternal(external: ExternalRule): Promise<void> {
    const { dictionary } = this.database;
    const nullsBefore = dictionary.nullCount;
    try {
      await this.options.runExternal?.(external, this.database, this);
    } catch (thrown) {
      throw blameRule(thrown, external.span);
    }
    this.orderMatters ||= dictionary.nullCount > nullsBefore;
  }

  /** Releases waiting triggers, round by round, until enough rounds in a row have brought no fact of a new shape. */
  private async deepen({ gates: names, strata, watched, width }: Deepening, current: number): Promise<void> {
    const gates = names.flatMap((name) => this.gates.get(name) ?? []);
    const isWaiting = (): boolean => gates.some((gate) => gate.hasWaiting);
    if (!isWaiting()) return;
    const repeated = strata.map((index) => this.plan.strata[index]);
    const onlyGrow = repeated.every((stratum) => stratum.aggregations.length === 0 && !mergesNulls(stratum));
    const relations = watched.map(this.scope.relation);
    const watch =
      this.options.time?.watchShapes(relations, this) ?? new ShapeWatch(relations, this.scope.nulls, onlyGrow);
    watch.sawNewShape();
    for (let quiet = 0; quiet <= width && isWaiting(); quiet = watch.sawNewShape() ? 0 : quiet + 1) {
      for (const gate of gates) gate.release();
      for (const index of strata) {
        const stratum = this.plan.strata[index];
        const runner = this.resumable.get(index) as Runner;
        if (index !== current) runner.begin();
        await this.saturate(stratum, runner);
        if (index !== current) await this.complete(stratum, runner);
      }
    }
  }

  private release({ lastUses = [] }: PlanStratum): void {
    for (const name of lastUses) {
      if (this.plan.wanted.has(name)) this.database.dropLookups(name);
      else this.database.drop(name);
    }
  }
}
