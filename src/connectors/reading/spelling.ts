import { parseDate } from "../../core/dates.js";
import { fitsInteger } from "../../core/value.js";
import { FIRST_INTERNED, NONE } from "../../store/ids.js";
import { NULL_TEXT } from "../cells.js";

/** What a cell's text spells. `wide` is an integer that no double holds exactly; `empty` fits any type. */
export type Spelling = "int" | "wide" | "double" | "boolean" | "date" | "text" | "empty";

/** The types that a rule can match against each other. */
export type Family = "number" | "boolean" | "date" | "text";

const INTEGER = /^-?(?:0|[1-9]\d*)$/;
const DOUBLE = /^-?(?:(?:0|[1-9]\d*)(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const BOOLEAN = /^(?:true|false|#T|#F)$/i;
const DATE_IN_EVERY_MONTH = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/;
const COMMA_DECIMAL = /^[+-]?(?:\d+|[1-9]\d{0,2}(?:[. \u00a0\u202f']\d{3})+)(?:,\d+(?:[eE][+-]?\d+)?)?$/;
const POINT_DECIMAL = /^[+-]?[1-9]\d{0,2}(?:[, \u00a0\u202f']\d{3})+(?:\.\d+)?$/;
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const SAFE_DIGITS = 15;
const MINUS = 45;
const ZERO = 48;
const NINE = 57;

/** The id of a small integer that is written as it would print, or else `NONE`. */
export function smallInteger(text: string): number {
  const length = text.length;
  const start = length > 1 && text.charCodeAt(0) === MINUS ? 1 : 0;
  if (length === 0 || length > 10 || (length > 1 && text.charCodeAt(start) === ZERO)) return NONE;
  let value = 0;
  for (let at = start; at < length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return NONE;
    value = value * 10 + digit;
  }
  if (value >= FIRST_INTERNED) return NONE;
  return (start === 0 ? value : -value) | 0;
}

export function spellingOf(text: string): Spelling {
  if (text === "" || text === NULL_TEXT) return "empty";
  if (text.charCodeAt(0) > NINE || text[0] === "#") return text.length <= 5 && BOOLEAN.test(text) ? "boolean" : "text";
  if (INTEGER.test(text)) return text.length <= SAFE_DIGITS ? "int" : longIntegerSpelling(text);
  if (DOUBLE.test(text)) return Number.isFinite(Number(text)) ? "double" : "text";
  return DATE_IN_EVERY_MONTH.test(text) || parseDate(text) ? "date" : "text";
}

function longIntegerSpelling(text: string): Spelling {
  if (text.length > 20) return "text";
  const integer = BigInt(text);
  if (!fitsInteger(integer)) return "text";
  return BigInt(Number(integer)) === integer ? "int" : "wide";
}

export function familyOf(spelling: Exclude<Spelling, "empty">): Family {
  return spelling === "int" || spelling === "wide" || spelling === "double" ? "number" : spelling;
}

/** `1.234,5` as `1234.5`, or undefined if the text is no number in that style. */
export function fromCommaDecimal(text: string): string | undefined {
  return COMMA_DECIMAL.test(text) ? text.replace(/[. \u00a0\u202f']/g, "").replace(",", ".") : undefined;
}

/** `1,234.5` as `1234.5`, or undefined if the text is no number with its thousands marked. */
export function fromGroupedThousands(text: string): string | undefined {
  return POINT_DECIMAL.test(text) ? text.replace(/[, \u00a0\u202f']/g, "") : undefined;
}

/** Takes a mark out of the numbers whose digits it groups, in threes or as in India. A space is any space. */
export function thousandsRemover(mark: string): (text: string) => string {
  const marks = { " ": "[ \\u00a0\\u2009\\u202f]", "'": "['\\u2019]" }[mark] ?? `[${mark}]`;
  const fraction = `(?!${marks})[.,]\\d+`;
  const grouped = new RegExp(
    `^[+-]?[1-9](?:\\d{0,2}(?:${marks}\\d{3})+|\\d?(?:${marks}\\d\\d)+${marks}\\d{3})(?:${fraction})?$`,
  );
  const every = new RegExp(marks, "g");
  return (text) => (grouped.test(text) ? text.replace(every, "") : text);
}

/** The mark in a number such as `1.234` or `1,234`, which could be a fraction or a thousand. */
export function doubtfulMark(text: string): string | undefined {
  const mark = text[text.length - 4];
  return (mark === "." || mark === ",") && ONE_GROUP.test(text) ? mark : undefined;
}
