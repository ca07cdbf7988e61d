import type { Predicate } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { stopShield } from "../core/stopping.js";
import { Monitor } from "../engine/monitor.js";
import type { EvaluationOptions, Statistics } from "../engine/options.js";
import { Database } from "../engine/storage/database.js";
import { Driver } from "./chase/driver.js";
import { Workspace } from "./chase/workspace.js";
import type { Cluster } from "./cluster.js";
import { factsToPrint, fetchFacts } from "./data/collect.js";
import { addFactTypes, sendFacts } from "./data/facts.js";
import { loadSources } from "./data/load.js";
import { Drafts } from "./data/targets.js";
import type { Job } from "./job.js";
import { asJobError } from "./spark/faults.js";
import { startSpark } from "./spark/start.js";
import { Decoder } from "./sql/decoder.js";

export type ClusterStarter = typeof startSpark;

const STOP_POLL_MS = 50;

/**
 * Runs the steps of a job, and leaves no process and no draft behind. The thread is not ended meanwhile: a request to
 * stop ends Spark, which fails the step under way.
 */
export function withSession<Result>(
  job: Job,
  start: ClusterStarter | undefined,
  steps: (session: Session) => Promise<Result>,
): Promise<Result> {
  const shield = stopShield();
  return shield.protect(async () => {
    const stop = new AbortController();
    const watch = setInterval(() => shield.isStopWanted() && stop.abort(), STOP_POLL_MS);
    const session = new Session(job, () => (start ?? startSpark)(job.context, stop.signal));
    try {
      return await steps(session);
    } catch (thrown) {
      throw asJobError(thrown);
    } finally {
      clearInterval(watch);
      await session.close();
    }
  });
}

/** A job on a cluster: `load`, `reason`, `fetch`, then `write`. */
export class Session {
  private workspace!: Workspace;
  private cluster: Cluster | undefined;
  private readonly drafts: Drafts;

  constructor(
    private readonly job: Job,
    private readonly start: () => Promise<Cluster>,
  ) {
    this.drafts = new Drafts(job.layout, job.context);
  }

  /** Starts Spark and reads the data. Gives the number of facts. */
  async load(): Promise<number> {
    const { program, plan, catalogue, samples, context } = this.job;
    this.cluster = await this.start();
    const workspace = new Workspace(plan, catalogue.startedAt, this.cluster);
    this.workspace = workspace;
    addFactTypes(program, workspace);
    await sendFacts(program, workspace);
    await loadSources(program, samples, workspace, context);
    await workspace.sweep();
    return workspace.relations.all().reduce((sum, relation) => sum + relation.rows, 0);
  }

  async reason(limits: Pick<EvaluationOptions, "maxFacts" | "progress">): Promise<Statistics> {
    const { workspace } = this;
    const monitor = new Monitor(limits);
    const { bodies, context } = this.job;
    const runBody = async (rule: ExternalRule): Promise<number> =>
      (await bodies.get(rule)?.run(workspace, context.warn)) ?? 0;
    await new Driver(workspace, monitor, runBody).run();
    const { facts, rounds } = monitor;
    return { facts, rounds, threads: 1, rules: [], application: workspace.cluster.applicationId };
  }

  /** The facts of some outputs, in this process. */
  async fetch(outputs: readonly Predicate[]): Promise<Database> {
    const { relations, cluster } = this.workspace;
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
    for (const predicate of this.job.written) await this.drafts.write(predicate, this.workspace);
    if (stopShield().isStopWanted()) throw failure(ExitCode.interrupted, "interrupted", "interrupted");
    await this.drafts.commit();
    return this.drafts.rows;
  }

  async close(): Promise<void> {
    await this.cluster?.close();
    await this.drafts.discard();
  }
}
