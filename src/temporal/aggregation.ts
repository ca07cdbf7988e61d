import type { Term } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import type { AggregateDefinition } from "../functions/definition.js";
import { findAggregate } from "../functions/table.js";
import { ignoresRepeats } from "../plan/aggregates.js";
import type { Aggregation, Effect, PlanRule } from "../plan/plan.js";
import { boundBy, variable } from "../plan/terms.js";
import { NONE } from "../store/ids.js";
import { TupleTable } from "../store/tuple-table.js";
import { keepBest } from "./best.js";
import type { Context } from "./context.js";
import { type Input, RunningTotal } from "./running-total.js";
import { TimedRelation } from "./timed-relation.js";
import type { Outlet } from "./timed-rule.js";
import type { Times } from "./times.js";
import type { Cause, Episode } from "./trace.js";

type Contributing = Extract<Effect, { kind: "contribute" }>;

/** The matches of one rule, each a row that starts with its group. */
interface Feed {
  readonly relation: TimedRelation;
  readonly inputsOf: (row: number, serial: number) => Input[];
}

interface Contribution {
  readonly inputs: readonly Input[];
  readonly times: Times;
}

/** The totals of one aggregation at each instant. Each group is followed through its own changes. */
export class TimedAggregation {
  private readonly feeds: Feed[] = [];
  private readonly totals: readonly RunningTotal[];
  /** The traced matches, by group. */
  private traced: Map<string, Episode[]> | undefined;

  constructor(
    readonly plan: Aggregation,
    private readonly context: Context,
  ) {
    const { dictionary } = context.scope;
    this.totals = plan.totals.map(
      ({ aggregate }) => new RunningTotal(findAggregate(aggregate) as AggregateDefinition, dictionary),
    );
  }

  /** Where a rule puts its matches. */
  outletFor({ group, inputs, recursive }: Contributing, rule: PlanRule): Outlet {
    const terms: Term[] = [...group];
    const places = inputs.map(({ value, ledger }) => {
      const valueAt = value && terms.push(value) - 1;
      const key = ledger?.implicit ? undefined : ledger?.key;
      return { valueAt, start: terms.length, end: key && terms.push(...key), isImplicit: ledger?.implicit };
    });
    const countsMatches = places.some(
      ({ end }, at) => end === undefined && !ignoresRepeats(this.plan.totals[at].aggregate),
    );
    if (countsMatches) terms.push(...[...boundBy(rule.body)].map(variable));
    const relation = this.context.scratch("matches", terms.length, this.plan.relation);
    const inputsOf = (row: number, serial: number): Input[] => {
      const ids = relation.rows.data.subarray(row * terms.length);
      return places.map(({ valueAt, start, end, isImplicit }) => ({
        value: valueAt === undefined ? 0 : ids[valueAt],
        // No match comes twice here, but a ledger is also what checks the direction of a recursive total.
        contributor: end !== undefined ? ids.subarray(start, end) : isImplicit ? [NONE, serial] : undefined,
        recursive,
      }));
    };
    this.feeds.push({ relation, inputsOf });
    return { relation, terms };
  }

  forgetMatches(): void {
    for (const { relation } of this.feeds) {
      relation.clear();
      this.context.history.trace?.forgetMatches(relation.rows.name);
    }
    this.traced = undefined;
  }

  /** The matches behind a row of totals, in a run that is to be explained. */
  causeOf(row: Int32Array): Cause | undefined {
    const { trace } = this.context.history;
    const { groupColumns, origin, totals } = this.plan;
    if (!trace) return undefined;
    if (!this.traced) {
      this.traced = new Map();
      for (const match of this.feeds.flatMap(({ relation }) => trace.matchesIn(relation.rows.name))) {
        append(this.traced, match.ids.subarray(0, groupColumns.length).join(), match);
      }
    }
    return {
      kind: "total",
      origin,
      totals,
      matches: this.traced.get(groupColumns.map((column) => row[column]).join()) ?? [],
    };
  }

  /** The rows of the aggregation's relation, from the matches so far. */
  evaluate(): TimedRelation {
    const { groupColumns, totals } = this.plan;
    const groups = new TupleTable(groupColumns.length);
    const members: Contribution[][] = [];
    let serial = 0;
    for (const { relation, inputsOf } of this.feeds) {
      for (let row = 0; row < relation.rows.count; row++) {
        for (let at = 0; at < groups.arity; at++) groups.key[at] = relation.rows.data[row * relation.rows.arity + at];
        const group = groups.intern();
        members[group] ??= [];
        members[group].push({ inputs: inputsOf(row, serial++), times: relation.timesOf(row) });
      }
    }
    let result = TimedRelation.scratch(groupColumns.length + totals.length);
    members.forEach((contributions, group) => {
      groups.loadKey(groups, group);
      this.follow(contributions, (start, end) => this.show(groups.key, result, start, end));
    });
    for (const { aggregate, column } of totals) {
      if (aggregate !== "maxcount") continue;
      const { data, arity } = result.rows;
      result = keepBest(result, [], (row) => this.context.scope.dictionary.numberOf(data[row * arity + column]));
    }
    return result;
  }

  /** Keeps the totals up to date through the changes of one group, and calls `show` for each stretch between two. */
  private follow(contributions: readonly Contribution[], show: (start: number, end: number) => void): void {
    const changes = contributions
      .flatMap(({ inputs, times }) => times.map((cut, at) => ({ cut, inputs, begins: at % 2 === 0 })))
      .sort((a, b) => a.cut - b.cut || 0);
    const live = new Set<readonly Input[]>();
    const stale = this.totals.map(() => true);
    changes.forEach(({ cut, inputs, begins }, at) => {
      if (begins) live.add(inputs);
      else live.delete(inputs);
      this.totals.forEach((total, index) => {
        if (stale[index]) return;
        if (begins) total.add(inputs[index]);
        else stale[index] = !total.remove(inputs[index]);
      });
      if (live.size === 0) stale.fill(true);
      if (live.size === 0 || changes[at + 1].cut === cut) return;
      this.totals.forEach((total, index) => {
        if (!stale[index]) return;
        total.reset();
        for (const each of live) total.add(each[index]);
      });
      stale.fill(false);
      show(cut, changes[at + 1].cut);
    });
  }

  private show(group: Int32Array, target: TimedRelation, start: number, end: number): void {
    const { groupColumns, totals, relation } = this.plan;
    const results = this.totals.map((total) => total.result());
    if (results.every((result) => result === NONE)) return;
    const { key } = target.rows;
    for (const [at, column] of groupColumns.entries()) key[column] = group[at];
    totals.forEach(({ column }, at) => {
      key[column] = results[at];
      if (results[at] !== NONE) return;
      // Another total of the group has a value, and this one was given only nulls.
      const unknown = this.context.scope.nulls.table(`${relation} ${column}`, group.length);
      unknown.args.key.set(group);
      key[column] = unknown.invent(false);
    });
    target.add(target.open(), start, end);
  }
}
