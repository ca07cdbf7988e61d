import { ExitCode, failure } from "../core/diagnostic.js";
import { StratumExecutor } from "../exec/fixpoint/executor.js";
import type { Statement, StratumAction } from "../ir/statements.js";
import { lowerStratum } from "../lower/stratum.js";
import { ruleWrites, stratumReads, stratumWrites } from "../plan/access.js";
import type { PlanStratum } from "../plan/plan.js";
import { distinct } from "../plan/terms.js";
import { Relation } from "../store/relation.js";
import type { Context } from "./context.js";
import type { Fixpoint, OperatorSummary, SweptRules } from "./fixpoint.js";
import type { LiveRows } from "./live-rows.js";
import type { TimedRelation } from "./timed-relation.js";
import { before } from "./times.js";
import type { Cause } from "./trace.js";

interface Snapshot {
  readonly view: LiveRows;
  readonly relation: Relation;
  /** Whether the facts that hold already belong in it. A total that improves starts from nothing. */
  readonly isFilled: boolean;
  /** Set if the recursion derives it. */
  readonly cause: Cause | undefined;
}

/**
 * Evaluates a recursion through time that has aggregates in it. A total is not monotone, so nothing may be derived from
 * it for later times. The engine therefore solves each stretch without a change on its own, as a timeless stratum.
 */
export class Snapshots implements SweptRules {
  readonly targets: readonly TimedRelation[] = [];
  private readonly snapshots: readonly Snapshot[];
  private readonly executor: StratumExecutor;
  private readonly statements: readonly Statement<StratumAction>[];

  constructor(
    whole: PlanStratum,
    private readonly fixpoint: Fixpoint,
    context: Context,
  ) {
    const stratum = { ...whole, rules: whole.rules.filter((rule) => !rule.operator), moves: [], externals: [] };
    const totals = stratum.aggregations.filter(({ recursive }) => recursive).map(({ relation }) => relation);
    this.snapshots = distinct([...stratumReads(stratum), ...stratumWrites(stratum)])
      .filter(context.isTimed)
      .map((name) => {
        const view = fixpoint.sweep.watch(context.relation(name));
        const relation = new Relation(name, view.source.rows.arity);
        const origin = stratum.rules.findLast((rule) => ruleWrites(rule).includes(name))?.origin;
        const cause: Cause | undefined = origin === undefined ? undefined : { kind: "solved", origin };
        return { view, relation, isFilled: !totals.includes(name), cause };
      });
    const byName = new Map(this.snapshots.map(({ relation }) => [relation.name, relation]));
    const relation = (name: string): Relation => byName.get(name) ?? context.scope.relation(name);
    this.executor = new StratumExecutor({ ...context.scope, relation, segments: undefined }, context.monitor);
    this.statements = lowerStratum({ ...stratum, timed: false });
  }

  prepare(): void {}

  run({ delay, finishInstant }: OperatorSummary): void {
    const { sweep, growth } = this.fixpoint;
    let solved = Number.NaN;
    while (sweep.begin(growth.window[0])) {
      while (sweep.advance()) {
        const { now } = sweep;
        for (const view of sweep.views) view.enter();
        if (sweep.nextCut === now || now === solved) continue;
        solved = now;
        this.solve();
        // What is derived now comes back through the operators after the delay, and may change the totals then.
        this.keepResults(now, Math.min(sweep.nextCut, before(now) + 2 * Math.max(1, delay)));
        finishInstant(now);
      }
    }
  }

  private solve(): void {
    for (const { view, relation, isFilled } of this.snapshots) {
      relation.clear();
      if (isFilled) view.copyTo(relation);
    }
    this.executor.run(this.statements);
  }

  private keepResults(start: number, end: number): void {
    for (const { view, relation, cause } of this.snapshots) {
      for (let row = 0; cause && row < relation.count; row++) {
        view.source.rows.loadKey(relation, row);
        if (start > -Infinity) this.fixpoint.growth.add(view.source, start, end, cause);
        else if (view.source.find()[0] !== -Infinity) {
          const message = "this recursion with an aggregate has no first instant, so it needs a window from @temporal";
          throw failure(ExitCode.limit, "no-beginning", message, { hint: "or let its facts start at some time" });
        }
      }
    }
  }
}
