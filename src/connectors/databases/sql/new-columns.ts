// Chooses the column types of a new table.
import { DAY_MS } from "../../../core/dates.js";
import { formatDecimal } from "../../../core/decimal.js";
import { isDecimal, kindOf, type Value } from "../../../core/value.js";
import type { Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import type { DecimalType, Dialect, NewType } from "./dialect.js";

export function newTypeOf(target: Target, position: number): NewType | DecimalType {
  const { type, digits } = target.columns[position];
  if (typeof type === "object") return "json";
  if (digits) return { whole: digits.precision - digits.places, places: digits.places, isDeclared: true };
  if (type === "decimal") return decimalTypeOf(target, position);
  if (type !== "any" && type !== "date") return type;
  const found = new Set<NewType | "decimal">();
  let hasWideIntegers = false;
  for (const value of tellingValues(target.rows, position, target.dictionary)) {
    found.add(typeOfValue(value));
    hasWideIntegers ||= typeof value === "bigint" && !Number.isSafeInteger(Number(value));
  }
  if (found.has("timestamp")) found.delete("day");
  if (found.has("decimal")) found.delete("int");
  const [first] = found;
  if (found.size === 0) return type === "date" ? "timestamp" : "mixed";
  if (found.size === 1) return first === "decimal" ? decimalTypeOf(target, position) : first;
  if (found.has("json")) return "json";
  return found.size === 2 && found.has("int") && found.has("double") && !hasWideIntegers ? "numbers" : "mixed";
}

export function typeText(dialect: Dialect, type: NewType | DecimalType): string {
  return typeof type === "string" ? dialect.typeNames[type] : dialect.decimalType(type);
}

function decimalTypeOf({ rows, dictionary }: Target, position: number): DecimalType {
  let [whole, places] = [0, 0];
  for (const value of tellingValues(rows, position, dictionary)) {
    if (!isDecimal(value)) continue;
    whole = Math.max(whole, formatDecimal(value).replace("-", "").split(".")[0].length);
    places = Math.max(places, value.scale);
  }
  return { whole, places, isDeclared: false };
}

function typeOfValue(value: Value): NewType | "decimal" {
  const kind = kindOf(value);
  if (typeof value !== "object" || isDecimal(value)) return kind === "integer" ? "int" : (kind as NewType | "decimal");
  return value.kind !== "date" ? "json" : value.ms % DAY_MS === 0 ? "day" : "timestamp";
}
