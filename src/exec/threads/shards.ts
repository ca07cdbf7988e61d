import { now } from "../../core/clock.js";
import type { ShardAction } from "../../ir/statements.js";
import { bestOrder } from "../../lower/rule.js";
import { ruleReads } from "../../plan/access.js";
import type { PlanStratum } from "../../plan/plan.js";
import { distinct, isPositive, nodesOf } from "../../plan/terms.js";
import type { Database } from "../../store/database.js";
import type { Dictionary } from "../../store/dictionary.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import { allocateShared } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import { StratumExecutor } from "../fixpoint/executor.js";
import { liveCatalog } from "../join/catalog.js";
import type { Monitor } from "../monitor.js";
import type { EvaluationOptions } from "../options.js";
import type { StoredScope } from "../scope.js";
import { Forecast } from "./forecast.js";
import type { HelperPool } from "./helper-pool.js";
import { copyDictionary, formulasOf, type ShardReport, sharedInputs } from "./job.js";
import { type Partition, partition } from "./partition.js";
import { ShardRunner } from "./shard-runner.js";

const MAX_SHARDS = 512;
const MIN_SHARDS = 16;
/** Every shard starts every rule, so a stratum of many rules gets fewer shards. */
const MAX_RULE_STARTS = 8192;
/** Outside recursion, a split pays when the joins visit this many times `shardRows` rows for each rule. */
const WORK_FACTOR = 1000;

export interface ShardContext {
  readonly scope: StoredScope;
  readonly database: Database;
  readonly monitor: Monitor;
  readonly options: EvaluationOptions;
  /** Missing when this thread must do all the work. */
  readonly helpers: HelperPool | undefined;
}

/** Runs a stratum shard by shard. False, with nothing of substance done, if it is too small for that to pay. */
export async function runInShards(action: ShardAction, context: ShardContext): Promise<boolean> {
  const { scope, database, monitor } = context;
  const { stratum, sharding } = action;
  const { tuning } = scope;
  const inputRows = distinct(stratum.rules.flatMap(ruleReads)).reduce((sum, name) => sum + database.count(name), 0);
  if (inputRows <= tuning.shardRows) return false;
  const leastWork = Math.max(tuning.shardRows * WORK_FACTOR * stratum.rules.length, inputRows * tuning.shardWork);
  if (!stratum.recursive && estimatedWork(stratum, scope) < leastWork) return false;

  new StratumExecutor(scope, monitor).run(action.seeds);
  const affordable = Math.max(MIN_SHARDS, Math.floor(MAX_RULE_STARTS / stratum.rules.length));
  const most = Math.min(MAX_SHARDS, affordable, Math.ceil((32 * inputRows) / Math.max(tuning.shardRows, 1)));
  const parts = partition(sharding.slices, scope, most);
  if (parts.shards < 2) return false;

  const results = await runAll(action, parts, context);
  [...sharding.pivots.keys()].forEach((name, at) => {
    const segments = results.map((rows) => rows[at]);
    database.replace(name, segments[0].arity, segments);
  });
  return true;
}

function estimatedWork(stratum: PlanStratum, scope: StoredScope): number {
  const catalog = liveCatalog(scope, stratum);
  return stratum.rules.reduce((sum, rule) => {
    const atoms = rule.body.filter(isPositive);
    return sum + (atoms.length > 1 ? bestOrder(rule, atoms, catalog).cost : 0);
  }, 0);
}

/** Every thread takes the next free shard. The results stand in the order of the shards, whoever ran them. */
async function runAll(action: ShardAction, parts: Partition, context: ShardContext): Promise<(readonly Rows[])[]> {
  const { scope, monitor } = context;
  const runner = new ShardRunner(action, parts, scope, monitor);
  const results = new Array<readonly Rows[] | undefined>(parts.shards).fill(undefined);
  const claims = allocateShared(1);
  const callsOwnCode = nodesOf(formulasOf(action)).some((n) => n.kind === "call" && scope.functions.has(n.name));
  const helpers = callsOwnCode || context.helpers?.isBroken ? undefined : context.helpers;
  let collect: (() => Promise<void>) | undefined;

  const forecast = new Forecast(parts.shards, scope.tuning.helperMs, { at: now(), facts: monitor.facts });
  if (helpers?.comeFirst) await recruit(action, parts, claims, results, helpers, context)();
  for (let shard = Atomics.add(claims, 0, 1); shard < parts.shards; shard = Atomics.add(claims, 0, 1)) {
    results[shard] = runner.run(shard);
    if (!helpers || helpers.comeFirst || collect) continue;
    if (forecast.wantsHelp({ at: now(), facts: monitor.facts }))
      collect = recruit(action, parts, claims, results, helpers, context);
  }
  await collect?.();
  return results.map((rows, shard) => rows ?? runner.run(shard));
}

/** Calls in the helpers. The function that it gives waits for the shards that they took. */
function recruit(
  action: ShardAction,
  parts: Partition,
  claims: Int32Array,
  results: (readonly Rows[] | undefined)[],
  helpers: HelperPool,
  { scope, monitor, options }: ShardContext,
): () => Promise<void> {
  const dictionary = copyDictionary(action, scope.dictionary);
  const limits = {
    maxFacts: options.maxFacts,
    maxMemoryBytes: options.memoryInUse ? undefined : options.maxMemoryBytes,
  };
  const job = {
    ...sharedInputs(action, parts, scope),
    action,
    claims,
    dictionary,
    limits,
    startedAt: scope.startedAt,
    tuning: scope.tuning,
    helpers: scope.helpers,
  };
  const id = helpers.offer(job, parts.shards - Atomics.load(claims, 0));

  return async () => {
    let missing = results.filter((rows) => !rows).length;
    let hasQuit = false;
    while (missing > 0 && !helpers.isBroken && !(hasQuit && Atomics.load(claims, 0) < parts.shards)) {
      for (const { helper, report } of await helpers.receive()) {
        if (report.job !== id) continue;
        missing--;
        hasQuit ||= !report.result;
        if (!report.result) continue;
        results[report.shard] = adopt(report.result, dictionary.size, scope.dictionary);
        for (const statistics of report.result.statistics) monitor.record(statistics);
        helpers.useful.add(helper);
      }
    }
  };
}

/** Turns the ids that a helper gave to new values into this thread's. */
function adopt(
  { rows, newValues }: NonNullable<ShardReport["result"]>,
  sharedSize: number,
  dictionary: Dictionary,
): readonly Rows[] {
  const ids = newValues.map((value) => dictionary.encode(value));
  const firstNew = FIRST_INTERNED + sharedSize;
  for (const { data } of ids.length > 0 ? rows : []) {
    for (let at = 0; at < data.length; at++) if (data[at] >= firstNew) data[at] = ids[data[at] - firstNew];
  }
  return rows;
}
