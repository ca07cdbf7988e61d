import { ExitCode, failure } from "../core/diagnostic.js";
import type { Runner } from "../exec/options.js";
import type { StratumAction } from "../ir/statements.js";
import { gatesOf, ruleReads, ruleWrites, stratumReads, targetOf, termsOf } from "../plan/access.js";
import type { Effect, PlanRule, PlanStratum } from "../plan/plan.js";
import { TimedAggregation } from "./aggregation.js";
import { DriftWatch, TimedGate } from "./chase.js";
import type { Context } from "./context.js";
import { Fixpoint, hasMotion, type SweptRules } from "./fixpoint.js";
import { Joins } from "./joins.js";
import { Snapshots } from "./snapshots.js";
import { type RowPlaces, stampRows } from "./stamps.js";
import type { TimedRelation } from "./timed-relation.js";
import type { Outlet } from "./timed-rule.js";
import { sameTimes } from "./times.js";

// Each round gathers every total again, so the limit is far below that for timeless totals.
const ROUNDS_TO_SETTLE = 10_000;

/** Evaluates a stratum whose facts hold on intervals. The engine drives it as it drives any other. */
export class TimedStratum implements Runner {
  readonly gates: ReadonlyMap<string, TimedGate>;
  private readonly aggregations: readonly TimedAggregation[];
  private readonly fixpoint: Fixpoint;
  private readonly sweptRules: SweptRules;
  /** What the relations that are derived afresh from better totals held at the start. */
  private given: Map<TimedRelation, TimedRelation> | undefined;
  private hasPublished: boolean = false;

  constructor(
    private readonly stratum: PlanStratum,
    private readonly context: Context,
    private readonly placeOf: RowPlaces,
  ) {
    const { nulls } = context.scope;
    this.gates = new Map(
      gatesOf(stratum).map((name) => {
        const fired = context.relation(name);
        return [name, new TimedGate(context.scratch("offers", fired.rows.arity, name), fired, nulls)];
      }),
    );
    this.fixpoint = new Fixpoint(stratum, context);
    const carriesTotals = stratum.rules.some(hasMotion) && stratum.aggregations.some(({ recursive }) => recursive);
    this.aggregations = carriesTotals ? [] : stratum.aggregations.map((plan) => new TimedAggregation(plan, context));
    const plain = stratum.rules.filter((rule) => !rule.operator);
    this.sweptRules = carriesTotals
      ? new Snapshots(stratum, this.fixpoint, context)
      : new Joins(plain, (effect, rule) => this.outletOf(effect, rule), this.fixpoint, context);
    for (const { from, to } of stratum.moves) {
      context.relation(to).addAll(context.relation(from));
      context.relation(from).clear();
    }
  }

  perform({ kind }: StratumAction): boolean {
    if (kind === "open") this.open();
    else if (kind === "fixpoint") this.saturate();
    else if (kind === "close") for (const aggregation of this.aggregations) aggregation.forgetMatches();
    return kind === "publish" && this.publish();
  }

  private open(): void {
    this.given ??= new Map(this.stratum.rederived.map(this.context.relation).map((one) => [one, one.copy()]));
  }

  private saturate(): void {
    const improving = this.aggregations.filter(({ plan }) => plan.recursive);
    this.derive();
    for (let round = 0; this.improve(improving, round); round++) {
      // All that follows from a total is derived again, so nothing is left of an outgrown one.
      for (const aggregation of this.aggregations) aggregation.forgetMatches();
      for (const [relation, rows] of this.given ?? []) {
        relation.clear();
        relation.addAll(rows);
      }
      this.derive();
    }
  }

  /** Shows the totals that are not recursive. True if rules of the stratum may read them. */
  private publish(): boolean {
    const totals = this.hasPublished ? [] : this.aggregations.filter(({ plan }) => !plan.recursive);
    this.hasPublished = true;
    for (const aggregation of totals) {
      this.show(aggregation, this.evaluate(aggregation));
    }
    return totals.some(({ plan }) => this.stratum.rules.some((rule) => ruleReads(rule).includes(plan.relation)));
  }

