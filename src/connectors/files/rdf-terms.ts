import type { Literal } from "n3";
import { DAY_MS, formatDate } from "../../core/dates.js";
import { parseDecimal } from "../../core/decimal.js";
import { formatDouble } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import { castValue } from "../../functions/casts.js";
import { EvaluationFault } from "../../functions/definition.js";
import { cellText } from "../cells.js";
import { dateReadings } from "../reading/date-spelling.js";

const XSD = "http://www.w3.org/2001/XMLSchema#";
const INTEGER_TYPE = /^(?:integer|long|int|short|byte|unsigned\w+|\w+Integer)$/;
const IRI_CHARACTERS = /^[^\p{Cc} <>"{}|^`\\]+$/u;
const SCHEME = /^[A-Za-z][A-Za-z\d+.-]*:./;
/** A literal with a language or with a type that values do not have, as it is held in a string. */
const MARKED_LITERAL = /^"(.*)"(@[a-z]+(?:-{1,2}[a-z\d]+)*|\^\^<[a-z][a-z\d+.-]*:[^\p{Cc} <>"{}|^`\\]+>)$/su;

/** A literal of a type that values have becomes that value. Any other keeps its quotes and its language or type. */
export function literalValue({ value, language, datatype }: Literal, isExact: boolean): Value {
  if (language !== "") return `"${value}"@${language}`;
  const type = datatype.value.startsWith(XSD) ? datatype.value.slice(XSD.length) : "";
  const exact = isExact && (type === "decimal" || INTEGER_TYPE.test(type)) ? parseDecimal(value) : undefined;
  return exact ?? typedValue(value, type) ?? `"${value}"^^<${datatype.value}>`;
}

/** How N-Triples spells a literal, if a target would spell its value otherwise. */
export function unusualSpelling({ value: text, language, datatype }: Literal, value: Value): string | undefined {
  if (language !== "") return undefined;
  const isPlain = datatype.value === `${XSD}string`;
  if (isPlain && text[0] !== '"' && !isAbsoluteIri(text)) return undefined;
  const spelling = JSON.stringify(text) + (isPlain ? "" : `^^<${datatype.value}>`);
  return spelling === objectText(value) ? undefined : spelling;
}

function typedValue(text: string, type: string): Value | undefined {
  if (type === "string") return text;
  if (type === "date" || type === "dateTime") return dateReadings(text).dayFirst;
  try {
    if (type === "boolean") return castValue(text, type);
    if (type === "double" || type === "float" || type === "decimal") return castValue(text, "double");
    return INTEGER_TYPE.test(type) ? castValue(text, "int") : undefined;
  } catch (cause) {
    if (cause instanceof EvaluationFault) return undefined;
    throw cause;
  }
}

export function isAbsoluteIri(text: string): boolean {
  return SCHEME.test(text) && IRI_CHARACTERS.test(text);
}

/** A string as an IRI, which may be a relative one. Undefined if it has a character that no IRI has. */
export function iriText(value: Value): string | undefined {
  return typeof value === "string" && IRI_CHARACTERS.test(value) ? `<${value}>` : undefined;
}

/** A value other than a null as the object of a triple: a string is an IRI if it looks like an absolute one. */
export function objectText(value: Value): string {
  switch (typeof value) {
    case "boolean":
      return typed(String(value), "boolean");
    case "bigint":
      return typed(String(value), "integer");
    case "number":
      return typed(formatDouble(value), "double");
    case "string": {
      if (isAbsoluteIri(value)) return `<${value}>`;
      const [, text = value, mark = ""] = MARKED_LITERAL.exec(value) ?? [];
      return JSON.stringify(text) + mark;
    }
  }
  if (value.kind === "decimal") return typed(cellText(value), "decimal");
  if (value.kind !== "date") return JSON.stringify(cellText(value));
  return typed(formatDate(value).replace(" ", "T"), value.ms % DAY_MS === 0 ? "date" : "dateTime");
}

function typed(text: string, type: string): string {
  return `"${text}"^^<${XSD}${type}>`;
}
