// The types of the results of operators, and the parts from which entries build theirs. Arguments are never nulls here.
import * as types from "../core/types.js";
import { BOOLEAN, COLLECTION, DECIMAL, DOUBLE, INTEGER, NOTHING, NUMBER, STRING, type Type } from "../core/types.js";
import type { BinaryOperator, UnaryOperator } from "../syntax/ast.js";

function when(condition: boolean, type: Type): Type {
  return condition ? type : NOTHING;
}

/** Two integers give an integer. A double wins over the other kinds of number, and a decimal over an integer. */
export function arithmeticType([a, b]: readonly Type[]): Type {
  const wins = (kind: Type, over: Type): Type =>
    when((types.mayBe(a, kind) && types.mayBe(b, over)) || (types.mayBe(b, kind) && types.mayBe(a, over)), kind);
  return wins(INTEGER, INTEGER) | wins(DECIMAL, INTEGER | DECIMAL) | wins(DOUBLE, NUMBER);
}

/** A number of the same kind as the first argument. */
export function sameNumber([type]: readonly Type[]): Type {
  return type & NUMBER;
}

/** A mean is a double, but that of decimals is a decimal. */
export function meanType([type]: readonly Type[]): Type {
  return when(types.mayBe(type, INTEGER | DOUBLE), DOUBLE) | (type & DECIMAL);
}

/** A list or set like the first argument, with some of its elements. */
export function sameCollection([type]: readonly Type[]): Type {
  return types.restricted(type, COLLECTION);
}

/** A list or set like `model`, with its elements and these. */
export function extended(model: Type, elements: Type): Type {
  return types.restricted(model, COLLECTION) | types.collectionOf(model & COLLECTION, elements);
}

export function unaryType(operator: UnaryOperator, operand: Type): Type {
  return operand & (operator === "!" ? BOOLEAN : NUMBER);
}

export function binaryType(operator: BinaryOperator, args: readonly Type[]): Type {
  const [a, b] = args;
  switch (operator) {
    case "+":
      return arithmeticType(args) | ((a | b) & STRING);
    case "-":
    case "*":
    case "/":
      return arithmeticType(args);
    case "|":
      return (
        extended(a, types.flattened(b)) |
        when(!types.isAlways(a, COLLECTION), extended(b, types.restricted(a, ~COLLECTION)))
      );
    case "&":
      return sameCollection(args);
    default:
      return BOOLEAN;
  }
}
