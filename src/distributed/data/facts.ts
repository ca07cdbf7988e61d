import type { CheckedProgram } from "../../analysis/program.js";
import { append } from "../../core/lists.js";
import type { Span } from "../../core/source.js";
import { type Type, typeOfValue } from "../../core/types.js";
import type { Value } from "../../core/value.js";
import { valuesOf } from "../../syntax/fact-blocks.js";
import type { SparkDatabase, SparkSchema } from "../evaluation/database.js";
import { refusing } from "../refusals.js";
import { columnNames } from "../sql/text.js";
import { supported } from "../sql/unsupported.js";
import { constant, heldAs } from "../sql/values.js";

/** Spark's parser needs much memory for each literal. */
const ROWS_PER_STATEMENT = 10_000;

/** Widens the relations to hold the facts of the program's text. */
export function addFactTypes({ facts }: CheckedProgram, { relations, plan }: SparkSchema): void {
  for (const block of facts) {
    const { predicate, arity, offsets } = block;
    if (!plan.needed.has(predicate)) continue;
    const { file } = block.span;
    const values = valuesOf(block);
    const types = new Array<Type>(arity).fill(0);
    let at = 0;
    const span = (): Span => ({
      file,
      start: offsets[Math.floor(at / arity)],
      end: offsets[Math.floor(at / arity)] + predicate.length,
    });
    refusing(span, () => {
      for (; at < values.length; at++) types[at % arity] |= supported(typeOfValue(values[at]));
    });
    relations.get(predicate).widen(types);
  }
}

/** Sends the facts of the program's text, once `addFactTypes` has made room for them. */
export async function sendFacts({ facts }: CheckedProgram, spark: SparkDatabase): Promise<void> {
  const rows = new Map<string, (readonly Value[])[]>();
  for (const block of facts.filter((one) => spark.plan.needed.has(one.predicate))) {
    const { predicate, arity, offsets } = block;
    const values = valuesOf(block);
    for (let fact = 0; fact < offsets.length; fact++)
      append(rows, predicate, values.slice(fact * arity, (fact + 1) * arity));
  }
  for (const [predicate, all] of rows) {
    const relation = spark.relations.get(predicate);
    for (let start = 0; start < all.length; start += ROWS_PER_STATEMENT) {
      await spark.insert(relation, [selectFacts(all.slice(start, start + ROWS_PER_STATEMENT), relation.types ?? [])]);
    }
  }
}

function selectFacts(rows: readonly (readonly Value[])[], types: readonly Type[]): string {
  const tuples = rows.map(
    (row) => `(${row.map((value, at) => heldAs(constant(value), types[at])).join(", ") || "TRUE"})`,
  );
  return `SELECT * FROM (VALUES ${tuples.join(", ")}) AS facts(${columnNames(types.length).join(", ")})`;
}
