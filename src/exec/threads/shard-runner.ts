import type { ShardAction } from "../../ir/statements.js";
import { StoredRelation } from "../../store/internal/stored-relation.js";
import { allocate } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";
import { StratumExecutor } from "../fixpoint/executor.js";
import type { Monitor } from "../monitor.js";
import type { StoredScope } from "../scope.js";
import type { Partition } from "./partition.js";

/**
 * Takes one shard after another to its fixpoint, in small relations of its own. These stay in the processor's cache,
 * which pays on one thread too.
 */
export class ShardRunner {
  private readonly local: ReadonlyMap<string, StoredRelation>;
  private readonly executor: StratumExecutor;

  constructor(
    private readonly action: ShardAction,
    private readonly partition: Partition,
    shared: StoredScope,
    monitor: Monitor,
  ) {
    const local = new Map([...partition.slices].map(([name, { arity }]) => [name, new StoredRelation(name, arity)]));
    const scope: StoredScope = {
      ...shared,
      relation: (name) => local.get(name) ?? shared.relation(name),
      segments: undefined,
      shard: { local: new Set(local.keys()), of: partition.shards },
    };
    this.local = local;
    this.executor = new StratumExecutor(scope, monitor);
  }

  /** The shard's rows of each relation that the stratum writes, in the order of the pivots. */
  run(shard: number): Rows[] {
    for (const [name, { arity, data, starts }] of this.partition.slices) {
      const relation = this.local.get(name) as StoredRelation;
      relation.clear();
      relation.appendAll({
        arity,
        count: starts[shard + 1] - starts[shard],
        data: data.subarray(starts[shard] * arity),
      });
    }
    this.executor.run(this.action.body);
    return [...this.action.sharding.pivots.keys()].map((name) => {
      const { arity, count, data } = this.local.get(name) as StoredRelation;
      const copy = allocate(count * arity);
      copy.set(data.subarray(0, copy.length));
      return { arity, count, data: copy };
    });
  }
}
