import type { Step } from "../../plan/join-steps.js";
import { isTerm, variable } from "../../plan/terms.js";
import { FAILED, TRUE_ID } from "../../store/ids.js";
import type { Expression } from "../join/expression.js";
import { emitDecision, emitNumber, isArithmetic, isDecidable } from "./arithmetic.js";
import type { Loop } from "./atoms.js";
import type { Source } from "./source.js";

export type FormulaStep = Extract<Step, { formula: unknown }>;

/** The general way to evaluate a step's formula. */
export interface Fallback {
  readonly expression: Expression;
  /** Statements that note a failure, which counts only if the rest of the body matches. */
  readonly noteFailure: string;
}

/** Emits a condition or an assignment. Gives the loop that it opened, if it can have several values. */
export function emitFormulaStep(
  source: Source,
  step: FormulaStep,
  skip: string,
  fallback: () => Fallback,
): Loop | undefined {
  const result = source.fresh("t");
  const general = (method: keyof Expression, failed: string): string => {
    const { expression, noteFailure } = fallback();
    const name = source.operand(expression);
    const args = source.writeKey(`${name}.args`, expression.variables.map(variable));
    return `${args} ${result} = ${name}.${method}(); if (${result} === ${failed}) { ${noteFailure} ${skip} }`;
  };
  const { formula } = step;
  const dictionary = source.operand(source.scope.dictionary);
  source.add(`let ${result};`);

  if (step.kind === "test") {
    const slow = (): string => `${general("test", `${FAILED}`)} if (${result} !== ${TRUE_ID}) ${skip}`;
    const decision = isDecidable(formula) ? emitDecision(source, formula) : undefined;
    const exact = decision?.numbers.map((number) => `${number} === ${number}`).join(" && ");
    if (!decision) source.add(slow());
    else if (!exact) source.add(`if (!${decision.holds}) ${skip}`);
    else source.add(`if (${exact}) { if (!${decision.holds}) ${skip} } else { ${slow()} }`);
    return undefined;
  }

  if (step.kind === "explode") source.add(general("elements", "undefined"));
  else if (isTerm(formula)) source.add(`${result} = ${source.term(formula)};`);
  else if (!isArithmetic(formula)) source.add(general("value", `${FAILED}`));
  else {
    const { value, isDouble } = emitNumber(source, formula);
    const encoded = `${isDouble} ? ${dictionary}.encodeDouble(${value}) : ${dictionary}.encodeInteger(${value})`;
    source.add(`if (${value} === ${value}) ${result} = ${encoded}; else { ${general("value", `${FAILED}`)} }`);
  }
  if (step.kind === "assignment") {
    bindOrCompare(source, step.variable, result, skip);
    return undefined;
  }

  const [label, at, id] = ["L", "i", "t"].map((prefix) => source.fresh(prefix));
  if (step.kind === "explode") {
    source.add(`${label}: for (let ${at} = 0; ${at} < ${result}.length; ${at}++) { const ${id} = ${result}[${at}];`);
  } else {
    const ids = source.operand(new Int32Array(3));
    const count = `${dictionary}.hasTwins ? ${dictionary}.findEqual(${dictionary}.decode(${result}), ${ids}) : 1`;
    source.add(`${ids}[0] = ${result}; ${label}: for (let ${at} = 0, n = ${count}; ${at} < n; ${at}++) {`);
    source.add(`const ${id} = ${ids}[${at}];`);
  }
  bindOrCompare(source, step.variable, id, `continue ${label};`);
  return { label };
}

function bindOrCompare(source: Source, name: string, id: string, skip: string): void {
  if (source.isBound(name)) source.add(`if (${source.variable(name)} !== ${id}) ${skip}`);
  else source.bind(name, id);
}
