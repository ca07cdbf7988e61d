import type { Formula } from "../../analysis/rules.js";
import { isTerm, nodesOf } from "../../plan/terms.js";
import { FIRST_INTERNED, MIN_SMALL } from "../../store/ids.js";
import type { Source } from "./source.js";

// Short cuts that compute on JavaScript numbers. Whatever they cannot do exactly becomes NaN, and the caller then asks
// the general evaluator, which also finds the error if there is one.

const MAX_NODES = 40;
const ARITHMETIC: ReadonlySet<string> = new Set(["+", "-", "*", "/"]);
const ORDERINGS: ReadonlySet<string> = new Set(["<", "<=", ">", ">="]);

export interface Numeric {
  /** The name of the result, which may be NaN. */
  readonly value: string;
  /** An expression that says whether the result is a double. */
  readonly isDouble: string;
}

export interface Decision {
  /** The numbers that must not be NaN for `holds` to be right. */
  readonly numbers: readonly string[];
  readonly holds: string;
}

export function isArithmetic(formula: Formula): boolean {
  const nodes = nodesOf([formula]);
  return nodes.length <= MAX_NODES && nodes.every(isArithmeticNode);
}

function isArithmeticNode(node: Formula): boolean {
  if (node.kind === "constant") return typeof node.value === "bigint" || typeof node.value === "number";
  return (
    node.kind === "variable" || ((node.kind === "unary" || node.kind === "binary") && ARITHMETIC.has(node.operator))
  );
}

export function isDecidable(formula: Formula): boolean {
  if (nodesOf([formula]).length > MAX_NODES) return false;
  if (formula.kind === "unary") return formula.operator === "!" && isDecidable(formula.args[0]);
  if (formula.kind !== "binary") return false;
  const { operator, args } = formula;
  if (operator === "&&" || operator === "||") return args.every(isDecidable);
  if (operator === "==" || operator === "!=") return args.every(isTerm) || args.every(isArithmetic);
  return ORDERINGS.has(operator) && args.every(isArithmetic);
}

/** For a formula that `isArithmetic`. */
export function emitNumber(source: Source, formula: Formula): Numeric {
  const dictionary = source.operand(source.scope.dictionary);
  const named = (expression: string): string => {
    const name = source.fresh("n");
    source.add(`const ${name} = ${expression};`);
    return name;
  };
  if (isTerm(formula)) {
    const id = source.term(formula);
    const value = `${id} >= ${MIN_SMALL} && ${id} < ${FIRST_INTERNED} ? ${id} : ${dictionary}.numberOf(${id})`;
    if (formula.kind === "variable") return { value: named(value), isDouble: `${dictionary}.isDouble(${id})` };
    return { value: source.once(value), isDouble: String(typeof formula.value === "number") };
  }
  const [left, right] = formula.args.map((argument) => emitNumber(source, argument));
  if (formula.kind !== "binary") return { value: named(`0 - ${left.value}`), isDouble: left.isDouble };
  const isDouble = `(${left.isDouble} || ${right.isDouble})`;
  const plain = `${left.value} ${formula.operator} ${right.value}`;
  const result = named(formula.operator === "/" ? `${isDouble} ? ${plain} : Math.trunc(${plain})` : plain);
  const exact = Number.MAX_SAFE_INTEGER;
  return {
    value: named(`${result} <= ${exact} && ${result} >= ${-exact} ? ${result} : ${source.operand(inexact)}()`),
    isDouble,
  };
}

/** For a formula that `isDecidable`. */
export function emitDecision(source: Source, formula: Formula): Decision {
  if (formula.kind === "unary") {
    const { numbers, holds } = emitDecision(source, formula.args[0]);
    return { numbers, holds: `!${holds}` };
  }
  const { operator, args } = formula as Extract<Formula, { kind: "binary" }>;
  if (operator === "&&" || operator === "||") {
    const [left, right] = args.map((argument) => emitDecision(source, argument));
    return { numbers: [...left.numbers, ...right.numbers], holds: `(${left.holds} ${operator} ${right.holds})` };
  }
  const [first, second] = args;
  if (!ORDERINGS.has(operator) && isTerm(first) && isTerm(second)) {
    const [a, b] = [source.term(first), source.term(second)];
    const dictionary = source.operand(source.scope.dictionary);
    const equal = `(${a} === ${b} || (${dictionary}.hasTwins && ${dictionary}.areTwins(${a}, ${b})))`;
    return { numbers: [], holds: operator === "==" ? equal : `!${equal}` };
  }
  const numbers = args.map((argument) => emitNumber(source, argument).value);
  return { numbers, holds: `(${numbers[0]} ${ORDERINGS.has(operator) ? operator : `${operator}=`} ${numbers[1]})` };
}

/** A call and not a literal: V8 leaves a call that has never run out of the loop, which then stays in integers. */
function inexact(): number {
  return Number.NaN;
}
