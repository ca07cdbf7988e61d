import type { AtomLiteral } from "../../analysis/rules.js";
import { isDriven } from "../../ir/operators.js";
import type { DataCatalog } from "../../lower/catalog.js";
import { bestOrder, lowerDrivenRule, lowerRule, lowerScan, type RuleRequest } from "../../lower/rule.js";
import { ruleWrites } from "../../plan/access.js";
import { MAX_DELTAS } from "../../plan/join-order.js";
import type { PlanRule } from "../../plan/plan.js";
import { headsWithoutRepeats } from "../../plan/repeats.js";
import { partOf, type RulePart } from "../../plan/rule-parts.js";
import { distinct, isAtom, isPositive } from "../../plan/terms.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import type { Receivers } from "../codegen/sinks.js";
import { Join } from "../join/join.js";
import type { StoredScope } from "../scope.js";
import { compileFeed, type DriverFeed } from "./feeds.js";

/** What the rules of a stratum share. */
export interface RuleContext extends Receivers {
  readonly scope: StoredScope;
  readonly catalog: DataCatalog;
}

/** The rule compiled for one driver, and for each atom the size at which it is worth compiling again. */
interface Compiled {
  readonly driver: number;
  readonly feed: DriverFeed;
  readonly replanAt: readonly number[];
  /** The relations that must be empty when it starts, since it adds rows to them without looking for duplicates. */
  readonly unchecked: readonly string[];
}

/** Evaluates one rule semi-naively: each run costs what has been added to its sources since the last. */
export class RuleRunner {
  readonly targets: readonly StoredRelation[];
  /** The relations whose new rows drive it. */
  readonly sources: readonly StoredRelation[];
  readonly part: RulePart;
  isQueued: boolean = false;

  private readonly atoms: readonly AtomLiteral[];
  /** The relations of `atoms`. */
  private readonly joined: readonly StoredRelation[];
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
    private readonly context: RuleContext,
  ) {
    const { scope } = context;
    this.targets = distinct(ruleWrites(rule)).map((name) => scope.relation(name));
    this.part = partOf(rule, scope.helpers);
    this.atoms = rule.body.filter(isPositive);
    this.segments = this.atoms.length === 1 && !isDriven(rule) ? scope.segments?.(this.atoms[0].predicate) : undefined;
    this.joined = this.segments ? [] : this.atoms.map((atom) => scope.relation(atom.predicate));
    this.sources = isDriven(rule) ? [scope.relation(rule.rows)] : this.joined;
    this.seen = this.sources.map(() => 0);
    this.counts = [...this.seen];
    this.generations = [...this.seen];
  }

  /** Makes the next run find every match again. */
  restart(): void {
    this.hasRun = false;
  }

  /** Makes the next run take only later rows for new. */
  skipPresentRows(): void {
    this.noteSizes();
    this.markSeen();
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

  /** Gives the number of matches that it met. */
  run(): number {
    const { sources, counts, seen } = this;
    this.noteSizes();
    if (!this.hasRun || this.needsTooManyDeltas()) {
      this.markSeen();
      return sources.length === 0 ? this.runWithoutRelations() : this.drive(this.wholeFeed(), 0);
    }
    let matches = 0;
    for (let at = 0; at < sources.length; at++)
      if (counts[at] > seen[at]) matches += this.drive(this.deltaFeed(at), seen[at]);
    return matches;
  }

  private noteSizes(): void {
    const { sources } = this;
    for (let at = 0; at < sources.length; at++) {
      this.counts[at] = sources[at].count;
      this.generations[at] = sources[at].generation;
    }
  }

  private markSeen(): void {
    for (let at = 0; at < this.counts.length; at++) this.seen[at] = this.counts[at];
    this.hasRun = true;
  }

  private needsTooManyDeltas(): boolean {
    const { counts, seen } = this;
    return counts.length > MAX_DELTAS && counts.filter((count, at) => count > seen[at]).length > MAX_DELTAS;
  }

  private drive({ driver, feed }: Compiled, from: number): number {
    feed.join.matches = 0;
    this.seen[driver] = feed.run(from, this.counts[driver]);
    return feed.join.matches;
  }

  private runWithoutRelations(): number {
    const { rule, context, segments } = this;
    const join = new Join(
      lowerScan(rule, segments ? this.uncheckedTargets() : [], context.catalog),
      context.scope,
      context,
    );
    for (const { data, count } of segments ?? [{ data: EMPTY, count: 1 }]) join.run(data, 0, count);
    return join.matches;
  }

  private wholeFeed(): Compiled {
    if (isDriven(this.rule)) return this.deltaFeed(0);
    if (this.isCurrent(this.whole) && this.whole.unchecked.every(this.isEmpty)) return this.whole;
    const { scope, catalog } = this.context;
    // A shard that scanned a shared relation would repeat every other shard's work.
    const local = this.atoms.filter((atom) => scope.shard?.local.has(atom.predicate));
    const { steps } = bestOrder(this.rule, local.length > 0 ? local : this.atoms, catalog);
    const driver = this.atoms.indexOf(steps[0].literals[0] as AtomLiteral);
    // A small rule gains nothing, and would have to be compiled again for its next rows.
    const isLarge = this.counts.some((count) => count >= scope.tuning.uncheckedRows);
    const unchecked = isLarge ? this.uncheckedTargets() : [];
    this.whole = this.compile(driver, { driverRows: this.counts[driver], steps, unchecked });
    // With at most one other atom and no condition to search by, the same loops serve for this driver's new rows.
    const hasOneOrder = this.atoms.length === 1 || (this.atoms.length === 2 && this.rule.body.every(isAtom));
    if (hasOneOrder && unchecked.length === 0) this.deltas[driver] = this.whole;
    return this.whole;
  }

  private uncheckedTargets(): string[] {
    return headsWithoutRepeats(this.rule).filter(this.isEmpty);
  }

  private readonly isEmpty = (name: string): boolean => this.context.scope.relation(name).count === 0;

  private deltaFeed(driver: number): Compiled {
    const known = this.deltas[driver];
    if (this.isCurrent(known)) return known;
    // Before it is compiled again, the relation may grow fourfold, and each new row drives it once.
    const compiled = this.compile(driver, { driverRows: 4 * this.counts[driver] + 64 });
    this.deltas[driver] = compiled;
    return compiled;
  }

  private isCurrent(compiled: Compiled | undefined): compiled is Compiled {
    if (!compiled) return false;
    const { joined } = this;
    if (this.rule.body.length === 1 && !isDriven(this.rule)) return true;
    for (let at = 0; at < joined.length; at++) if (joined[at].count >= compiled.replanAt[at]) return false;
    return true;
  }

  private compile(driver: number, request: Omit<RuleRequest, "driver">): Compiled {
    const { rule, context } = this;
    const pipeline = isDriven(rule)
      ? lowerDrivenRule(rule, context.catalog)
      : lowerRule(rule, { ...request, driver: this.atoms[driver] }, context.catalog);
    const feed = compileFeed(pipeline, this.sources[driver], context.scope, context);
    return {
      driver,
      feed,
      replanAt: this.joined.map(({ count }) => 4 * count + 64),
      unchecked: request.unchecked ?? [],
    };
  }
}
