import type { Digits } from "../analysis/declarations.js";
import { formatDate } from "../core/dates.js";
import { formatDecimal, padded } from "../core/decimal.js";
import { formatDouble, formatValue, type NullNamer } from "../core/literal.js";
import { isDecimal, isNumeric, type Value } from "../core/value.js";

export const NULL_TEXT: string = "\\N";

/** A value as the text of a cell: a string bare, a null as `\N`, a collection as a program would write it. */
export function cellText(value: Value, nameNull?: NullNamer): string {
  switch (typeof value) {
    case "string":
      return value;
    case "boolean":
    case "bigint":
      return String(value);
    case "number":
      return formatDouble(value);
  }
  if (value.kind === "decimal") return formatDecimal(value);
  if (value.kind === "date") return formatDate(value);
  return value.kind === "null" ? NULL_TEXT : formatValue(value, nameNull);
}

/** The value as it is written in a column with these digits: 1.1 in a `decimal(9,2)` is 1.10. */
export function withPlaces(value: Value, digits: Digits | undefined): Value {
  return digits && isDecimal(value) && value.scale < digits.places ? padded(value, digits.places) : value;
}

/** Whether a spreadsheet would run the text, once the apostrophes that guard it are gone. */
export function isFormula(text: string): boolean {
  const start = /^'*[\t\r]*([=+\-@])/.exec(text);
  return start !== null && (start[1] === "=" || /\||\p{L}[\d._]{0,8} ?\(/u.test(text));
}

export interface CsvStyle {
  readonly delimiter: string;
  /** `minimal` quotes only the cells that need it. */
  readonly quoteMode?: "all" | "minimal" | "non_numeric" | "none";
  readonly nullString?: string;
  readonly escapeFormulas?: boolean;
}

/** A value as one field of a CSV or TSV row, quoted where it has to be. */
export function csvCell(value: Value, style: CsvStyle, nameNull?: NullNamer): string {
  const { delimiter, quoteMode = "minimal", nullString = NULL_TEXT, escapeFormulas = true } = style;
  if (typeof value === "object" && value.kind === "null") return nullString;
  let text = cellText(value, nameNull);
  if (escapeFormulas && typeof value === "string" && isFormula(text)) text = `'${text}`;
  if (quoteMode === "none") return text;
  const quoted =
    quoteMode === "all" ||
    (quoteMode === "non_numeric" && !isNumeric(value)) ||
    text.includes(delimiter) ||
    /["\r\n]|^[ \ufeff]| $/.test(text) ||
    text === nullString ||
    text === NULL_TEXT;
  return quoted ? inQuotes(text) : text;
}

function inQuotes(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** Joins fields into a row, without its line end. */
export function csvRow(fields: readonly string[], delimiter: string): string {
  // A reader takes an empty line for a blank row.
  const row = fields.join(delimiter);
  return fields.every((field) => field === "") ? `""${row}` : row;
}

/** A value as JSON, with every digit of an integer. A null is `null`, or with `nameNull` its name as a string. */
export function jsonCell(value: Value, nameNull?: NullNamer): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value.kind === "decimal") return cellText(value);
  if (value.kind === "date") return `"${formatDate(value)}"`;
  if (value.kind === "null") return nameNull ? JSON.stringify(nameNull(value.label)) : "null";
  const items = value.items.map((item) => jsonCell(item, nameNull));
  if (value.kind !== "struct") return `[${items}]`;
  return `{${value.keys.map((key, at) => `${JSON.stringify(key)}:${items[at]}`)}}`;
}
