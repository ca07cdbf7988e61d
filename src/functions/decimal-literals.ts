// Beside a decimal, a double literal is the decimal that it spells, so that `Net * 1.22` is exact.
import type { DecimalValue } from "../core/decimal.js";
import { isDecimal, type Value } from "../core/value.js";

/** An operand as the program has it. A double literal carries the decimal that it spells. */
interface Operand {
  readonly kind: string;
  readonly decimal?: DecimalValue;
}

/** Wraps an operator or function, for one place in a program where it is applied to `operands`. */
export function withDecimalLiterals<Result>(
  operands: readonly Operand[],
  operation: (args: readonly Value[]) => Result,
): (args: readonly Value[]) => Result {
  if (!operands.some((operand) => operand.decimal)) return operation;
  return (args) => operation(args.some(isDecimal) ? args.map((arg, at) => operands[at].decimal ?? arg) : args);
}
