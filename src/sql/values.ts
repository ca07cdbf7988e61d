import * as duck from "@duckdb/node-api";
import { cellText, jsonCell } from "../connectors/cells.js";
import { commonType, storable, storedValue } from "../connectors/files/parquet-values.js";
import { decimalOf } from "../core/decimal.js";
import { compareNumbers, doubleOf, isComposite, isNull, isNumeric, listOf, type Value } from "../core/value.js";
import { withSameFields } from "./structs.js";

/** Some values under one SQL type. */
export interface SqlValues {
  readonly type: duck.DuckDBType;
  readonly values: readonly duck.DuckDBValue[];
  /** Whether they have no type in common, and so became text. */
  readonly isMixed: boolean;
}

/** Beside decimals, integers become decimals, and beside doubles both become doubles where that loses no digit. Beside lists, sets become lists. */
export function toSqlValues(given: readonly Value[]): SqlValues {
  return (
    inCommonType(given) ?? {
      type: duck.VARCHAR,
      values: given.map((value) => storedValue(value, duck.VARCHAR)),
      isMixed: true,
    }
  );
}

/** The same for a query that takes values apart with `->>`. Structs whose keys differ become JSON. */
export function toSqlJson(given: readonly Value[]): SqlValues {
  if (!given.some(isComposite)) return toSqlValues(given);
  return inCommonType(given) ?? { type: duck.VARCHAR, values: given.map((value) => jsonCell(value)), isMixed: false };
}

/** The same for a query that takes structs apart with `.`. They keep their fields although their keys differ. */
export function toSqlStructs(given: readonly Value[]): SqlValues {
  return inCommonType(given) ?? toSqlValues(withSameFields(given, alike) ?? given);
}

/** The values of one field, made so that they have a type in common. */
function alike(values: readonly Value[]): readonly Value[] {
  const found = values.some(isComposite)
    ? withSameFields(values, alike)
    : [values, values.map(integersAsDecimals), values.map(numbersAsDoubles)].find(commonType);
  return (
    found ?? values.map((value) => (isNull(value) ? value : isComposite(value) ? jsonCell(value) : cellText(value)))
  );
}

function inCommonType(given: readonly Value[]): SqlValues | undefined {
  for (const convert of [(value: Value): Value => value, setsAsLists, integersAsDecimals, numbersAsDoubles]) {
    const values = given.map(convert);
    const common = commonType(values);
    if (!common) continue;
    const type = storable(common);
    return { type, values: values.map((value) => storedValue(value, type)), isMixed: false };
  }
  return undefined;
}

function setsAsLists(value: Value): Value {
  return withItems(value, setsAsLists);
}

function integersAsDecimals(value: Value): Value {
  return typeof value === "bigint" ? decimalOf(value) : withItems(value, integersAsDecimals);
}

function numbersAsDoubles(value: Value): Value {
  if (!isNumeric(value)) return withItems(value, numbersAsDoubles);
  return compareNumbers(doubleOf(value), value) === 0 ? doubleOf(value) : value;
}

function withItems(value: Value, convert: (item: Value) => Value): Value {
  if (typeof value !== "object" || !("items" in value)) return value;
  const items = value.items.map(convert);
  return value.kind === "struct" ? { ...value, items } : listOf(items);
}

/** A small integer is an INTEGER, as it would be in the query's text, and an empty list fits any list. */
export function toSqlParameter(value: Value): { readonly type: duck.DuckDBType; readonly value: duck.DuckDBValue } {
  if (typeof value === "bigint" && BigInt.asIntN(32, value) === value)
    return { type: duck.INTEGER, value: Number(value) };
  if (isEmptyCollection(value)) return { type: duck.LIST(duck.SQLNULL), value: duck.listValue([]) };
  const { type, values } = toSqlValues([value]);
  return { type, value: values[0] };
}

export function isEmptyCollection(value: Value): boolean {
  return typeof value === "object" && (value.kind === "list" || value.kind === "set") && value.items.length === 0;
}
