import { append } from "../../core/lists.js";
import { gatesOf, hasEffect, mergesNulls, ruleReads, stratumWrites } from "../../plan/access.js";
import type { PlanRule, PlanStratum } from "../../plan/plan.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { Aggregator } from "../aggregates/aggregator.js";
import type { Receivers } from "../codegen/effects.js";
import type { Monitor } from "../monitor.js";
import type { Scope } from "../scope.js";
import { Gate } from "./gate.js";
import { Rewriter } from "./rewriter.js";
import { RuleRunner } from "./rule-runner.js";

/**
 * Takes one stratum to its fixpoint: `begin`, then `saturate` until its inputs stop growing, then `finish`. All three
 * may be repeated after earlier strata have gained facts.
 */
export class StratumRunner implements Receivers {
  readonly aggregators: ReadonlyMap<string, Aggregator>;
  readonly gates: ReadonlyMap<string, Gate>;
  private readonly runners: readonly RuleRunner[];
  private readonly readers: Map<Relation, RuleRunner[]> = new Map();
  private readonly improving: readonly Aggregator[];
  /** The relations whose rows an equality or a better total can retire. */
  private readonly volatile: readonly Relation[];
  private rewriter: Rewriter | undefined;
  /** What the relations that are derived afresh held at the start. */
  private given: Map<Relation, Rows> | undefined;
  private queue: RuleRunner[] = [];

  constructor(
    private readonly stratum: PlanStratum,
    private readonly scope: Scope,
    private readonly monitor: Monitor,
    /** Whether a later round of the chase takes it up again. */
    isResumed: boolean = false,
  ) {
    const aggregators = stratum.aggregations.map(
      (a) => new Aggregator(a, scope.relation(a.relation), scope.dictionary, scope.tuning),
    );
    this.aggregators = new Map(aggregators.map((aggregator) => [aggregator.plan.relation, aggregator]));
    this.improving = aggregators.filter((aggregator) => aggregator.plan.recursive);
    this.gates = new Map(
      gatesOf(stratum).map((name) => [name, new Gate(scope.relation(name), scope.nulls, isResumed)]),
    );
    this.volatile = mergesNulls(stratum)
      ? stratumWrites(stratum).map((name) => scope.relation(name))
      : this.improving.map((aggregator) => aggregator.relation);
    for (const name of stratumWrites(stratum)) scope.relation(name);
    this.runners = stratum.rules.map((rule) => new RuleRunner(rule, scope, this));
    for (const runner of this.runners) for (const source of runner.sources) append(this.readers, source, runner);
  }

