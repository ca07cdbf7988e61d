import { append } from "../../core/lists.js";
import type { StratumAction } from "../../ir/statements.js";
import type { DataCatalog } from "../../lower/catalog.js";
import { gatesOf, mergesNulls, stratumWrites } from "../../plan/access.js";
import type { PlanRule, PlanStratum } from "../../plan/plan.js";
import { partOfTotals } from "../../plan/rule-parts.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { Aggregator } from "../aggregates/aggregator.js";
import { Schedule } from "../aggregates/schedule.js";
import { Gate } from "../chase/gate.js";
import { Rewriter } from "../chase/rewriter.js";
import { liveCatalog } from "../join/catalog.js";
import type { Monitor } from "../monitor.js";
import type { StoredScope } from "../scope.js";
import { type RuleContext, RuleRunner } from "./rule-runner.js";

export interface RunnerOptions {
  /** Whether a later round of the chase takes the stratum up again. */
  readonly isResumed?: boolean;
  /** Told of the relations that a rule or an aggregation has just written to. */
  readonly afterWriting?: (relations: readonly StoredRelation[]) => void;
}

/** Performs the actions of one stratum. It has the engine's only semi-naive loop. */
export class StratumRunner implements RuleContext {
  readonly catalog: DataCatalog;
  readonly aggregators: ReadonlyMap<string, Aggregator>;
  readonly gates: ReadonlyMap<string, Gate>;
  private readonly runners: readonly RuleRunner[];
  private readonly readers: Map<Relation, RuleRunner[]> = new Map();
  /** The aggregations in recursion, by their relation. */
  private readonly improving: ReadonlyMap<StoredRelation, Aggregator>;
  private readonly schedule: Schedule;
  /** The relations whose rows an equality or a better total can retire. */
  private readonly volatile: readonly StoredRelation[];
  private rewriter: Rewriter | undefined;
  /** What the relations that are derived afresh held at the start. */
  private given: Map<StoredRelation, Rows> | undefined;
  private queue: RuleRunner[] = [];
  /** That of the action under way. */
  private monitor!: Monitor;

  constructor(
    private readonly stratum: PlanStratum,
    readonly scope: StoredScope,
    private readonly options: RunnerOptions = {},
  ) {
    this.catalog = liveCatalog(scope, stratum);
    const aggregators = stratum.aggregations.map(
      (a) => new Aggregator(a, scope.relation(a.relation), scope.dictionary, scope.tuning),
    );
    this.aggregators = new Map(aggregators.map((aggregator) => [aggregator.plan.relation, aggregator]));
    this.improving = new Map(aggregators.filter(({ plan }) => plan.recursive).map((one) => [one.relation, one]));
    this.schedule = new Schedule(stratum, [...this.improving.values()], scope);
    this.gates = new Map(
      gatesOf(stratum).map((name) => [name, new Gate(scope.relation(name), scope.nulls, options.isResumed ?? false)]),
    );
    const written = stratumWrites(stratum).map((name) => scope.relation(name));
    this.volatile = mergesNulls(stratum) ? written : [...this.improving.keys()];
    this.runners = stratum.rules.map((rule) => new RuleRunner(rule, this));
    for (const runner of this.runners) for (const source of runner.sources) append(this.readers, source, runner);
  }

  perform(action: StratumAction, monitor: Monitor): boolean {
    this.monitor = monitor;
    switch (action.kind) {
      case "open":
        this.open();
        return false;
      case "fixpoint":
        if (!action.onlyWoken) for (const runner of this.runners) this.enqueue(runner);
        this.saturate(action.rules && new Set(action.rules), action.freezesTotals ? new Map() : this.improving);
        return false;
      case "publish":
        return this.publish();
      case "reset":
        this.reset();
        return false;
      case "recount":
        return this.recount(action.rules);
      case "close":
        this.close();
        return false;
    }
  }

  /** Forgets all that it has done, to start on other rows in the same relations. */
  restart(): void {
    for (const aggregator of this.aggregators.values()) aggregator.clear();
    this.schedule.restart();
    for (const runner of this.runners) runner.restart();
    this.given = undefined;
  }

  /** Makes the rules that these relations drive take only later rows for new. */
  skipPresentRows(relations: readonly StoredRelation[]): void {
    for (const relation of relations) for (const reader of this.readers.get(relation) ?? []) reader.skipPresentRows();
  }

