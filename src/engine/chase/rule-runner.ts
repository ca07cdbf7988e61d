import type { AtomLiteral } from "../../analysis/rules.js";
import { ruleWrites } from "../../plan/access.js";
import { type JoinOrder, orderJoin } from "../../plan/join-order.js";
import type { PlanRule } from "../../plan/plan.js";
import { distinct, isPositive, nameOf } from "../../plan/terms.js";
import { Counts } from "../aggregates/totals.js";
import { type Receivers, ruleEnding } from "../codegen/effects.js";
import { Join, parameterAtom } from "../join/join.js";
import { liveSizes } from "../join/sizes.js";
import type { Scope } from "../scope.js";
import { EMPTY } from "../storage/memory.js";
import type { Relation } from "../storage/relation.js";
import type { Rows } from "../storage/rows.js";

const MAX_DRIVERS_TRIED = 12;

/** The rule compiled for one driving atom. */
interface Version {
  readonly driver: number;
  readonly join: Join;
  /** For each atom, the size at which the order is worth choosing again. */
  readonly replanAt: readonly number[];
}

/** The cheapest way to find all of a body's matches, starting from one of `drivers`. */
export function bestOrder(rule: PlanRule, drivers: readonly AtomLiteral[], scope: Scope): JoinOrder {
  const sizes = liveSizes(scope);
  const tried = drivers.toSorted((a, b) => sizes.rows(a) - sizes.rows(b)).slice(0, MAX_DRIVERS_TRIED);
  const orders = tried.map((driver) => orderJoin({ body: rule.body, driver }, sizes));
  return orders.reduce((best, order) => (order.cost < best.cost ? order : best));
}

/** Evaluates one rule semi-naively: each run costs what has been added to its atoms since the last. */
export class RuleRunner {
  readonly targets: readonly Relation[];
  /** The relations of its positive atoms. */
  readonly sources: readonly Relation[];
  isQueued: boolean = false;
  private readonly atoms: readonly AtomLiteral[];
  /** Set when the only atom is finished and lies in pieces, which a scan need not put together. */
  private readonly segments: readonly Rows[] | undefined;
  private hasRun: boolean = false;
  private readonly seen: number[];
  private readonly counts: number[];
  private readonly generations: number[];
  private readonly deltaVersions: (Version | undefined)[] = [];
  private wholeVersion: Version | undefined;

  constructor(
    readonly rule: PlanRule,
    private readonly scope: Scope,
    private readonly receivers: Receivers,
  ) {
    this.targets = distinct(ruleWrites(rule)).map((name) => scope.relation(name));
    this.atoms = rule.body.filter(isPositive);
    this.segments = this.atoms.length === 1 ? scope.segments?.(this.atoms[0].predicate) : undefined;
    this.sources = this.segments ? [] : this.atoms.map((atom) => scope.relation(atom.predicate));
    this.seen = this.sources.map(() => 0);
    this.counts = [...this.seen];
    this.generations = [...this.seen];
  }

  /** Makes the next run find every match again. */
  restart(): void {
    this.hasRun = false;
  }

  /** Whether a run could find a new match. */
  hasWork(): boolean {
    let grew = !this.hasRun;
    for (let at = 0; at < this.sources.length; at++) {
      const { count, generation } = this.sources[at];
      if (generation !== this.generations[at]) this.hasRun = false;
      if (count === 0) return false;
      grew ||= count > this.seen[at];
    }
    return grew || !this.hasRun;
  }

  run(): void {
    const { sources, counts, seen } = this;
    for (let at = 0; at < sources.length; at++) {
      counts[at] = sources[at].count;
      this.generations[at] = sources[at].generation;
    }
    if (!this.hasRun) this.runWhole();
    else {
      for (let at = 0; at < sources.length; at++) {
        if (counts[at] > seen[at]) this.deltaVersion(at).join.run(sources[at].data, seen[at], counts[at]);
      }
    }
    this.hasRun = true;
    for (let at = 0; at < sources.length; at++) seen[at] = counts[at];
  }

  private runWhole(): void {
    if (this.countedRows()) return;
    if (this.sources.length === 0) {
      const driver = this.atoms[0] ?? parameterAtom([]);
      const body = this.segments ? this.rule.body : [driver, ...this.rule.body];
      const sizes = { ...liveSizes(this.scope), rows: () => 1, fanOut: () => 1 };
      const { join } = this.compile(orderJoin({ body, driver }, sizes), -1);
      for (const { data, count } of this.segments ?? [{ data: EMPTY, count: 1 }]) join.run(data, 0, count);
      return;
    }
    if (!this.isCurrent(this.wholeVersion)) {
      // A shard that scanned a shared relation would repeat every other shard's work.
      const local = this.atoms.filter((atom) => this.scope.isLocal?.(atom.predicate));
      const order = bestOrder(this.rule, local.length > 0 ? local : this.atoms, this.scope);
      this.wholeVersion = this.compile(order, this.atoms.indexOf(order.steps[0].literals[0] as AtomLiteral));
    }
    const { driver, join } = this.wholeVersion as Version;
    join.run(this.sources[driver].data, 0, this.counts[driver]);
  }

  /** Counting all the rows of a relation needs no loop. */
  private countedRows(): boolean {
    const { body, effects } = this.rule;
    const [effect] = effects;
    if (body.length !== 1 || this.atoms.length !== 1 || effects.length !== 1) return false;
    if (effect.kind !== "contribute" || effect.group.length > 0 || effect.inputs.some(({ ledger }) => ledger))
      return false;
    const aggregator = this.receivers.aggregators.get(effect.relation);
    const names = this.atoms[0].terms.flatMap((term) => nameOf(term) ?? []);
    const matchesEveryRow = distinct(names).length === this.atoms[0].terms.length && !this.sources[0]?.volatile;
    if (!matchesEveryRow || !aggregator?.totals.every((totals) => totals instanceof Counts)) return false;
    const rows = (this.segments ?? this.sources).reduce((sum, segment) => sum + segment.count, 0);
    if (rows === 0) return true;
    const group = aggregator.open();
    for (const totals of aggregator.totals) (totals as Counts).addMany(group, rows);
    aggregator.touch(group);
    return true;
  }

  private deltaVersion(driver: number): Version {
    const known = this.deltaVersions[driver];
    if (this.isCurrent(known)) return known as Version;
    // Over all the rounds, every row of the relation drives this version once.
    const request = { body: this.rule.body, driver: this.atoms[driver], driverRows: 4 * this.counts[driver] + 64 };
    const version = this.compile(orderJoin(request, liveSizes(this.scope)), driver);
    this.deltaVersions[driver] = version;
    return version;
  }

  private isCurrent(version: Version | undefined): boolean {
    if (!version) return false;
    if (this.atoms.length <= 1) return true;
    for (let at = 0; at < this.counts.length; at++) if (this.counts[at] >= version.replanAt[at]) return false;
    return true;
  }

  private compile({ steps }: JoinOrder, driver: number): Version {
    const volatileDriver = this.sources[driver]?.volatile ? this.sources[driver] : undefined;
    const ending = ruleEnding(this.rule, this.receivers);
    const join = new Join(steps, ending, this.scope, { volatileDriver, cyclic: this.rule.cyclic });
    return { driver, join, replanAt: this.counts.map((count) => 4 * count + 64) };
  }
}
