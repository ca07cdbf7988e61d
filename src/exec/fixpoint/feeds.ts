// The ways in which a relation's new rows reach a pipeline.
import type { Pipeline } from "../../ir/operators.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import type { Gate } from "../chase/gate.js";
import type { SkolemTable } from "../chase/nulls.js";
import type { Receivers } from "../codegen/sinks.js";
import { Join } from "../join/join.js";
import type { StoredScope } from "../scope.js";
import { KeyQueue } from "./key-queue.js";

export interface DriverFeed {
  readonly join: Join;
  /** Runs for a range of the relation's rows, and says up to which row it got. */
  run(from: number, to: number): number;
}

export function compileFeed(
  pipeline: Pipeline,
  relation: StoredRelation,
  scope: StoredScope,
  receivers: Receivers,
): DriverFeed {
  if (pipeline.feed === "rows")
    return rowFeed(new Join(pipeline, scope, receivers), relation, distinctTaker(pipeline, scope, receivers));
  const queue = new KeyQueue();
  const { aggregators, gates } = receivers;
  const join = new Join(pipeline, scope, { aggregators, gates, packed: queue.packed });
  return keyFeed(join, relation, queue, pipeline.feed === "keys" ? () => queue.takeRows() : () => queue.takePacked());
}

function rowFeed(join: Join, relation: StoredRelation, taker: Gate | SkolemTable | undefined): DriverFeed {
  const run = (from: number, to: number): number => {
    // It has a trigger for each row before `from`. If it has no other, it cannot have those of the next rows.
    if (taker) taker.getsOnlyNew = taker.taken === from;
    try {
      join.run(relation.data, from, to);
    } finally {
      if (taker) taker.getsOnlyNew = false;
    }
    return to;
  };
  return { join, run };
}

/** Takes the rows key by key, and with them those that the rule itself adds on the way. */
function keyFeed(join: Join, relation: StoredRelation, queue: KeyQueue, take: () => number): DriverFeed {
  const run = (from: number): number => {
    join.refresh();
    let queued = from;
    for (;;) {
      queue.add(relation, queued, relation.count);
      queued = relation.count;
      if (queue.isEmpty) return queued;
      const rows = take();
      join.runAsIs(queue.batch, 0, rows);
    }
  };
  return { join, run };
}

/** The gate or table that gets a different trigger for each row. */
function distinctTaker(
  { operators }: Pipeline,
  { nulls }: StoredScope,
  { gates }: Receivers,
): Gate | SkolemTable | undefined {
  for (const operator of operators) {
    if (operator.kind === "invent" && operator.isDistinct)
      return nulls.tableOfRule(operator.origin, operator.invention);
    if (operator.kind === "offer" && operator.isDistinct) return gates?.get(operator.atom.predicate);
  }
  return undefined;
}
