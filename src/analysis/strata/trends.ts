import { doubleOf, isNumeric, type Value } from "../../core/value.js";
import { findFunction } from "../../functions/table.js";
import type { Formula, Rule } from "../rules.js";

/** How a value moves while a recursion runs. A boolean goes `up` from false to true, and a set as it grows. */
export type Trend = "steady" | "up" | "down" | "unknown";

export function combine(a: Trend, b: Trend): Trend {
  if (a === "steady" || a === b) return b;
  return b === "steady" ? a : "unknown";
}

function flip(trend: Trend): Trend {
  if (trend === "up") return "down";
  return trend === "down" ? "up" : trend;
}

function blur(trend: Trend): Trend {
  return trend === "steady" ? trend : "unknown";
}

export interface RuleTrends {
  /** A variable that is absent is steady. */
  readonly variables: Map<string, Trend>;
  /** The variables that a condition of the rule keeps from being negative. */
  readonly nonNegative: ReadonlySet<string>;
}

export function trendOf(formula: Formula, known: RuleTrends): Trend {
  if (formula.kind === "constant") return "steady";
  if (formula.kind === "variable") return known.variables.get(formula.name) ?? "steady";
  const trends = formula.args.map((arg) => trendOf(arg, known));
  const together = trends.reduce(combine, "steady");
  if (together === "steady") return together;
  if (formula.kind === "unary") return flip(together);
  if (formula.kind === "binary") return trendOfBinary(formula, trends, known);
  return formula.kind === "call" ? trendOfCall(formula.name, trends) : "unknown";
}

function trendOfBinary(
  formula: Extract<Formula, { kind: "binary" }>,
  [left, right]: readonly Trend[],
  known: RuleTrends,
): Trend {
  const [first, second] = formula.args;
  switch (formula.operator) {
    case "+":
    case "|":
    case "&":
    case "&&":
    case "||":
      return combine(left, right);
    case "-":
    case ">":
    case ">=":
      return combine(left, flip(right));
    case "<":
    case "<=":
      return combine(flip(left), right);
    case "*":
      return combine(scale(left, second, known), scale(right, first, known));
    case "/":
      return combine(scale(left, second, known), blur(right));
    case "in":
      return combine(blur(left), right);
    case "!in":
      return combine(blur(left), flip(right));
    case "==":
    case "!=": {
      const expected = constantOf(first) ?? constantOf(second);
      if (typeof expected !== "boolean") return "unknown";
      return expected === (formula.operator === "==") ? combine(left, right) : flip(combine(left, right));
    }
  }
}

function trendOfCall(name: string, trends: readonly Trend[]): Trend {
  const [first, ...rest] = trends;
  const others = rest.reduce(combine, "steady");
  switch (name.slice(name.indexOf(":") + 1)) {
    case "if":
      return combine(blur(first), others);
    case "not":
      return flip(first);
    case "size":
    case "contains":
    case "contains_all":
    case "add":
      return combine(first, blur(others));
    default:
      return findFunction(name)?.monotone ? combine(first, others) : "unknown";
  }
}

function scale(trend: Trend, factor: Formula, { nonNegative }: RuleTrends): Trend {
  if (factor.kind === "variable" && nonNegative.has(factor.name)) return trend;
  const sign = signOf(factor);
  if (sign === undefined) return blur(trend);
  return sign < 0 ? flip(trend) : trend;
}

function constantOf(formula: Formula): Value | undefined {
  return formula.kind === "constant" ? formula.value : undefined;
}

function signOf(formula: Formula): number | undefined {
  const value = constantOf(formula);
  return value !== undefined && isNumeric(value) ? Math.sign(doubleOf(value)) : undefined;
}

export function nonNegativeVariables({ body }: Rule): Set<string> {
  const names = new Set<string>();
  for (const literal of body) {
    if (literal.kind !== "condition" || literal.test.kind !== "binary" || !/^[<>]=?$/.test(literal.test.operator))
      continue;
    const { operator, args } = literal.test;
    const [greater, lesser] = operator.startsWith(">") ? args : args.toReversed();
    if (greater.kind === "variable" && (signOf(lesser) ?? -1) >= 0) names.add(greater.name);
  }
  return names;
}
