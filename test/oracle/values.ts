import type { Aggregate, Condition, Expression, Term } from "./program.js";
import { isVariable } from "./program.js";

export type Binding = Record<Term, Term>;

const isNumber = (value: Term) => !Number.isNaN(Number(value));
const isDouble = (value: Term) => value.includes(".");

/** Exact for the generators' numbers: integers and halves far below 2^53. */
export function compute(expression: Expression, binding: Binding): Term {
  if (typeof expression === "string") return isVariable(expression) ? binding[expression] : expression;
  const [left, right] = [compute(expression[0], binding), compute(expression[2], binding)];
  const [a, b] = [Number(left), Number(right)];
  const result = { "+": a + b, "-": a - b, "*": a * b }[expression[1]];
  return Number.isInteger(result) && (isDouble(left) || isDouble(right)) ? `${result}.0` : `${result}`;
}

export function holds([left, test, right]: Condition, binding: Binding): boolean {
  const order = compare(compute(left, binding), compute(right, binding));
  return { "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0, "==": !order, "!=": !!order }[test];
}

function compare(left: Term, right: Term): number {
  if (isNumber(left) && isNumber(right)) return Number(left) - Number(right);
  return left === right ? 0 : left < right ? -1 : 1;
}

/** The aggregate of one group's matches. */
export function total({ name, value, contributor }: Aggregate, matches: readonly Binding[]): Term {
  const best = (a: Term, b: Term) => (compare(a, b) < 0 === (name === "mmin") ? a : b);
  const contributions = new Map<Term | number, Term>();
  matches.forEach((match, at) => {
    const key = contributor === undefined ? at : match[contributor];
    contributions.set(key, best(match[value], contributions.get(key) ?? match[value]));
  });
  if (name === "mcount") return `${contributions.size}`;
  return [...contributions.values()].reduce((a, b) => (name === "msum" ? compute([a, "+", b], {}) : best(a, b)));
}
