// Matches the columns of a predicate with those of an existing table.
import { castToType } from "../../../analysis/column-cast.js";
import { holdsDecimals } from "../../../analysis/declarations.js";
import { counted } from "../../../core/counts.js";
import { warning } from "../../../core/diagnostic.js";
import { EvaluationFault } from "../../../functions/definition.js";
import { isNullId } from "../../../store/ids.js";
import { matchColumns } from "../../column-match.js";
import type { ConnectorContext, Target, TargetColumn } from "../../connector.js";
import { dataFault, labelOf } from "../faults.js";
import { type Codec, TEXT, TIMESTAMP } from "./codecs.js";
import type { SqlColumn, Table } from "./dialect.js";
import { converterFor, type WrittenColumn } from "./stored-rows.js";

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

/** The columns for these positions, without those that the database computes, unless they are the key of a change. */
export function writtenColumns(
  target: Target,
  table: Table,
  positions: readonly number[],
  warn: ConnectorContext["warn"],
): WrittenColumn[] {
  const { location, change } = target;
  const written = columnsAt(target, table, positions).flatMap((column, at) => {
    const position = positions[at];
    const isChangeKey = change?.keys.includes(position) ?? false;
    if (column.generated === "computed" && !isChangeKey) {
      const message = `the ${labelOf(location)} computes its column ${column.name}, so the facts' values for it are not written`;
      warn(warning("computed-column", message, { span: location.span }));
      return [];
    }
    const isKey = isChangeKey || table.primaryKey.some(({ name }) => name === column.name);
    const convert = converterFor(column, position, isKey, target, warn);
    return { ...readAsDeclared(column, target.columns[position]), position, convert };
  });
  if (written.length > 0) return written;
  throw dataFault(location, "no-columns", `the ${labelOf(location)} computes every column that the facts have`);
}

/** A declared type casts what is read, so that the text "007" is the fact 7, and the fact has to find that text again. */
function readAsDeclared(column: SqlColumn, { type, isDeclared }: TargetColumn): SqlColumn {
  const { codec, inexact } = column;
  if (codec.exact && holdsDecimals(type)) return { ...column, codec: codec.exact };
  const isCast = codec === TEXT ? type !== "string" : codec.type === "any" && inexact !== undefined;
  if (!isDeclared || typeof type !== "string" || type === "any" || !isCast) return column;
  const decode: Codec["decode"] = (raw, freshNull) => {
    const cell = (type === "date" ? TIMESTAMP.decode(raw, freshNull) : undefined) ?? codec.decode(raw, freshNull);
    if (cell === null || cell === undefined) return cell;
    if (type !== "string" && typeof cell === "string" && cell.trim() === "") return null;
    try {
      return castToType(cell, type);
    } catch (cause) {
      if (cause instanceof EvaluationFault) return undefined;
      throw cause;
    }
  };
  const condition = codec === TEXT && type === "int" ? isNoPlainInteger : undefined;
  return { ...column, codec: { ...codec, decode }, inexact: { condition, storable: inexact?.storable } };
}

function isNoPlainInteger(column: string): string {
  const patterns = ["", "0_%", "-0%", "+%", "% %", "%.%", "%e%", "%E%"];
  return `(${patterns.map((pattern) => `${column} LIKE '${pattern}'`).join(" OR ")})`;
}

export function hasNullsAt({ rows }: Target, position: number): boolean {
  for (let row = 0; row < rows.count; row++) if (isNullId(rows.data[row * rows.arity + position])) return true;
  return false;
}
