import { counted } from "../core/counts.js";
import { formatValue } from "../core/literal.js";
import { isNull, listOf, setOf, type Value } from "../core/value.js";
import { castValue } from "../functions/casts.js";
import { EvaluationFault } from "../functions/definition.js";
import { type Column, type ColumnType, withoutKeyMark } from "./declarations.js";

/** The value in a declared type, alike for reading and for writing. It throws an `EvaluationFault` if there is none. */
export function castToType(value: Value, type: ColumnType): Value {
  if (type === "any" || isNull(value)) return value;
  if (typeof type === "string") return castValue(value, type);
  if (type.kind === "struct") return castToModel(value, type.fields);
  if (typeof value !== "object" || (value.kind !== "list" && value.kind !== "set")) {
    throw new EvaluationFault(`cannot cast ${formatValue(value)} to a ${type.kind}`);
  }
  return (type.kind === "list" ? listOf : setOf)(value.items.map((item) => castToType(item, type.element)));
}

/** A fact of another model is a struct or a list of its columns. A single value, such as its key, stands for it. */
function castToModel(value: Value, fields: readonly Column[]): Value {
  if (typeof value !== "object" || !("items" in value)) return value;
  if (value.kind === "struct") {
    const typeOf = (key: string): ColumnType =>
      fields.find(({ name }) => name === key || withoutKeyMark(name) === key)?.type ?? "any";
    return { ...value, items: value.items.map((item, at) => castToType(item, typeOf(value.keys[at]))) };
  }
  if (value.kind === "set" || value.items.length !== fields.length) {
    throw new EvaluationFault(
      `${formatValue(value)} is no list of the ${counted(fields.length, "column")} of its model`,
    );
  }
  return listOf(value.items.map((item, at) => castToType(item, fields[at].type)));
}
