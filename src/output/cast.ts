import { castToType } from "../analysis/column-cast.js";
import type { ColumnType } from "../analysis/declarations.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { formatFact } from "../core/literal.js";
import type { Span } from "../core/source.js";
import { EvaluationFault } from "../functions/definition.js";
import type { Dictionary } from "../store/dictionary.js";
import { isNullId, isSmallInteger } from "../store/ids.js";
import { KeyMap } from "../store/key-map.js";
import { Relation } from "../store/relation.js";
import type { Rows } from "../store/rows.js";
import { valuesOfRow } from "./row-values.js";
import type { Table } from "./table.js";

/** The rows with each column cast to its declared type. Rows that become equal count once. */
export function castRows(table: Table, dictionary: Dictionary, declaredAt: Span | undefined): Rows {
  const { arity, count, data: original } = table.rows;
  let data = original;
  for (const [column, type] of table.columnTypes.entries()) {
    if (type === undefined || type === "any") continue;
    const cast = memoisedCast(type, dictionary);
    let row = 0;
    try {
      for (; row < count; row++) {
        const at = row * arity + column;
        const id = cast(original[at]);
        if (id === original[at]) continue;
        if (data === original) data = original.slice(0, count * arity);
        data[at] = id;
      }
    } catch (cause) {
      if (!(cause instanceof EvaluationFault)) throw cause;
      const fact = formatFact(table.name, valuesOfRow(table.rows, row, dictionary));
      const where = `column ${column + 1} (${table.columnNames[column]})`;
      throw failure(ExitCode.reasoning, "output-cast", `${where} of ${table.name} has a value of the wrong type`, {
        span: declaredAt,
        notes: [`in ${fact}`, cause.message],
        hint: cause.hint ?? "correct the fact, or declare the type that the column really has",
      });
    }
  }
  if (data === original) return table.rows;
  const distinct = new Relation(table.name, arity);
  distinct.insertAll({ arity, count, data });
  return distinct;
}

function memoisedCast(type: ColumnType, dictionary: Dictionary): (id: number) => number {
  const seen = new KeyMap();
  const results: number[] = [];
  return (id: number): number => {
    if (isNullId(id) || (type === "int" && isSmallInteger(id))) return id;
    const number = seen.intern(id);
    if (number === results.length) results.push(dictionary.encode(castToType(dictionary.decode(id), type)));
    return results[number];
  };
}
