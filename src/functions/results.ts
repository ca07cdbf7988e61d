import { fitsDate } from "../core/dates.js";
import { type DecimalValue, fitsDecimal, MAX_DECIMAL_DIGITS } from "../core/decimal.js";
import { MAX_NESTING, MAX_TEXT_LENGTH } from "../core/limits.js";
import { formatValue } from "../core/literal.js";
import { type DateValue, dateOf, isComposite, kindOf, type Value } from "../core/value.js";
import { EvaluationFault } from "./definition.js";

const SHOWN_LENGTH = 60;

/** A value for a message, cut short if it is long. */
export function show(value: Value): string {
  const text = formatValue(typeof value === "string" ? value.slice(0, SHOWN_LENGTH) : value);
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
}

/** `the string "a"`, for a message about a wrong type. */
export function describe(value: Value): string {
  return `the ${kindOf(value)} ${show(value)}`;
}

export function overflow(computation: string): EvaluationFault {
  return new EvaluationFault(`integer overflow: ${computation} does not fit in 64 bits`);
}

export function decimalOverflow(computation: string): EvaluationFault {
  const message = `decimal overflow: ${computation} needs more than ${MAX_DECIMAL_DIGITS} digits`;
  return new EvaluationFault(message, false, "round the values with math:round first, or compute with as_double");
}

export function checkedDecimal(result: DecimalValue, computation: string): DecimalValue {
  if (!fitsDecimal(result)) throw decimalOverflow(computation);
  return result;
}

export function notFinite(computation: string, result: number): EvaluationFault {
  const cause = Number.isNaN(result) ? "" : "overflow: ";
  return new EvaluationFault(`${cause}${computation} is not a finite number`);
}

/** Call it before building the string, which may be too long for JavaScript to build. */
export function checkTextLength(length: number): void {
  if (length > MAX_TEXT_LENGTH) {
    throw new EvaluationFault(`a string would be longer than the limit of ${MAX_TEXT_LENGTH >> 20} MB`, true);
  }
}

export function joinTexts(texts: readonly string[], separator: string): string {
  checkTextLength(texts.reduce((length, text) => length + text.length + separator.length, -separator.length));
  return texts.join(separator);
}

export function checkedDate(ms: number): DateValue {
  if (fitsDate(ms)) return dateOf(ms);
  throw new EvaluationFault("a date would fall outside the years 0 to 9999");
}

export function nestedTooDeeply(): EvaluationFault {
  return new EvaluationFault(`a collection would be nested deeper than the limit of ${MAX_NESTING} levels`, true);
}

/** Gives back a value that is about to become an element of a collection, if the nesting limit allows that. */
export function asElement(value: Value): Value {
  if (depthOf(value) >= MAX_NESTING) throw nestedTooDeeply();
  return value;
}

// Values share their parts, so without this a walk could take exponential time.
const depths = new WeakMap<object, number>();

function depthOf(value: Value): number {
  if (!isComposite(value)) return 0;
  let depth = depths.get(value);
  if (depth === undefined) {
    depth = 1 + value.items.reduce((deepest: number, item) => Math.max(deepest, depthOf(item)), 0);
    if (depth > 1) depths.set(value, depth);
  }
  return depth;
}
