import type { AtomLiteral } from "../../analysis/rules.js";
import { ruleWrites } from "../../plan/access.js";
import { MAX_DELTAS, orderJoin } from "../../plan/join-order.js";
import type { PlanRule } from "../../plan/plan.js";
import { headsWithoutRepeats } from "../../plan/repeats.js";
import { distinct, isPositive, nameOf } from "../../plan/terms.js";
import { EMPTY } from "../../store/memory.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import { Counts } from "../aggregates/totals.js";
import { type Receivers, ruleEnding } from "../codegen/effects.js";
import { Join, parameterAtom } from "../join/join.js";
import { liveSizes } from "../join/sizes.js";
import type { Scope } from "../scope.js";
import { bestOrder, compileVersion, type Version, type VersionRequest } from "./versions.js";

/** A version, and for each atom the size at which it is worth compiling again. */
interface Compiled {
  readonly driver: number;
  readonly version: Version;
  readonly replanAt: readonly number[];
  /** The relations that must be empty when it starts, since it adds rows to them without looking for duplicates. */
  readonly unchecked: readonly string[];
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
  private readonly deltas: (Compiled | undefined)[] = [];
  private whole: Compiled | undefined;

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
    if (!this.hasRun || this.needsTooManyVersions()) {
      for (let at = 0; at < sources.length; at++) seen[at] = counts[at];
      this.hasRun = true;
      if (this.countedRows()) return;
      if (sources.length === 0) this.runWithoutRelations();
      else this.drive(this.wholeVersion(), 0);
      return;
    }
    for (let at = 0; at < sources.length; at++) if (counts[at] > seen[at]) this.drive(this.deltaVersion(at), seen[at]);
  }

  private needsTooManyVersions(): boolean {
    const { counts, seen } = this;
    return counts.length > MAX_DELTAS && counts.filter((count, at) => count > seen[at]).length > MAX_DELTAS;
  }

  private drive({ driver, version }: Compiled, from: number): void {
    this.seen[driver] = version(from, this.counts[driver]);
  }

  private runWithoutRelations(): void {
    const { rule, scope, segments } = this;
    const driver = this.atoms[0] ?? parameterAtom([]);
    const sizes = { ...liveSizes(scope), rows: () => 1, fanOut: () => 1 };
    const { steps } = orderJoin({ body: segments ? rule.body : [driver, ...rule.body], driver }, sizes);
    const ending = ruleEnding(rule, this.receivers, segments ? this.uncheckedTargets() : []);
    const join = new Join(steps, ending, scope, { cyclicSkolems: rule.cyclicSkolems });
    for (const { data, count } of segments ?? [{ data: EMPTY, count: 1 }]) join.run(data, 0, count);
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

  private wholeVersion(): Compiled {
    if (this.isCurrent(this.whole) && this.whole.unchecked.every(this.isEmpty)) return this.whole;
    // A shard that scanned a shared relation would repeat every other shard's work.
    const local = this.atoms.filter((atom) => this.scope.isLocal?.(atom.predicate));
    const { steps } = bestOrder(this.rule, local.length > 0 ? local : this.atoms, this.scope);
    const driver = this.atoms.indexOf(steps[0].literals[0] as AtomLiteral);
    // A small rule gains nothing, and would have to be compiled again for its next rows.
    const isLarge = this.counts.some((count) => count >= this.scope.tuning.uncheckedRows);
    const unchecked = isLarge ? this.uncheckedTargets() : [];
    this.whole = this.compile(driver, { driverRows: this.counts[driver], steps, unchecked });
    // With at most one other atom there is no order to choose, so the same version serves for this driver's new rows.
    if (this.atoms.length <= 2 && unchecked.length === 0) this.deltas[driver] = this.whole;
    return this.whole;
  }

  private uncheckedTargets(): string[] {
    return headsWithoutRepeats(this.rule).filter(this.isEmpty);
  }

  private readonly isEmpty = (name: string): boolean => this.scope.relation(name).count === 0;

  private deltaVersion(driver: number): Compiled {
    const known = this.deltas[driver];
    if (this.isCurrent(known)) return known;
    // Before it is compiled again, the relation may grow fourfold, and each new row drives it once.
    const compiled = this.compile(driver, { driverRows: 4 * this.counts[driver] + 64 });
    this.deltas[driver] = compiled;
    return compiled;
  }

  private isCurrent(compiled: Compiled | undefined): compiled is Compiled {
    if (!compiled) return false;
    if (this.atoms.length === 1) return true;
    for (let at = 0; at < this.counts.length; at++) if (this.counts[at] >= compiled.replanAt[at]) return false;
    return true;
  }

  private compile(driver: number, { driverRows, steps, unchecked = [] }: Omit<VersionRequest, "driver">): Compiled {
    const request = { driver: this.atoms[driver], driverRows, steps, unchecked };
    const version = compileVersion(this.rule, request, this.scope, this.receivers);
    return { driver, version, replanAt: this.counts.map((count) => 4 * count + 64), unchecked };
  }
}
