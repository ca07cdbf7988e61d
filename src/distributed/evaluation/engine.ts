// The second executor of the physical plan. It performs the same statements as `exec/engine.ts`, as Spark jobs.
import type { ExternalRule } from "../../analysis/rules.js";
import { NULL } from "../../core/types.js";
import { blameRule } from "../../exec/faults.js";
import type { Monitor } from "../../exec/monitor.js";
import { executeAsync, type Outcome } from "../../ir/execute.js";
import type { ChaseAction, StratumAction } from "../../ir/statements.js";
import { type DistributedAction, lowerDistributed, type MergeAction } from "../../lower/distributed.js";
import { stratumWrites } from "../../plan/access.js";
import type { PlanStratum } from "../../plan/plan.js";
import { distinct } from "../../plan/terms.js";
import { fetchAll } from "../cluster.js";
import { asJobError } from "../spark/faults.js";
import { endlessNulls, shapeCount } from "../sql/gates.js";
import { type SqlTable, selectAs } from "../sql/tables.js";
import type { SparkDatabase } from "./database.js";
import { offersOf } from "./effects.js";
import { SparkStratum } from "./stratum.js";
import { prepareStratum } from "./typing.js";

export class SparkEngine {
  /** The open strata, and those that a later round of the chase takes up again. */
  private readonly strata: Map<PlanStratum, SparkStratum> = new Map();
  /** For each test of shapes, how many it found last. */
  private readonly shapeCounts: Map<ChaseAction, number> = new Map();

  constructor(
    private readonly spark: SparkDatabase,
    private readonly monitor: Monitor,
    /** Gives the number of new facts. */
    private readonly runExternal: (rule: ExternalRule) => Promise<number>,
  ) {}

  async run(): Promise<void> {
    const { plan } = this.spark;
    try {
      await executeAsync(lowerDistributed(plan), (action) => this.perform(action));
    } catch (thrown) {
      throw blameRule(asJobError(thrown), plan.origins[this.monitor.rule ?? -1]?.span);
    }
  }

  private async perform(action: DistributedAction): Promise<Outcome> {
    const { relations, plan } = this.spark;
    switch (action.kind) {
      case "enter":
        this.monitor.progress.enterStratum(action.number, plan.strata.length);
        return false;
      case "move":
        relations.get(action.to).segments = relations.get(action.from).segments;
        relations.get(action.from).segments = [];
        return false;
      case "external":
        return this.runExternals(action.rules);
      case "shard":
        return false;
      case "waiting":
        return action.gates.some((gate) => relations.get(offersOf(gate)).rows > relations.get(gate).rows);
      case "newShape":
        return this.hasNewShape(action);
      case "release":
        await this.release(action.gates);
        return false;
      case "free":
        for (const name of action.relations) relations.get(name).segments = [];
        await this.spark.dropUnusedTables();
        return false;
      default:
        return this.performOnStratum(action);
    }
  }

  private async performOnStratum(action: StratumAction | MergeAction): Promise<boolean> {
    const { stratum } = action;
    if (action.kind === "open" && !this.strata.has(stratum)) {
      prepareStratum(stratum, this.spark);
      this.strata.set(stratum, new SparkStratum(stratum, this.spark, this.monitor, action.isResumed));
    }
    const open = this.strata.get(stratum) as SparkStratum;
    const outcome = await open.perform(action);
    if (action.kind === "close" && !open.isResumed) this.strata.delete(stratum);
    if (action.kind === "merge" && action.losesRounds) this.shapeCounts.clear();
    return outcome;
  }

  private async runExternals(rules: readonly ExternalRule[]): Promise<boolean> {
    const { monitor, spark } = this;
    const before = monitor.facts;
    for (const rule of rules) {
      try {
        // It has no id among the rules, so its span is added below.
        monitor.record({ rule: spark.plan.origins.length, facts: await this.runExternal(rule), milliseconds: 0 });
      } catch (thrown) {
        throw blameRule(asJobError(thrown), rule.span);
      }
    }
    return monitor.facts > before;
  }

  private async hasNewShape(action: Extract<ChaseAction, { kind: "newShape" }>): Promise<boolean> {
    const [[count]] = await fetchAll(this.spark.cluster, shapeCount(this.inputsOf(action.relations)));
    const before = this.shapeCounts.get(action) ?? -1;
    this.shapeCounts.set(action, Number(count));
    return Number(count) > before;
  }

  private async release(gates: readonly string[]): Promise<void> {
    const { spark } = this;
    const holders = distinct([...[...this.strata.keys()].flatMap(stratumWrites), ...gates.map(offersOf)]);
    spark.settledNulls.widen([NULL]);
    await spark.insert(spark.settledNulls, this.inputsOf(holders).flatMap(endlessNulls));
    for (const gate of gates) {
      const [offered] = this.inputsOf([offersOf(gate)]);
      if (offered) await spark.insert(spark.relations.get(gate), [selectAs(offered, offered.types)]);
    }
  }

  private inputsOf(names: readonly string[]): SqlTable[] {
    return names.flatMap((name) => this.spark.relations.get(name).all() ?? []);
  }
}