  private derive(): void {
    this.stamp();
    const { stratum, context } = this;
    const triggers = context.history.settings.window ? [] : [...this.gates.keys()].map(context.relation);
    const drift =
      triggers.length > 0 ? new DriftWatch(stratumReads(stratum).map(context.relation), triggers) : undefined;
    const inventing = stratum.rules.find(({ cyclic }) => cyclic);
    for (let goesOn = true; goesOn; ) {
      this.fixpoint.reach(this.sweptRules);
      goesOn = stratum.recursive && this.stamp();
      for (const gate of this.gates.values()) if (gate.admit()) goesOn = true;
      if (drift && inventing) this.fixpoint.growth.onBehalfOf(inventing.origin, () => drift.check());
    }
  }

  private stamp(): boolean {
    const { context } = this;
    let added = false;
    for (const rule of this.stratum.rules) {
      const { operator } = rule;
      if (operator?.kind !== "stamp") continue;
      const [source, target] = [ruleReads(rule)[0], ruleWrites(rule)[0]].map(context.relation);
      context.monitor.enter(rule.origin, [target.rows]);
      const predicate = context.scope.helpers?.get(target.rows.name)?.of;
      if (stampRows(source.rows, target, operator, context.history, this.placeOf, predicate)) added = true;
      context.monitor.leave();
    }
    return added;
  }

  /** Replaces the recursive totals with those of the present matches. True if that changed any. */
  private improve(aggregations: readonly TimedAggregation[], round: number): boolean {
    let changed = false;
    for (const aggregation of aggregations) {
      const { relation, totals } = aggregation.plan;
      const target = this.context.relation(relation);
      const earlier = target.copy();
      target.clear();
      this.show(aggregation, this.evaluate(aggregation));
      if (isSame(earlier, target)) continue;
      changed = true;
      if (round <= ROUNDS_TO_SETTLE + target.rows.count) continue;
      const message = `this rule's ${totals[0].aggregate} never settles: it still improves after the limit of ${ROUNDS_TO_SETTLE} rounds`;
      const hint = "look for a cycle in the data that improves the value each time round";
      throw failure(ExitCode.limit, "never-settles", message, { hint });
    }
    return changed;
  }

  private evaluate(aggregation: TimedAggregation): TimedRelation {
    const { monitor } = this.context;
    monitor.enter(aggregation.plan.origin, []);
    const rows = aggregation.evaluate();
    monitor.leave();
    return rows;
  }

  private show(aggregation: TimedAggregation, totals: TimedRelation): void {
    const { plan } = aggregation;
    const { growth } = this.fixpoint;
    const target = this.context.relation(plan.relation);
    growth.onBehalfOf(plan.origin, () => {
      for (let row = 0; row < totals.rows.count; row++) {
        const times = totals.timesOf(row);
        target.rows.loadKey(totals.rows, row);
        const cause = aggregation.causeOf(target.rows.key);
        for (let at = 0; at < times.length; at += 2) growth.add(target, times[at], times[at + 1], cause);
      }
    });
  }

  private outletOf(effect: Effect, rule: PlanRule): Outlet {
    const name = targetOf(effect) as string;
    if (effect.kind === "contribute") {
      return (this.aggregations.find(({ plan }) => plan.relation === name) as TimedAggregation).outletFor(effect, rule);
    }
    const gate = effect.kind === "offer" ? this.gates.get(name) : undefined;
    return { relation: gate?.offered ?? this.context.relation(name), terms: termsOf(effect) };
  }
}

function isSame(a: TimedRelation, b: TimedRelation): boolean {
  for (let row = 0; row < a.rows.count; row++) {
    b.rows.loadKey(a.rows, row);
    if (!sameTimes(a.timesOf(row), b.find())) return false;
  }
  return a.rows.count === b.rows.count;
}
