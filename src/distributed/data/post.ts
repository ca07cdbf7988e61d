import type { PostStep } from "../../analysis/declarations.js";
import { elementsOf, mayBe, NULL } from "../../core/types.js";
import { Layers } from "../sql/layers.js";
import { sortKey } from "../sql/order.js";
import type { SqlTable } from "../sql/tables.js";
import { columnNames, nested, not } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import { anyNull, columnsOf, only, type SqlValue } from "../sql/values.js";

/** The rows that `@post` keeps, as a source for further queries. */
export function applyPost({ source, types }: SqlTable, steps: readonly PostStep[]): string {
  const cells = columnsOf(types);
  const filtered = steps.reduce((rows, step) => applyFilter(rows, step, cells), source);
  const limit = Math.min(...steps.map((step) => (step.kind === "limit" ? step.count : Infinity)));
  if (limit >= 2 ** 31 - 1) return filtered;
  return nested(`SELECT * FROM ${filtered} AS kept ORDER BY ${outputOrder(cells, steps)} LIMIT ${limit}`);
}

/** The keys of `orderby`, and then every column from the left. Nulls tie, and their names decide only at the end. */
export function outputOrder(cells: readonly SqlValue[], steps: readonly PostStep[]): string {
  const chosen = steps.flatMap((step) => (step.kind === "orderby" ? step.keys : []));
  const keys = [...chosen, ...cells.map((_, column) => ({ column, descending: false }))].map(
    ({ column, descending }) => `${knownKey(cells[column])} ${descending ? "DESC NULLS FIRST" : "ASC NULLS LAST"}`,
  );
  const names = cells.flatMap(({ sql, type }) => (mayBe(type, NULL) ? [sql] : []));
  return [...keys, ...names].join(", ") || "c0";
}

/** NULL for a labelled null. */
function knownKey(cell: SqlValue): string {
  return sortKey(only(cell, ~NULL));
}

function applyFilter(rows: string, step: PostStep, cells: readonly SqlValue[]): string {
  switch (step.kind) {
    case "min":
    case "max": {
      const group = [...cells.keys()].filter((at) => !step.columns.includes(at));
      return step.columns.reduce((kept, column) => keepBest(kept, cells, column, group, step.kind === "max"), rows);
    }
    case "argmin":
    case "argmax":
      return keepBest(rows, cells, step.column, step.group, step.kind === "argmax");
    case "certain":
      if (cells.some(({ type }) => mayBe(elementsOf(type), NULL))) throw new Unsupported("certain on collections");
      return nested(new Layers(rows).select("*", [not(anyNull(cells))]));
    default:
      return rows;
  }
}

/** A null is best only where there is nothing else. */
function keepBest(
  rows: string,
  cells: readonly SqlValue[],
  column: number,
  group: readonly number[],
  greatest: boolean,
): string {
  const layers = new Layers(rows);
  const partition = group.length > 0 ? `PARTITION BY ${group.map((at) => cells[at].sql).join(", ")} ` : "";
  const order = `${knownKey(cells[column])} ${greatest ? "DESC" : "ASC"} NULLS LAST`;
  const rank = layers.nameWindow(`rank() OVER (${partition}ORDER BY ${order})`);
  return nested(layers.select(columnNames(cells.length).join(", "), [`${rank} = 1`]));
}
