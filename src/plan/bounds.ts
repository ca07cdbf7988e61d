// Reads a condition as bounds on a key: tests that change their outcome at most once as the key rises.
import type { Formula } from "../analysis/rules.js";
import { describeFormula } from "./describe.js";
import { isTerm, variable, variablesIn } from "./terms.js";

/** In the test of a bound, it stands for the key. */
export const KEY: string = "key#";

export interface Bound {
  /** A formula of one atom's columns alone. */
  readonly key: Formula;
  /** It reads `KEY` once, and otherwise only variables that are bound before the atom. */
  readonly test: Formula;
  /** The key is computed with, which keeps its order only among numbers of one kind or among dates. */
  readonly computes: boolean;
}

/** Whether the formula reads variables that the atom binds, and whether it reads none but those. */
export interface Sides {
  isInner(formula: Formula): boolean;
  isOnlyInner(formula: Formula): boolean;
}

type Ordering = "<" | "<=";

const BETWEEN: ReadonlyMap<string, readonly [Ordering, Ordering]> = new Map([
  ["between", ["<", "<"]],
  ["_between", ["<=", "<"]],
  ["between_", ["<", "<="]],
  ["_between_", ["<=", "<="]],
]);

/** By name and number of arguments, the arguments in which a function only rises or only falls. */
const MONOTONE_ARGUMENTS: ReadonlyMap<string, readonly number[]> = new Map([
  ["date:add/2", [0]],
  ["date:sub/2", [0]],
  ["date:diff/2", [0, 1]],
  ["math:floor/1", [0]],
  ["math:ceil/1", [0]],
  ["math:round/1", [0]],
]);

/** One entry for each of the tests whose conjunction is the condition. It is undefined for a test that is no bound. */
export function boundsIn(condition: Formula, sides: Sides): (Bound | undefined)[] {
  return conjunctsOf(condition).map((test) => {
    if (test.kind !== "binary" || (test.operator !== "<" && test.operator !== "<=")) return undefined;
    const inner = test.args.filter(sides.isInner);
    const key = inner.length === 1 ? keyIn(inner[0], sides) : undefined;
    return key && { key, test: withKey(test, key), computes: key !== inner[0] };
  });
}

/** Whether a formula only rises or only falls with a key, of which it is a number or a date. */
export function followsKey(formula: Formula, key: Formula, sides: Sides): boolean {
  if (isSameFormula(formula, key)) return true;
  // With a string, `+` would join texts.
  const mayJoinTexts = formula.kind === "binary" && formula.operator === "+" && !formula.args.some(isNumber);
  const argument = mayJoinTexts ? undefined : monotoneArgument(formula, sides);
  return argument !== undefined && followsKey(argument, key, sides);
}

export function isSameFormula(a: Formula, b: Formula): boolean {
  return describeFormula(a) === describeFormula(b) && `${variablesIn([a])}` === `${variablesIn([b])}`;
}

/** Every ordering comes out with the lesser side first. */
function conjunctsOf(test: Formula): Formula[] {
  if (test.kind === "call") {
    const orderings = BETWEEN.get(test.name);
    const [value, low, high] = test.args;
    return orderings ? [ordered(low, orderings[0], value), ordered(value, orderings[1], high)] : [test];
  }
  if (test.kind !== "binary") return [test];
  const [left, right] = test.args;
  switch (test.operator) {
    case "&&":
      return test.args.flatMap(conjunctsOf);
    case "==":
      // A null equals itself, and no order holds for it.
      if (left.kind !== "constant" && right.kind !== "constant") return [test];
      return [ordered(left, "<=", right), ordered(right, "<=", left)];
    case "<":
    case "<=":
      return below(left, test.operator, right);
    case ">":
    case ">=":
      return below(right, test.operator === ">" ? "<" : "<=", left);
    default:
      return [test];
  }
}

function below(lesser: Formula, operator: Ordering, greater: Formula): Formula[] {
  if (lesser.kind !== "call" || lesser.name !== "math:abs") return [ordered(lesser, operator, greater)];
  const [distance] = lesser.args;
  // The negation comes first, since it fails on all that `math:abs` fails on.
  const negated: Formula = { kind: "unary", operator: "-", args: [distance] };
  return [ordered(negated, operator, greater), ordered(distance, operator, greater)];
}

function ordered(lesser: Formula, operator: Ordering, greater: Formula): Formula {
  return { kind: "binary", operator, args: [lesser, greater] };
}

/** A column if the formula follows one, since its index serves other rules too. Otherwise the largest part that will do. */
function keyIn(formula: Formula, sides: Sides): Formula | undefined {
  const path = [formula];
  for (const node of path) {
    const argument = monotoneArgument(node, sides);
    if (argument) path.push(argument);
  }
  const last = path[path.length - 1];
  return isTerm(last) ? last : path.find(sides.isOnlyInner);
}

function monotoneArgument(formula: Formula, sides: Sides): Formula | undefined {
  if (isTerm(formula)) return undefined;
  const inner = formula.args.filter(sides.isInner);
  return inner.length === 1 && isMonotoneIn(formula, formula.args.indexOf(inner[0])) ? inner[0] : undefined;
}

function isMonotoneIn(formula: Formula, position: number): boolean {
  if (formula.kind === "unary") return formula.operator === "-";
  if (formula.kind === "call")
    return MONOTONE_ARGUMENTS.get(`${formula.name}/${formula.args.length}`)?.includes(position) ?? false;
  if (formula.kind !== "binary") return false;
  return ["+", "-", "*"].includes(formula.operator) || (formula.operator === "/" && position === 0);
}

function isNumber(formula: Formula): boolean {
  return formula.kind === "constant" && (typeof formula.value === "bigint" || typeof formula.value === "number");
}

function withKey(formula: Formula, key: Formula): Formula {
  if (formula === key) return variable(KEY);
  return isTerm(formula) ? formula : ({ ...formula, args: formula.args.map((part) => withKey(part, key)) } as Formula);
}
