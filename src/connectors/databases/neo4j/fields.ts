// The facts of a target as the properties of nodes and relationships.
import { castToType } from "../../../analysis/column-cast.js";
import { formatDecimal } from "../../../core/decimal.js";
import { isComposite, isDecimal, isNull, kindOf, listOf, type Value } from "../../../core/value.js";
import { EvaluationFault } from "../../../functions/definition.js";
import type { Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { shown } from "../../wording.js";
import { dataFault } from "../faults.js";
import { anyNull, keyText } from "../key-text.js";
import { hasNullsAt } from "../sql/columns.js";
import { type Pattern, type Property, propertiesOf } from "./pattern.js";
import { fromDriver, hasTime } from "./values.js";

/** A property, and where the facts have its values. */
export interface Field extends Property {
  readonly position: number;
  /** Whether its dates are all stored with a time, so that Cypher can compare them. */
  readonly asTime: boolean;
}

export function fieldsOf(target: Target, pattern: Pattern): Field[] {
  const { location } = target;
  const columns = target.columns.map(({ name }) => name);
  return propertiesOf(pattern, columns).map((property, position) => {
    if (property.isKey && hasNullsAt(target, position)) {
      throw dataFault(location, "null-key", `a fact has a null for the key ${property.column} of ${location.inner}`);
    }
    let asTime = false;
    for (const value of tellingValues(target.rows, position, target.dictionary)) asTime ||= hasTime(value);
    return { ...property, position, asTime };
  });
}

export function* everyRow({ rows }: Target): Generator<number> {
  for (let row = 0; row < rows.count; row++) yield row;
}

/** What a fact gives the fields. It throws if a property cannot hold its value. */
export function cellsAt(target: Target, fields: readonly Field[], row: number): Value[] {
  return fields.map((field) => {
    const value = valueAt(target, field, row);
    if (isStorable(value)) return value;
    const message = `cannot write ${shown(value)} to the property ${field.name} of ${target.location.inner}`;
    throw dataFault(
      target.location,
      "wrong-type",
      message,
      "a property holds a scalar, or a list of scalars of one type",
    );
  });
}

/** Equal to `storedKey` of a graph element exactly if the fact and the element's properties read the same. */
export function keyAt(target: Target, fields: readonly Field[], row: number): string {
  return keyText(asStored(listOf(fields.map((field) => valueAt(target, field, row)))));
}

/** `properties` has one for each field, as the driver gives it. Undefined if they cannot be read. */
export function storedKey(
  { columns }: Target,
  fields: readonly Field[],
  properties: readonly unknown[],
): string | undefined {
  const values: Value[] = [];
  for (const [at, { position }] of fields.entries()) {
    const value = fromDriver(properties[at], anyNull);
    if (value === undefined) return undefined;
    const { type, isDeclared } = columns[position];
    try {
      values.push(isDeclared ? castToType(value, type) : value);
    } catch (cause) {
      if (cause instanceof EvaluationFault) return undefined;
      throw cause;
    }
  }
  return keyText(asStored(listOf(values)));
}

/** The facts for each distinct key. */
export function rowsByKey(target: Target, fields: readonly Field[]): Map<string, number[]> {
  const rows = new Map<string, number[]>();
  for (const row of everyRow(target)) {
    const key = keyAt(target, fields, row);
    if (!rows.get(key)?.push(row)) rows.set(key, [row]);
  }
  return rows;
}

export function sharedKey(target: Target, keys: readonly Field[], row: number): Error {
  const key = keys.map((field) => shown(valueAt(target, field, row)));
  const message = `several facts for ${target.location.inner} have the key (${key})`;
  const hint = "derive one fact for each key, or mark more keys with (ID)";
  return dataFault(target.location, "ambiguous-key", message, hint);
}

function valueAt({ rows, dictionary }: Target, { position }: Field, row: number): Value {
  return dictionary.decode(rows.data[row * rows.arity + position]);
}

function isStorable(value: Value): boolean {
  if (!isComposite(value)) return true;
  const isScalar = (item: Value): boolean => !isComposite(item) && !isNull(item);
  return (
    value.kind !== "struct" && value.items.every((item) => isScalar(item) && kindOf(item) === kindOf(value.items[0]))
  );
}

/** A set is stored as a list, and a decimal as text. */
function asStored(value: Value): Value {
  if (isDecimal(value)) return formatDecimal(value);
  return isComposite(value) && value.kind !== "struct" ? listOf(value.items.map(asStored)) : value;
}