  /** Queues the rules that read a relation. */
  wake(relation: Relation): void {
    const readers = this.readers.get(relation);
    if (readers) for (const reader of readers) this.enqueue(reader);
  }

  private open(): void {
    for (const relation of this.volatile) relation.volatile = true;
    if (mergesNulls(this.stratum)) this.rewriter = new Rewriter(this.volatile, this.scope.nulls);
    if (this.given && this.improving.size > 0) {
      // The totals are gathered again, since their rows were renumbered when the stratum was last closed.
      for (const aggregator of this.improving.values()) aggregator.recount();
      for (const runner of this.runners) runner.restart();
    }
    this.given ??= new Map(
      this.stratum.rederived.map((name) => {
        const relation = this.scope.relation(name);
        const { arity, count, data } = relation;
        return [relation, { arity, count, data: data.slice(0, count * arity) }];
      }),
    );
  }

  private saturate(
    only: ReadonlySet<PlanRule> | undefined,
    aggregators: ReadonlyMap<StoredRelation, Aggregator>,
  ): void {
    const pending = new Set<Aggregator>();
    for (const aggregator of aggregators.values()) if (aggregator.hasPending) pending.add(aggregator);
    let round: RuleRunner[] = [];
    while (this.queue.length > 0 || pending.size > 0 || this.schedule.holdsBack) {
      this.monitor.nextRound();
      [round, this.queue] = [this.queue, round];
      for (const runner of round) {
        runner.isQueued = false;
        if (only?.has(runner.rule) === false || !runner.hasWork()) continue;
        this.run(runner);
        if (aggregators.size === 0) continue;
        for (const target of runner.targets) {
          const aggregator = aggregators.get(target);
          if (aggregator?.hasPending) pending.add(aggregator);
        }
      }
      round.length = 0;
      if (aggregators.size > 0) this.schedule.arrange(pending, this.queue.length === 0);
      for (const aggregator of pending) {
        this.show(aggregator);
        if (!aggregator.hasPending) pending.delete(aggregator);
      }
    }
  }

  private publish(): boolean {
    const before = this.monitor.facts;
    for (const aggregator of this.aggregators.values()) if (!aggregator.plan.recursive) this.show(aggregator);
    if (this.monitor.facts > before) return true;
    for (const aggregator of this.improving.values())
      if (aggregator.plan.tolerance !== undefined) this.show(aggregator);
    return this.monitor.facts > before;
  }

  private reset(): void {
    for (const [relation, rows] of this.given ?? []) {
      relation.clear();
      relation.appendAll(rows);
    }
    for (const runner of this.runners) if (runner.targets.some((target) => this.given?.has(target))) runner.restart();
  }

  private recount(rules: readonly PlanRule[]): boolean {
    for (const aggregator of this.improving.values()) aggregator.recount();
    for (const rule of rules) {
      const runner = new RuleRunner(rule, this);
      if (runner.hasWork()) this.run(runner);
    }
    return [...this.improving.values()].map((aggregator) => this.show(aggregator)).includes(true);
  }

  private close(): void {
    for (const aggregator of this.improving.values()) aggregator.finish();
    for (const relation of this.volatile) {
      relation.compact();
      relation.volatile = false;
    }
    this.rewriter = undefined;
  }

  private run(runner: RuleRunner): void {
    const { monitor } = this;
    const before = monitor.facts;
    monitor.enter(runner.rule.origin, runner.targets);
    const matches = runner.run();
    const rewritten = this.scope.nulls.justMerged.length > 0 ? this.rewriter?.rewrite() : undefined;
    monitor.leave(matches, runner.part);
    if (monitor.facts > before) {
      for (const target of runner.targets) this.wake(target);
      this.options.afterWriting?.(runner.targets);
    }
    if (rewritten) for (const relation of rewritten) this.wake(relation);
  }

  private show(aggregator: Aggregator): boolean {
    const written = [aggregator.relation];
    this.monitor.enter(aggregator.plan.origin, written);
    const changed = aggregator.publish();
    this.monitor.leave(0, partOfTotals(aggregator.plan.relation, this.scope.helpers));
    if (!changed) return false;
    this.wake(aggregator.relation);
    this.options.afterWriting?.(written);
    return true;
  }

  private enqueue(runner: RuleRunner): void {
    if (runner.isQueued) return;
    runner.isQueued = true;
    this.queue.push(runner);
  }
}
