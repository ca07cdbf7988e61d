import { counted } from "../core/counts.js";
import { type DecimalValue, powerOfTen, unitsAt } from "../core/decimal.js";
import { formatValue } from "../core/literal.js";
import { isNull, listOf, setOf, type Value } from "../core/value.js";
import { castValue } from "../functions/casts.js";
import { EvaluationFault } from "../functions/definition.js";
import { type Column, type ColumnType, type Digits, digitsOf, unsized, withoutKeyMark } from "./declarations.js";

/** The value in a declared type, alike for reading and for writing. It throws an `EvaluationFault` if there is none. */
export function castToType(value: Value, type: ColumnType): Value {
  if (type === "any" || isNull(value)) return value;
  if (typeof type === "string") {
    const [cast, digits] = [castValue(value, unsized(type)), digitsOf(type)];
    return digits ? withinDigits(cast as DecimalValue, digits) : cast;
  }
  if (type.kind === "struct") return castToModel(value, type.fields);
  if (typeof value !== "object" || (value.kind !== "list" && value.kind !== "set")) {
    throw new EvaluationFault(`cannot cast ${formatValue(value)} to a ${type.kind}`);
  }
  return (type.kind === "list" ? listOf : setOf)(value.items.map((item) => castToType(item, type.element)));
}

function withinDigits(decimal: DecimalValue, { precision, places }: Digits): DecimalValue {
  const limit = powerOfTen(precision);
  if (decimal.scale <= places && unitsAt(decimal, places) < limit && unitsAt(decimal, places) > -limit) return decimal;
  const [problem, hint] =
    decimal.scale > places
      ? [`${counted(places, "digit")} after`, `round it with math:round(X,${places}), or declare more places`]
      : [`${counted(precision - places, "digit")} before`, "declare more digits"];
  throw new EvaluationFault(`${formatValue(decimal)} has more than ${problem} the point`, false, hint);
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
