import { type DecimalValue, fitsDecimal } from "../core/decimal.js";
import {
  compareNumbers,
  compareValues,
  doubleOf,
  fitsInteger,
  isDecimal,
  isNull,
  isNumeric,
  kindOf,
  type Value,
} from "../core/value.js";
import type { BinaryOperator, UnaryOperator } from "../syntax/ast.js";
import { toText } from "./casts.js";
import {
  areEqual,
  collectionLike,
  hasElement,
  intersectionOf,
  isCollection,
  unionOf,
  withElement,
} from "./collections.js";
import { addDecimals, asDecimal, divideDecimals, multiplyDecimals, negateDecimal } from "./decimal-arithmetic.js";
import { EvaluationFault } from "./definition.js";
import { hintForArithmetic, hintForOrder } from "./operand-hints.js";
import { asElement, checkTextLength, decimalOverflow, describe, notFinite, overflow, show } from "./results.js";

type NumericOperator = "+" | "-" | "*" | "/";

export function applyUnary(operator: UnaryOperator, value: Value): Value {
  if (operator === "!") {
    if (typeof value === "boolean") return !value;
    throw new EvaluationFault(`! needs a boolean, but got ${describe(value)}`);
  }
  if (typeof value === "number") return 0 - value;
  if (isDecimal(value)) return negateDecimal(value);
  if (typeof value !== "bigint") throw new EvaluationFault(`- needs a number, but got ${describe(value)}`);
  if (!fitsInteger(-value)) throw overflow(`-(${value})`);
  return -value;
}

/** `&&` and `||` are missing because they evaluate only the operands that they need. */
export function applyBinary(operator: Exclude<BinaryOperator, "&&" | "||">, left: Value, right: Value): Value {
  switch (operator) {
    case "+":
      return typeof left === "string" || typeof right === "string"
        ? concatenate(toText(left), toText(right))
        : calculate(operator, left, right);
    case "-":
    case "*":
    case "/":
      return calculate(operator, left, right);
    case "|":
      return unite(left, right);
    case "&":
      if (isCollection(left) && isCollection(right)) return intersectionOf(left, right);
      throw wrongOperands(operator, "two lists or sets", left, right);
    case "==":
      return areEqual(left, right);
    case "!=":
      return !areEqual(left, right);
    case "<":
      return !isNull(left) && !isNull(right) && orderValues(left, right) < 0;
    case "<=":
      return !isNull(left) && !isNull(right) && orderValues(left, right) <= 0;
    case ">":
      return !isNull(left) && !isNull(right) && orderValues(left, right) > 0;
    case ">=":
      return !isNull(left) && !isNull(right) && orderValues(left, right) >= 0;
    case "in":
      return isMember(operator, left, right);
    case "!in":
      return !isMember(operator, left, right);
  }
}

/** The order of `<`. Numbers compare by value; other values only with their own type. */
export function orderValues(a: Value, b: Value): number {
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (kindOf(a) !== kindOf(b)) {
    throw new EvaluationFault(`cannot compare ${describe(a)} with ${describe(b)}`, false, hintForOrder(a, b));
  }
  return compareValues(a, b);
}

function wrongOperands(operator: string, wanted: string, left: Value, right: Value, hint?: string): EvaluationFault {
  return new EvaluationFault(
    `${operator} needs ${wanted}, but got ${describe(left)} and ${describe(right)}`,
    false,
    hint,
  );
}

function concatenate(left: string, right: string): string {
  checkTextLength(left.length + right.length);
  return left + right;
}

function calculate(operator: NumericOperator, left: Value, right: Value): Value {
  if (!isNumeric(left) || !isNumeric(right))
    throw wrongOperands(operator, "numbers", left, right, hintForArithmetic(operator, left, right));
  if (operator === "/" && doubleOf(right) === 0) {
    throw new EvaluationFault(`division by zero in ${show(left)} / ${show(right)}`);
  }
  if (typeof left === "bigint" && typeof right === "bigint") {
    const result = onIntegers(operator, left, right);
    if (!fitsInteger(result)) throw overflow(`${left} ${operator} ${right}`);
    return result;
  }
  if (typeof left !== "number" && typeof right !== "number") {
    const result = onDecimals(operator, asDecimal(left), asDecimal(right));
    if (!fitsDecimal(result)) throw decimalOverflow(`${show(left)} ${operator} ${show(right)}`);
    return result;
  }
  const result = onDoubles(operator, doubleOf(left), doubleOf(right));
  if (!Number.isFinite(result)) throw notFinite(`${show(left)} ${operator} ${show(right)}`, result);
  // Adding zero turns -0 into 0.
  return result + 0;
}

function onIntegers(operator: NumericOperator, a: bigint, b: bigint): bigint {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  return operator === "*" ? a * b : a / b;
}

function onDecimals(operator: NumericOperator, a: DecimalValue, b: DecimalValue): DecimalValue {
  if (operator === "+") return addDecimals(a, b);
  if (operator === "-") return addDecimals(a, negateDecimal(b));
  return operator === "*" ? multiplyDecimals(a, b) : divideDecimals(a, b);
}

function onDoubles(operator: NumericOperator, a: number, b: number): number {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  return operator === "*" ? a * b : a / b;
}

function unite(left: Value, right: Value): Value {
  if (isCollection(left)) return isCollection(right) ? unionOf(left, right) : withElement(left, right);
  if (isCollection(right)) return collectionLike(right, [asElement(left), ...right.items]);
  throw wrongOperands("|", "a list or set", left, right);
}

function isMember(operator: string, element: Value, collection: Value): boolean {
  if (isCollection(collection)) return hasElement(collection, element);
  if (isNull(collection)) return false;
  throw new EvaluationFault(`${operator} needs a list or set on its right, but got ${describe(collection)}`);
}
