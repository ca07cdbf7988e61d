import type { Effect, PlanRule } from "../plan/plan.js";
import type { Context } from "./context.js";
import type { Fixpoint, OperatorSummary, SweptRules } from "./fixpoint.js";
import type { TimedRelation } from "./timed-relation.js";
import { type Outlet, TimedRule } from "./timed-rule.js";

/** Runs rules semi-naively along a sweep: each row is joined once, when it begins to hold. */
export class Joins implements SweptRules {
  readonly targets: readonly TimedRelation[];
  private readonly rules: readonly TimedRule[];
  /** For each view of the sweep, the atoms that read it. */
  private readonly readers: readonly (readonly { readonly rule: TimedRule; readonly atom: number }[])[];

  constructor(
    rules: readonly PlanRule[],
    outletOf: (effect: Effect, rule: PlanRule) => Outlet,
    private readonly fixpoint: Fixpoint,
    private readonly context: Context,
  ) {
    const { sweep, growth } = fixpoint;
    this.rules = rules.map((rule) => new TimedRule(rule, (effect) => outletOf(effect, rule), sweep, growth, context));
    this.targets = this.rules.flatMap(({ outlets }) => outlets.map(({ relation }) => relation));
    const readers = sweep.views.map((): { rule: TimedRule; atom: number }[] => []);
    for (const rule of this.rules)
      for (const [atom, view] of rule.join.views.entries()) readers[view.index].push({ rule, atom });
    this.readers = readers;
  }

  prepare({ carriers }: OperatorSummary): void {
    for (const rule of this.rules) {
      rule.prepare(carriers);
      if (rule.join.views.length === 0) this.drive(rule, 0, 0);
    }
  }

  run({ finishInstant }: OperatorSummary): void {
    const { sweep } = this.fixpoint;
    while (sweep.begin()) {
      while (sweep.advance()) {
        for (const view of sweep.views) {
          if (!view.hasArrivals) continue;
          this.context.monitor.nextRound();
          const first = view.enter();
          for (const { rule, atom } of this.readers[view.index]) if (rule.join.canMatch) this.drive(rule, atom, first);
        }
        if (sweep.nextCut > sweep.now) finishInstant(sweep.now);
      }
    }
  }

  private drive({ rule, join }: TimedRule, atom: number, first: number): void {
    this.fixpoint.growth.onBehalfOf(rule.origin, () => join.run(atom, first));
  }
}
