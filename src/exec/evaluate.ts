import type { Plan } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import type { Dictionary } from "../store/dictionary.js";
import { allocate } from "../store/memory.js";
import type { Relation } from "../store/relation.js";
import { removeRepeats } from "../store/repeats.js";
import type { Rows } from "../store/rows.js";
import type { FactBlock } from "../syntax/ast.js";
import { Engine } from "./engine.js";
import type { EvaluationOptions, Statistics } from "./options.js";

/** Adds the facts of a program's text. */
export function loadFacts(blocks: readonly FactBlock[], database: Database): void {
  const filled = new Set<Relation>();
  for (const block of blocks) {
    const relation = database.relation(block.predicate, block.arity);
    relation.appendAll(encodeFacts(block, database.dictionary));
    filled.add(relation);
  }
  for (const relation of filled) {
    const { arity, count, data } = relation;
    if (count > 1) relation.adopt({ arity, count: removeRepeats(relation), data });
  }
}

/** A row for each fact of the block, repeats included. */
export function encodeFacts({ arity, values, offsets }: FactBlock, dictionary: Dictionary): Rows {
  // Such integers are their own ids.
  if ("integers" in values) return { arity, count: offsets.length, data: values.integers };
  const data = allocate(values.length);
  for (let at = 0; at < values.length; at++) data[at] = dictionary.encode(values[at]);
  return { arity, count: offsets.length, data };
}

export function evaluate(plan: Plan, database: Database, options: EvaluationOptions = {}): Promise<Statistics> {
  return new Engine(plan, database, options).run();
}
