import type { Predicate } from "../../analysis/program.js";
import { elementsOf, mayBe, NULL } from "../../core/types.js";
import type { Database } from "../../store/database.js";
import type { Cluster } from "../cluster.js";
import type { Decoder } from "../sql/decoder.js";
import type { SqlTable } from "../sql/tables.js";
import { columnNames, selectList } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import { columnsOf, tagged } from "../sql/values.js";
import { applyPost } from "./post.js";

/** Brings rows into this process's relation `name`. */
export async function fetchFacts(
  name: string,
  { source, types }: Omit<SqlTable, "rows">,
  cluster: Cluster,
  database: Database,
  decoder: Decoder,
): Promise<void> {
  const relation = database.relation(name, types.length);
  // Nulls are named in the order of their rows, which must not depend on the partitions.
  const hasNulls = types.some((type) => mayBe(type | elementsOf(type), NULL));
  const order = hasNulls ? ` ORDER BY ${columnNames(types.length).join(", ")}` : "";
  const list = selectList(types.length > 0 ? columnsOf(types).map(tagged) : ["''"]);
  await cluster.fetch(`SELECT ${list} FROM ${source} AS fact${order}`, (row) => {
    for (let at = 0; at < types.length; at++)
      relation.key[at] = database.dictionary.encode(decoder.value(row[at] as string));
    relation.insertKey();
  });
}

/**
 * The facts that printing needs. The output stage casts, filters and sorts them as in a local run, so `@post` is
 * applied here only to spare it rows, and only where no cast comes first.
 */
export function factsToPrint({ post, model, mappings, targets }: Predicate, facts: SqlTable): SqlTable {
  const isCast = model !== undefined || (targets.length > 0 && mappings.length > 0);
  try {
    return isCast ? facts : { ...facts, source: applyPost(facts, post) };
  } catch (thrown) {
    if (thrown instanceof Unsupported) return facts;
    throw thrown;
  }
}
