import { formatValue } from "../../../core/literal.js";
import { kindOf, listOf, type SetValue, type Value } from "../../../core/value.js";
import type { Cell, Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { shown } from "../../wording.js";
import { dataFault } from "../faults.js";
import { hasNullsAt } from "../sql/columns.js";
import { type Pattern, type Property, propertiesOf } from "./pattern.js";
import { hasTime } from "./values.js";

/** A property, and where the facts have its values. */
export interface Field extends Property {
  readonly position: number;
  /** Whether its dates are all stored with a time, so that Cypher can compare them. */
  readonly asTime: boolean;
}

/** It throws if the facts have a value that their property cannot hold. */
export function fieldsOf(target: Target, pattern: Pattern): Field[] {
  const { location } = target;
  const columns = target.columns.map(({ name }) => name);
  return propertiesOf(pattern, columns).map((property, position) => {
    if (property.isKey && hasNullsAt(target, position)) {
      throw dataFault(location, "null-key", `a fact has a null for the key ${property.column} of ${location.inner}`);
    }
    let asTime = false;
    for (const value of tellingValues(target.rows, position, target.dictionary)) {
      asTime ||= hasTime(value);
      if (isStorable(value)) continue;
      const message = `cannot write ${shown(value)} to the property ${property.name} of ${location.inner}`;
      throw dataFault(location, "wrong-type", message, "a property holds a scalar, or a list of scalars of one type");
    }
    return { ...property, position, asTime };
  });
}

function isStorable(value: Value): boolean {
  if (typeof value !== "object" || value.kind === "date") return true;
  if (value.kind !== "list" && value.kind !== "set") return false;
  const isScalar = (item: Value): boolean => typeof item !== "object" || item.kind === "date";
  return value.items.every((item) => isScalar(item) && kindOf(item) === kindOf(value.items[0]));
}

export function* everyRow({ rows }: Target): Generator<number> {
  for (let row = 0; row < rows.count; row++) yield row;
}

/** For each of the facts, the values of the fields, then what `more` gives. */
export function* cellsOfRows(
  target: Target,
  fields: readonly Field[],
  rows: Iterable<number>,
  more: (row: number) => readonly Cell[] = () => [],
): Generator<readonly Cell[]> {
  for (const row of rows) yield [...valuesOf(target, fields, row), ...more(row)];
}

/** Equal for a fact and a graph element exactly if storing the fact would give the element's properties. */
export function keyText(values: Value): string {
  return formatValue(values, () => "null");
}

export function keyAt(target: Target, fields: readonly Field[], row: number): string {
  return keyText(listOf(valuesOf(target, fields, row)));
}

/** One fact for each distinct key. */
export function rowsByKey(target: Target, fields: readonly Field[]): Map<string, number> {
  const rows = new Map<string, number>();
  for (const row of everyRow(target)) rows.set(keyAt(target, fields, row), row);
  return rows;
}

/** For facts of which two are known to have one key. */
export function sharedKey(target: Target, keys: readonly Field[]): Error {
  const lastRows = rowsByKey(target, keys);
  let row = 0;
  while (lastRows.get(keyAt(target, keys, row)) === row) row++;
  const key = valuesOf(target, keys, row).map(shown);
  const message = `several facts for ${target.location.inner} have the key (${key})`;
  return dataFault(
    target.location,
    "ambiguous-key",
    message,
    "derive one fact for each key, or mark more keys with (ID)",
  );
}

/** A set is stored as a list. */
function valuesOf({ rows, dictionary }: Target, fields: readonly Field[], row: number): Value[] {
  return fields.map(({ position }) => {
    const value = dictionary.decode(rows.data[row * rows.arity + position]);
    return kindOf(value) === "set" ? listOf((value as SetValue).items) : value;
  });
}
