import { formatDate } from "./dates.js";
import { formatDecimal } from "./decimal.js";
import { isDecimal, type Value } from "./value.js";

export type NullNamer = (label: number) => string;

const nameByLabel: NullNamer = (label) => `z${label + 1}`;

/** A value as a program would write it. */
export function formatValue(value: Value, nameNull: NullNamer = nameByLabel): string {
  switch (typeof value) {
    case "boolean":
      return value ? "#T" : "#F";
    case "bigint":
      return value.toString();
    case "number":
      return formatDouble(value);
    case "string":
      return `"${value.replaceAll('"', '""')}"`;
  }
  if (value.kind === "decimal") return `${formatDecimal(value)}m`;
  if (value.kind === "date") return formatDate(value);
  if (value.kind === "null") return nameNull(value.label);
  const items = value.items.map((item) => formatValue(item, nameNull));
  if (value.kind === "struct") return `struct(${value.keys.map((key, at) => `${formatValue(key)},${items[at]}`)})`;
  return value.kind === "list" ? `[${items}]` : `{${items}}`;
}

/** A parameter's value where it stands inside a string. */
export function parameterText(value: Value): string {
  if (typeof value === "string") return value;
  return isDecimal(value) ? formatDecimal(value) : formatValue(value);
}

export function formatDouble(value: number): string {
  const text = String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** A fact without its final full stop. */
export function formatFact(predicate: string, values: readonly Value[], nameNull?: NullNamer): string {
  return values.length === 0 ? predicate : `${predicate}(${values.map((value) => formatValue(value, nameNull))})`;
}
