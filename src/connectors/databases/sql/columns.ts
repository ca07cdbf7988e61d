import { counted } from "../../../core/counts.js";
import { DAY_MS } from "../../../core/dates.js";
import { warning } from "../../../core/diagnostic.js";
import { kindOf, type Value } from "../../../core/value.js";
import { isNullId } from "../../../store/ids.js";
import { matchColumns } from "../../column-match.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { dataFault, labelOf } from "../faults.js";
import type { NewType, SqlColumn, Table } from "./dialect.js";

/** The column of an existing table for each of the positions, matched as in reading. */
export function columnsAt({ location, columns }: Target, table: Table, positions: readonly number[]): SqlColumn[] {
  const source = {
    label: `the ${labelOf(location)}`,
    names: table.columns.map(({ name }) => name),
    span: location.span,
  };
  const wanted = columns.map(({ name, mapped }, position) =>
    mapped && positions.includes(position) ? name : undefined,
  );
  const found = matchColumns(source, wanted);
  if (positions.some((position) => found[position] < 0)) {
    const message = `${source.label} has ${counted(table.columns.length, "column")}, and the facts have ${columns.length}`;
    throw dataFault(location, "too-few-columns", message);
  }
  return positions.map((position) => table.columns[found[position]]);
}

export function warnIfWider({ location, columns }: Target, table: Table, context: ConnectorContext): void {
  if (table.columns.length <= columns.length || columns.every(({ mapped }) => mapped)) return;
  const message = `the ${labelOf(location)} has ${table.columns.length} columns; the first ${columns.length} are written`;
  context.warn(warning("wider-target", message, { span: location.span, hint: "name the columns with @mapping" }));
}

/** What a new table's column needs in order to hold the facts at this position. */
export function newTypeOf(target: Target, position: number): NewType {
  const { type } = target.columns[position];
  if (typeof type === "object") return "json";
  if (type === "decimal") return "string";
  if (type !== "any" && type !== "date") return type;
  const found = new Set<NewType>();
  let hasWideIntegers = false;
  for (const value of tellingValues(target.rows, position, target.dictionary)) {
    found.add(typeOfValue(value));
    hasWideIntegers ||= typeof value === "bigint" && !Number.isSafeInteger(Number(value));
  }
  if (found.has("timestamp")) found.delete("day");
  if (found.size === 0) return type === "date" ? "timestamp" : "mixed";
  if (found.size === 1) return [...found][0];
  if (found.has("json")) return "json";
  return found.size === 2 && found.has("int") && found.has("double") && !hasWideIntegers ? "numbers" : "mixed";
}

function typeOfValue(value: Value): NewType {
  if (typeof value === "object") return value.kind !== "date" ? "json" : value.ms % DAY_MS === 0 ? "day" : "timestamp";
  const kind = kindOf(value);
  return kind === "integer" ? "int" : (kind as NewType);
}

export function hasNullsAt({ rows }: Target, position: number): boolean {
  for (let row = 0; row < rows.count; row++) if (isNullId(rows.data[row * rows.arity + position])) return true;
  return false;
}
