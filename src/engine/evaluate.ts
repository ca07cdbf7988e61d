import type { Plan } from "../plan/plan.js";
import type { FactBlock } from "../syntax/ast.js";
import { Engine } from "./engine.js";
import type { EvaluationOptions, Statistics } from "./options.js";
import type { Database } from "./storage/database.js";

/** Adds the facts of a program's text. */
export function loadFacts(blocks: readonly FactBlock[], database: Database): void {
  const { dictionary } = database;
  for (const { predicate, arity, values, offsets } of blocks) {
    const relation = database.relation(predicate, arity);
    relation.reserve(offsets.length);
    for (let fact = 0; fact < offsets.length; fact++) {
      for (let column = 0; column < arity; column++)
        relation.key[column] = dictionary.encode(values[fact * arity + column]);
      relation.insertKey();
    }
  }
}

export function evaluate(plan: Plan, database: Database, options: EvaluationOptions = {}): Promise<Statistics> {
  return new Engine(plan, database, options).run();
}
