import type { ColumnType } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { COLLECTION, mayBe, NULL } from "../../core/types.js";
import { Database } from "../../store/database.js";
import { inexact } from "../evaluation/checks.js";
import type { SparkDatabase } from "../evaluation/database.js";
import { refusing } from "../refusals.js";
import { Decoder } from "../sql/decoder.js";
import { newRows, type SqlTable } from "../sql/tables.js";
import { any, nested, selectList } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import { byKind, columnsOf, type SqlValue } from "../sql/values.js";
import { castTo } from "./cells.js";
import { fetchFacts } from "./collect.js";
import { applyPost } from "./post.js";

/** The names and declared types of a target's columns. It throws if a fact of `database` cannot be cast to them. */
export type Layout = (
  predicate: Predicate,
  database: Database,
) => { readonly columnNames: readonly string[]; readonly columnTypes: readonly (ColumnType | undefined)[] };

/** The cells of a target's facts after their casts. It throws `Unsupported`. */
export function castCells(cells: readonly SqlValue[], declared: readonly (ColumnType | undefined)[]): SqlValue[] {
  return cells.map((cell, at) => {
    const type = declared[at] ?? "any";
    if (typeof type !== "string" || mayBe(cell.type, COLLECTION)) throw new Unsupported("writing a list or set");
    return type === "any" ? cell : byKind(cell, [NULL, (unknown) => unknown], [~NULL, (known) => castTo(known, type)]);
  });
}

export function layoutFor(predicate: Predicate, arity: number, layout: Layout): ReturnType<Layout> {
  const database = new Database();
  database.relation(predicate.name, arity);
  return layout(predicate, database);
}

/** The facts that a predicate's targets get, after their casts and `@post`. Undefined if there are none. */
export async function finalFacts(
  predicate: Predicate,
  layout: Layout,
  spark: SparkDatabase,
): Promise<SqlTable | undefined> {
  const { name, post, targets } = predicate;
  const facts = spark.relations.get(name).all();
  if (!facts) return undefined;
  const declared = layoutFor(predicate, facts.types.length, layout).columnTypes;
  const cells = refusing(targets[0].span, () => castCells(columnsOf(facts.types), declared));
  const failed = any(cells.flatMap(({ sql, canFail }) => (canFail ? [`${sql} IS NULL`] : [])));
  if (failed !== "FALSE") {
    const database = new Database();
    const source = nested(`SELECT * FROM ${facts.source} AS fact WHERE ${failed} LIMIT 1`);
    await fetchFacts(name, { ...facts, source }, spark.cluster, database, new Decoder(database.dictionary));
    layout(predicate, database);
    if (database.count(name) > 0) throw inexact(`a cast of ${name}`, []);
  }
  const types = cells.map(({ type }) => type);
  const isCast = cells.some(({ sql }, at) => sql !== `c${at}`);
  if (!isCast && post.length === 0) return facts;
  const query = `SELECT ${selectList(cells.map(({ sql }) => sql))} FROM ${facts.source} AS fact`;
  const cast = { ...facts, types, source: isCast ? nested(newRows([query], undefined, undefined)) : facts.source };
  const kept = await spark.store(name, `SELECT * FROM ${applyPost(cast, post)} AS kept`, types);
  return kept.rows > 0 ? kept : undefined;
}
