import type { BinaryOperator } from "./ast.js";

/** How tightly each operator binds. All group to the left. */
export const PRECEDENCE: Readonly<Record<BinaryOperator, number>> = {
  "||": 1,
  "&&": 2,
  "<": 3,
  "<=": 3,
  ">": 3,
  ">=": 3,
  "==": 3,
  "!=": 3,
  in: 3,
  "!in": 3,
  "+": 4,
  "-": 4,
  "|": 4,
  "&": 4,
  "*": 5,
  "/": 5,
};

export function binaryOperatorOf(text: string): BinaryOperator {
  return text === "<>" ? "!=" : (text as BinaryOperator);
}
