import { type DecimalValue, formatDecimal, parseDecimal } from "../core/decimal.js";
import { MAX_NESTING } from "../core/limits.js";
import { fitsInteger, listOf, setOf, structOf, type Value } from "../core/value.js";
import { Decimal, isDecimalObject } from "./decimal-class.js";
import { EvaluationFault } from "./definition.js";
import { checkedDate, checkTextLength, nestedTooDeeply, overflow } from "./results.js";

/** A value as a user's JavaScript function gets it. A null inside a collection is `null`, unless `forNull` differs. */
export function toJavaScript(value: Value, forNull: (label: number) => unknown = () => null): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object") return value;
  const convert = (item: Value): unknown => toJavaScript(item, forNull);
  switch (value.kind) {
    case "null":
      return forNull(value.label);
    case "decimal":
      return new Decimal(formatDecimal(value));
    case "date":
      return new Date(value.ms);
    case "list":
      return value.items.map(convert);
    case "set":
      return new Set(value.items.map(convert));
    case "struct":
      return Object.fromEntries(value.keys.map((key, at) => [key, convert(value.items[at])]));
  }
}

/** The value that a user's JavaScript function returned. */
export function fromJavaScript(result: unknown, depth: number = 0): Value {
  switch (typeof result) {
    case "boolean":
      return result;
    case "string":
      checkTextLength(result.length);
      return result;
    case "bigint":
      if (!fitsInteger(result)) throw overflow(String(result));
      return result;
    case "number":
      if (!Number.isFinite(result)) throw new Unusable(String(result));
      return Number.isSafeInteger(result) ? BigInt(result) : result;
    case "object":
      if (result === null) throw new Unusable("null");
      return fromObject(result, depth);
    default:
      throw new Unusable(result === undefined ? "undefined" : `a ${typeof result}`);
  }
}

function fromObject(result: object, depth: number): Value {
  if (isDecimalObject(result)) return parseDecimal(result.toString()) as DecimalValue;
  if (result instanceof Date) {
    if (Number.isNaN(result.getTime())) throw new Unusable("an invalid Date");
    return checkedDate(result.getTime());
  }
  if (result instanceof Promise) {
    // Left alone, its rejection would end the process before the fault is reported.
    result.catch(() => undefined);
    throw new EvaluationFault("it returned a promise, but a function must be synchronous");
  }
  if (depth >= MAX_NESTING) throw nestedTooDeeply();
  const convert = (item: unknown): Value => fromJavaScript(item, depth + 1);
  if (Array.isArray(result)) return listOf(Array.from(result, convert));
  if (result instanceof Set) return setOf(Array.from(result, convert));
  const prototype = Object.getPrototypeOf(result);
  if (prototype !== null && prototype !== Object.prototype)
    throw new Unusable(`an object of ${result.constructor.name}`);
  return structOf(Object.entries(result).map(([key, item]) => [key, convert(item)]));
}

/** Something of JavaScript's that no fact can hold. */
export class Unusable extends EvaluationFault {
  constructor(readonly what: string) {
    super(`it returned ${what}, which a fact cannot hold`);
  }
}
