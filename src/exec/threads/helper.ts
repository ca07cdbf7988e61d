import { StoredRelation } from "../../store/internal/stored-relation.js";
import { guardGrowth } from "../../store/memory.js";
import { Nulls } from "../chase/nulls.js";
import { Monitor } from "../monitor.js";
import type { StoredScope } from "../scope.js";
import { type Job, renumberNewValues, restoreDictionary, type ShardReport } from "./job.js";
import { ShardRunner } from "./shard-runner.js";

/** Works on a job's shards until none is left, or one needs something that only the main thread can do. */
export function help(
  job: Job,
  port: { postMessage(report: ShardReport, transfer?: readonly ArrayBuffer[]): void },
): void {
  if (Atomics.load(job.claims, 0) >= job.partition.shards) return;
  const scope = scopeOf(job);
  const { dictionary } = scope;
  const monitor = new Monitor(job.limits);
  guardGrowth(monitor.beforeGrowth);
  const runner = new ShardRunner(job.action, job.partition, scope, monitor);

  const attempt = (shard: number): ShardReport["result"] => {
    try {
      const rows = runner.run(shard);
      // Only the main thread makes nulls, so that each is made once.
      if (dictionary.nullCount > 0) return undefined;
      const newValues = renumberNewValues(rows, job.dictionary.size, dictionary);
      return { rows, newValues, statistics: monitor.takeStatistics() };
    } catch {
      // The main thread meets the same fault, and has the program's text to report it with.
      return undefined;
    }
  };
  for (let shard = Atomics.add(job.claims, 0, 1); shard < job.partition.shards; shard = Atomics.add(job.claims, 0, 1)) {
    const result = attempt(shard);
    const report: ShardReport = { job: job.id, shard, result };
    port.postMessage(
      report,
      result?.rows.map(({ data }) => data.buffer as ArrayBuffer),
    );
    if (!result) return;
  }
}

function scopeOf(job: Job): StoredScope {
  const dictionary = restoreDictionary(job.dictionary);
  const relations = new Map<string, StoredRelation>();
  for (const [name, { arity, count, data }] of job.inputs) {
    relations.set(name, Object.assign(new StoredRelation(name, arity), { count, data }));
  }
  return {
    dictionary,
    nulls: new Nulls(dictionary),
    functions: new Map(),
    startedAt: job.startedAt,
    tuning: job.tuning,
    helpers: job.helpers,
    relation: (name) => relations.get(name) as StoredRelation,
  };
}
