import type { Predicate } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { stopShield } from "../core/stopping.js";
import { Monitor } from "../exec/monitor.js";
import type { EvaluationOptions, Statistics } from "../exec/options.js";
import { Database } from "../store/database.js";
import type { Cluster } from "./cluster.js";
import { factsToPrint, fetchFacts } from "./data/collect.js";
import { addFactTypes, sendFacts } from "./data/facts.js";
import { removeKeyStores } from "./data/jdbc-tls.js";
import { defineTypedSources, loadSources } from "./data/load.js";
import { Drafts } from "./data/targets.js";
import { SparkDatabase, SparkSchema } from "./evaluation/database.js";
import { SparkEngine } from "./evaluation/engine.js";
import { checkTypes, type SparkJob, type Survey, surveyOf } from "./job.js";
import { asJobError } from "./spark/faults.js";
import { startSpark } from "./spark/start.js";
import { Decoder } from "./sql/decoder.js";

export type ClusterStarter = typeof startSpark;

const STOP_POLL_MS = 50;
/** Well above the time after which Spark is killed, so that its drafts are removed too. */
const STOP_GRACE_MS = 20_000;

/**
 * Runs the steps of a job, and leaves no process and no draft behind. The thread is not ended meanwhile: a request to
 * stop ends Spark, which fails the step under way.
 */
export function withSession<Result>(
  job: SparkJob,
  start: ClusterStarter | undefined,
  steps: (session: JobSession) => Promise<Result>,
): Promise<Result> {
  const shield = stopShield();
  return shield.protect(async () => {
    const stop = new AbortController();
    const watch = setInterval(() => shield.isStopWanted() && !session.isRenaming && stop.abort(), STOP_POLL_MS);
    const session: JobSession = new JobSession(job, () => (start ?? startSpark)(job.context, stop.signal));
    try {
      return await steps(session);
    } catch (thrown) {
      throw asJobError(thrown);
    } finally {
      clearInterval(watch);
      await session.close();
    }
  }, STOP_GRACE_MS);
}

/** A job on a cluster: `load`, `reason`, `fetch`, then `write`. */
export class JobSession {
  private spark!: SparkDatabase;
  private bodies!: Survey["bodies"];
  private cluster: Cluster | undefined;
  private drafts: Drafts | undefined;

  constructor(
    private readonly job: SparkJob,
    private readonly start: () => Promise<Cluster>,
  ) {}

  /** To stop Spark now would leave some outputs new and others old. */
  get isRenaming(): boolean {
    return this.drafts?.isRenaming ?? false;
  }

  /** Starts Spark, and has it look at the sources that this machine cannot open. It runs no job. */
  async survey(): Promise<Survey> {
    this.cluster = await this.start();
    return this.job.survey ?? surveyOf(this.job, this.cluster.files);
  }

  /** Starts Spark and reads the data. Gives the number of facts. Whatever is refused, is refused by its end. */
  async load(): Promise<number> {
    const { program, plan, context, layout, written } = this.job;
    const { schema, samples, bodies } = await this.survey();
    const spark = new SparkDatabase(plan, schema.startedAt, this.cluster as Cluster);
    this.spark = spark;
    this.bodies = bodies;
    this.drafts = new Drafts(layout, context, spark);
    await this.drafts.check(written);
    addFactTypes(program, spark);
    const views = await defineTypedSources(samples, spark, context);
    await sendFacts(program, spark);
    await loadSources(program, samples, views, spark, context);
    await this.checkLoadedTypes();
    await spark.dropUnusedTables();
    return spark.relations.all().reduce((sum, relation) => sum + relation.rows, 0);
  }

  /** A later row may have changed a column's type, and Spark may type a SQL body otherwise than DuckDB does. */
  private checkLoadedTypes(): Promise<void> {
    const { spark, bodies, job } = this;
    const trial = new SparkSchema(job.plan, spark.startedAt);
    for (const { name, types } of spark.relations.all()) if (types) trial.relations.get(name).widen(types);
    return checkTypes(job, trial, async (rule) => bodies.get(rule)?.analyse(trial, spark));
  }

  async reason(limits: Pick<EvaluationOptions, "maxFacts" | "progress">): Promise<Statistics> {
    const { spark, bodies } = this;
    const monitor = new Monitor(limits);
    const { context } = this.job;
    const runBody = async (rule: ExternalRule): Promise<number> =>
      (await bodies.get(rule)?.run(spark, context.warn)) ?? 0;
    await new SparkEngine(spark, monitor, runBody).run();
    const { facts, rounds } = monitor;
    return { facts, rounds, threads: 1, rules: [], application: spark.cluster.applicationId };
  }

  /** The facts of some outputs, in this process. */
  async fetch(outputs: readonly Predicate[]): Promise<Database> {
    const { relations, cluster } = this.spark;
    const database = new Database();
    const decoder = new Decoder(database.dictionary);
    for (const predicate of outputs) {
      const facts = relations.get(predicate.name).all();
      if (facts) await fetchFacts(predicate.name, factsToPrint(predicate, facts), cluster, database, decoder);
    }
    return database;
  }

  /** Writes the targets, and gives the number of their facts. Nothing changes unless all of them can. */
  async write(): Promise<number> {
    const drafts = this.drafts as Drafts;
    for (const predicate of this.job.written) await drafts.write(predicate);
    if (stopShield().isStopWanted()) throw failure(ExitCode.interrupted, "interrupted", "interrupted");
    await drafts.commit();
    return drafts.rows;
  }

  async close(): Promise<void> {
    await this.drafts?.remote.discard();
    await this.cluster?.close();
    await this.drafts?.discard();
    removeKeyStores(this.job.context);
  }
}
