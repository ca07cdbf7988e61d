import { mayBe, NULL } from "../../core/types.js";
import { Layers } from "./layers.js";
import { isEndless } from "./nulls.js";
import { isSmall, type SqlTable } from "./tables.js";
import { all, columnNames, nested, selectList, unionAll } from "./text.js";
import { columnsOf, keyOf, type SqlValue, same } from "./values.js";

/**
 * A query for the rows with a further column `shape`: the row, with each loose null replaced by a mark of where it
 * first occurs. A null is loose if it is endless and not among the `settled` ones.
 */
function withShapes({ source, types }: SqlTable, settled: SqlTable | undefined): string {
  const layers = new Layers(source);
  const cells = columnsOf(types);
  const marked = cells.map((cell, at): SqlValue => {
    if (!mayBe(cell.type, NULL)) return cell;
    const isNew = settled ? `${layers.lookUp(settled.source, cell.sql, "c0", isSmall(settled))} IS NULL` : "TRUE";
    const firsts = cells.slice(0, at + 1).map((other, first) => `WHEN ${same(other, cell)} THEN '#${first}'`);
    return {
      ...cell,
      sql: `CASE WHEN ${all([isEndless(cell), isNew])} THEN CASE ${firsts.join(" ")} END ELSE ${cell.sql} END`,
    };
  });
  return layers.select(`${columnNames(types.length).join(", ")}, ${keyOf("", marked)} AS shape`);
}

/** One of the `offered` triggers for each shape of which none has fired. */
export function admitted(offered: SqlTable, fired: SqlTable | undefined, settled: SqlTable | undefined): string {
  const columns = columnNames(offered.types.length);
  const layers = new Layers(nested(withShapes(offered, settled)));
  if (fired) layers.exclude(nested(withShapes(fired, settled)), "other.shape = layer.shape", false);
  const rank = layers.nameWindow(`row_number() OVER (PARTITION BY shape ORDER BY ${columns.join(", ")})`);
  return layers.select(selectList(columns), [`${rank} = 1`]);
}

/** The number of shapes among the facts of all the relations, with every endless null loose. */
export function shapeCount(relations: readonly SqlTable[]): string {
  const shapes = relations.map(
    (relation, at) =>
      `SELECT DISTINCT ${at} AS relation, shape FROM ${nested(withShapes(relation, undefined))} AS shaped`,
  );
  return `SELECT CAST(count(*) AS STRING) FROM ${nested(unionAll(shapes))} AS shapes`;
}

/** Queries for the endless nulls that a relation holds. */
export function endlessNulls({ source, types }: SqlTable): string[] {
  const holders = columnsOf(types).filter(({ type }) => mayBe(type, NULL));
  return holders.map((cell) => `SELECT ${cell.sql} AS c0 FROM ${source} AS holder WHERE ${isEndless(cell)}`);
}