  begin(): void {
    for (const relation of this.volatile) relation.volatile = true;
    if (mergesNulls(this.stratum)) this.rewriter = new Rewriter(this.volatile, this.scope.nulls);
    if (this.given && this.improving.length > 0) {
      // The totals are gathered again, since their rows were renumbered when the stratum last finished.
      for (const aggregator of this.improving) aggregator.recount();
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

  /** Forgets all that it has done, to start on other rows in the same relations. */
  reset(): void {
    for (const aggregator of this.aggregators.values()) aggregator.clear();
    for (const runner of this.runners) runner.restart();
    this.given = undefined;
  }

  /** Runs the rules until none has anything new to read. */
  saturate(): void {
    this.drain(() => true, this.improving);
  }

  /** Shows the totals that are not recursive, once their inputs are complete. True if that added facts. */
  publish(): boolean {
    const before = this.monitor.facts;
    for (const aggregator of this.aggregators.values()) if (!aggregator.plan.recursive) this.show(aggregator);
    return this.monitor.facts > before;
  }

  finish(): void {
    if (this.stratum.rederived.length > 0) {
      do this.rederive();
      while (this.recount());
    }
    for (const relation of this.volatile) {
      relation.compact();
      relation.volatile = false;
    }
    this.rewriter = undefined;
  }

  private drain(takesPart: (rule: PlanRule) => boolean, aggregators: readonly Aggregator[]): void {
    for (const runner of this.runners) this.enqueue(runner);
    const byRelation = new Map(aggregators.map((aggregator) => [aggregator.relation, aggregator]));
    const pending = new Set(aggregators.filter((aggregator) => aggregator.hasPending));
    let round: RuleRunner[] = [];
    while (this.queue.length > 0 || pending.size > 0) {
      this.monitor.nextRound();
      [round, this.queue] = [this.queue, round];
      for (const runner of round) {
        runner.isQueued = false;
        if (!takesPart(runner.rule) || !runner.hasWork()) continue;
        this.run(runner);
        if (byRelation.size === 0) continue;
        for (const target of runner.targets) {
          const aggregator = byRelation.get(target);
          if (aggregator?.hasPending) pending.add(aggregator);
        }
      }
      round.length = 0;
      for (const aggregator of pending) {
        this.show(aggregator);
        if (!aggregator.hasPending) pending.delete(aggregator);
      }
    }
  }

  private run(runner: RuleRunner): void {
    const { monitor } = this;
    const before = monitor.facts;
    monitor.enter(runner.rule.origin, runner.targets);
    runner.run();
    const rewritten = this.scope.nulls.justMerged.length > 0 ? this.rewriter?.rewrite() : undefined;
    monitor.leave();
    if (monitor.facts > before) for (const target of runner.targets) this.wake(target);
    if (rewritten) for (const relation of rewritten) this.wake(relation);
  }

  private show(aggregator: Aggregator): boolean {
    this.monitor.enter(aggregator.plan.origin, [aggregator.relation]);
    const changed = aggregator.publish();
    this.monitor.leave();
    if (changed) this.wake(aggregator.relation);
    return changed;
  }

  private wake(relation: Relation): void {
    const readers = this.readers.get(relation);
    if (readers) for (const reader of readers) this.enqueue(reader);
  }

  private enqueue(runner: RuleRunner): void {
    if (runner.isQueued) return;
    runner.isQueued = true;
    this.queue.push(runner);
  }

  /** Throws away what may hold an outgrown value, and derives it again from the totals as they stand. */
  private rederive(): void {
    for (const [relation, rows] of this.given ?? []) {
      relation.clear();
      relation.appendAll(rows);
    }
    for (const runner of this.runners) if (runner.targets.some((target) => this.given?.has(target))) runner.restart();
    this.drain((rule) => !hasEffect(rule, "contribute"), []);
  }

  /**
   * A ledger takes two facts that differ only in an improving column for one fact and its outgrown self. Where that can
   * be wrong, the totals are checked by adding up the final facts. True if one was too low.
   */
  private recount(): boolean {
    const contributing = this.stratum.rules.filter((rule) => hasEffect(rule, "contribute"));
    const isInexact = (rule: PlanRule): boolean =>
      withoutImplicitLedgers(rule) !== rule && ruleReads(rule).some((name) => this.stratum.rederived.includes(name));
    if (!contributing.some(isInexact)) return false;
    for (const aggregator of this.improving) aggregator.recount();
    for (const rule of contributing) {
      const runner = new RuleRunner(withoutImplicitLedgers(rule), this.scope, this);
      if (runner.hasWork()) this.run(runner);
    }
    return this.improving.map((aggregator) => this.show(aggregator)).includes(true);
  }
}

/** A single pass meets each match once, and needs no ledger for that. */
export function withoutImplicitLedgers(rule: PlanRule): PlanRule {
  const hasOne = rule.effects.some((e) => e.kind === "contribute" && e.inputs.some((input) => input.ledger?.implicit));
  if (!hasOne) return rule;
  const effects = rule.effects.map((effect) =>
    effect.kind === "contribute"
      ? { ...effect, inputs: effect.inputs.map((input) => (input.ledger?.implicit ? { value: input.value } : input)) }
      : effect,
  );
  return { ...rule, effects };
}
