import { mayBe, NULL } from "../../core/types.js";
import type { Monitor } from "../../exec/monitor.js";
import type { StratumAction } from "../../ir/statements.js";
import type { MergeAction } from "../../lower/distributed.js";
import { gatesOf, mergesNulls, stratumWrites } from "../../plan/access.js";
import type { PlanRule, PlanStratum } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import { admitted } from "../sql/gates.js";
import { rewritten } from "../sql/merges.js";
import { SparkAggregator } from "./aggregator.js";
import { failureChecks, runChecks } from "./checks.js";
import type { SparkDatabase } from "./database.js";
import { contributionsOf, offersOf } from "./effects.js";
import { checkConstraints, mergeNulls } from "./equalities.js";
import type { SparkRelation } from "./relation.js";
import { rulesByTarget, type SemiNaiveRule, takeNewMatches } from "./semi-naive.js";

/** Performs the actions of one stratum, with one job for each relation that has something new in a round. */
export class SparkStratum {
  private readonly writers: ReadonlyMap<string, readonly SemiNaiveRule[]>;
  /** By the relation of their contributions. */
  private readonly aggregators: ReadonlyMap<string, SparkAggregator>;
  /** The triggers that have fired, by the relation of those that were offered. */
  private readonly gates: ReadonlyMap<string, SparkRelation>;
  /** The relations that it may have to derive again, and what each held at the start. */
  private readonly starts: Map<SparkRelation, SparkRelation> = new Map();
  private hasPublished: boolean = false;

  constructor(
    private readonly stratum: PlanStratum,
    private readonly spark: SparkDatabase,
    private readonly monitor: Monitor,
    /** Whether a later round of the chase takes it up again. */
    readonly isResumed: boolean,
  ) {
    const { relations } = spark;
    this.writers = rulesByTarget(stratum.rules, stratum, spark);
    this.aggregators = new Map(
      stratum.aggregations.map((one) => [
        contributionsOf(one.relation),
        new SparkAggregator(one, stratum.rules, spark),
      ]),
    );
    this.gates = new Map(gatesOf(stratum).map((name) => [offersOf(name), relations.get(name)]));
    const changing = mergesNulls(stratum) ? [...stratumWrites(stratum), ...this.writers.keys()] : stratum.rederived;
    for (const name of distinct(changing)) {
      const start = relations.get(spark.freshName("start"));
      start.segments = relations.get(name).segments;
      this.starts.set(relations.get(name), start);
    }
  }

  async perform(action: StratumAction | MergeAction): Promise<boolean> {
    switch (action.kind) {
      case "open":
        return false;
      case "fixpoint":
        await this.saturate(action.rules && new Set(action.rules), action.freezesTotals === true);
        return false;
      case "publish":
        return this.publish();
      case "reset":
        for (const name of this.stratum.rederived) await this.reset(this.spark.relations.get(name));
        return false;
      case "recount":
        return this.recount(action.rules);
      case "merge":
        return this.merge(action);
      case "close":
        await this.close();
        return false;
    }
  }

  private async saturate(only: ReadonlySet<PlanRule> | undefined, freezesTotals: boolean): Promise<void> {
    const targets = [...this.writers].filter(([target]) => {
      const aggregator = this.aggregators.get(target);
      return !aggregator || (aggregator.plan.recursive && !freezesTotals);
    });
    for (let hasRun = true; hasRun; ) {
      hasRun = false;
      for (const [target, writers] of targets) {
        const taking = writers.filter(({ rule }) => only?.has(rule) ?? true);
        if ((await this.runRules(target, taking)) !== undefined) hasRun = true;
      }
      if (hasRun) this.monitor.nextRound();
      await this.spark.dropUnusedTables();
    }
  }

  /** Gives the number of new facts, or undefined if the rules had nothing new to read. */
  private async runRules(target: string, writers: readonly SemiNaiveRule[]): Promise<number | undefined> {
    const { spark, monitor } = this;
    const { matches, queries } = takeNewMatches(writers);
    if (matches.length === 0) return undefined;
    // One job runs all the rules. The last is named for it, as recursive rules tend to come last.
    const rule = matches[matches.length - 1].rule.origin;
    monitor.enter(rule, []);
    await runChecks(failureChecks(matches, spark), spark);
    const facts = queries.length > 0 ? await this.store(target, queries) : 0;
    monitor.record({ rule, facts, milliseconds: 0 });
    return facts;
  }

  private async store(target: string, queries: readonly string[]): Promise<number> {
    const { spark } = this;
    const aggregator = this.aggregators.get(target);
    if (aggregator) return aggregator.plan.recursive ? aggregator.improve(queries) : aggregator.publish(queries);
    const relation = spark.relations.get(target);
    const cursor = { seen: relation.lastSerial };
    const added = await spark.insert(relation, queries);
    const [fired, offered] = [this.gates.get(target), relation.delta(cursor)];
    if (!fired || !offered) return added;
    return spark.append(fired, admitted(offered, fired.all(), spark.settledNulls.all()));
  }

  private async publish(): Promise<boolean> {
    if (this.hasPublished) return false;
    this.hasPublished = true;
    return this.addUp(this.writers, false);
  }

  private recount(rules: readonly PlanRule[]): Promise<boolean> {
    for (const { plan, ledger } of this.aggregators.values()) if (plan.recursive) ledger.segments = [];
    return this.addUp(rulesByTarget(rules, this.stratum, this.spark), true);
  }

  /** Runs the rules of the aggregations in recursion, or of the others, once. True if that gave new totals. */
  private async addUp(rules: ReadonlyMap<string, readonly SemiNaiveRule[]>, recursive: boolean): Promise<boolean> {
    let hasChanged = false;
    for (const [target, { plan }] of this.aggregators) {
      if (plan.recursive === recursive && (await this.runRules(target, rules.get(target) ?? []))) hasChanged = true;
    }
    return hasChanged;
  }

  /**
   * After a merge the stratum is derived afresh, with each null replaced as it is made. A null is named by its
   * frontier, so those whose frontiers have become equal are one null without further work.
   */
  private async merge({ losesRounds }: MergeAction): Promise<boolean> {
    if (!(await mergeNulls(this.stratum, this.spark))) return false;
    if (losesRounds) this.spark.settledNulls.segments = [];
    for (const relation of this.starts.keys()) await this.reset(relation);
    this.hasPublished = false;
    return true;
  }

  /** Constraints are checked last, since a merge or a better total can take a match away. */
  private async close(): Promise<void> {
    const { spark } = this;
    await checkConstraints(this.stratum, spark);
    if (this.isResumed) return;
    const own = [...this.aggregators.keys(), ...this.gates.keys()].map((name) => spark.relations.get(name));
    for (const relation of [...own, ...this.starts.values()]) relation.segments = [];
    await spark.dropUnusedTables();
  }

  private async reset(relation: SparkRelation): Promise<void> {
    const { spark } = this;
    const { merged } = spark;
    const { segments } = this.starts.get(relation) as SparkRelation;
    const holdsNulls = segments.some(({ types }) => types.some((type) => mayBe(type, NULL)));
    const given = holdsNulls ? relation.read(segments) : undefined;
    for (const writer of this.writers.get(relation.name) ?? []) writer.restart();
    relation.segments = given && merged ? [] : segments;
    if (given && merged) await spark.insert(relation, [rewritten(given, merged, given.types)]);
  }
}
