import type { Type } from "../../core/types.js";
import { agreeing, columnNames, nested, selectList, unionAll } from "./text.js";
import { columnsOf, heldAs, isTagged } from "./values.js";

/** Rows that a query can read. */
export interface SqlTable {
  /** A table's name, or a query in brackets. */
  readonly source: string;
  readonly rows: number;
  readonly types: readonly Type[];
  /** It is a delta, from which a join should start. */
  readonly isNew?: boolean;
}

/** Up to this many cells, a copy for each executor costs less than moving the other side of a join. */
const MAX_BROADCAST_CELLS = 1_000_000;

export function isSmall({ rows, types }: SqlTable): boolean {
  return rows * types.length <= MAX_BROADCAST_CELLS;
}

/** The rows of all the parts, with columns of `types`. Undefined if there are no parts. */
export function combine(parts: readonly SqlTable[], types: readonly Type[]): SqlTable | undefined {
  if (parts.length === 0) return undefined;
  const rows = parts.reduce((sum, part) => sum + part.rows, 0);
  const fits = (part: SqlTable): boolean =>
    part.types.every((type, at) => type === types[at] || (isTagged(type) && isTagged(types[at])));
  if (parts.length === 1 && fits(parts[0])) return { source: parts[0].source, rows, types };
  return { source: nested(unionAll(parts.map((part) => selectAs(part, types)))), rows, types };
}

export function selectAs(input: SqlTable, types: readonly Type[]): string {
  const cells = columnsOf(input.types).map((cell, at) => heldAs(cell, types[at]));
  const list = cells.every((cell, at) => cell === `c${at}`) ? "*" : selectList(cells);
  return `SELECT ${list} FROM ${input.source} AS part`;
}

/** The rows of the queries, spread over the partitions by one column if there is a `key`. */
export function gathered(queries: readonly string[], key: number | undefined): string {
  const rows = nested(unionAll(queries));
  return key === undefined ? rows : nested(`SELECT /*+ REPARTITION(c${key}) */ * FROM ${rows} AS unsorted`);
}

/** The rows of `source` that agree with no row of `known` in these columns. */
export function without(
  source: string,
  known: SqlTable,
  columns: readonly string[],
  isCopied: boolean = false,
): string {
  const rows = `SELECT ${isCopied ? "/*+ BROADCAST(known) */ " : ""}* FROM ${source} AS candidate`;
  return `${rows}\nANTI JOIN ${known.source} AS known ON ${agreeing("candidate", "known", columns)}`;
}

/** The distinct rows of the queries that are not `known`: a relation's next delta. */
export function newRows(queries: readonly string[], known: SqlTable | undefined, key: number | undefined): string {
  const distinct = `SELECT DISTINCT * FROM ${gathered(queries, key)} AS derived`;
  return known ? without(nested(distinct), known, columnNames(known.types.length)) : distinct;
}
