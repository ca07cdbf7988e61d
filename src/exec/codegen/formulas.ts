// Writes conditions and assignments: unboxed where that gives a result, and else through an `Evaluator`.
import type { TypedFormula } from "../../ir/expressions.js";
import type { Computation } from "../../ir/operators.js";
import { isTerm, variable } from "../../plan/terms.js";
import { Evaluator, type EvaluatorOptions } from "../join/evaluator.js";
import { isKnown } from "./representations.js";
import type { Local } from "./source.js";
import { emitUnboxed } from "./unboxed.js";
import { bindId, bindingOf, boxedOf, encoded, type PipelineSource, type VariableCode, writeAll } from "./variables.js";

/** How an expression is evaluated on boxed values. */
export interface Fallback extends EvaluatorOptions {
  /** Writes what happens where it fails. */
  readonly onFailure?: (evaluator: Evaluator) => void;
}

/** Gives the name of the outcome: 1, 0, or -1 if the expression failed. */
export function emitTest(source: PipelineSource, test: TypedFormula, fallback: Fallback): string {
  const outcome = source.fresh("t");
  source.add(`let ${outcome} = ${test.unboxed ? emitUnboxed(source, test.unboxed).name : -1};`);
  emitFallback(source, test, fallback, { name: outcome, isMissing: `${outcome} < 0`, method: "test" });
  return outcome;
}

/** Where the expression fails, `boxed` is undefined and `unboxed` is unknown. */
export function emitValue(source: PipelineSource, expression: TypedFormula, fallback: Fallback): VariableCode {
  if (isTerm(expression.formula)) return bindingOf(source, expression.formula);
  const unboxed = expression.unboxed && { ...emitUnboxed(source, expression.unboxed), type: expression.unboxed.type };
  const name = source.fresh("x");
  source.add(`let ${name};`);
  const isMissing = unboxed && `!(${isKnown(unboxed.type, unboxed)})`;
  emitFallback(source, expression, fallback, { name, isMissing, method: "value" });
  return { boxed: { name, depth: source.depth }, unboxed };
}

/** Gives the label of the loop that it opened, if the variable can get several values. */
export function emitComputation(
  source: PipelineSource,
  operator: Computation,
  fallback: Fallback,
  skip: string,
): string | undefined {
  const { variable: name, expression, yields } = operator;
  if (yields === "value") {
    bindOrCompare(source, name, emitValue(source, expression, fallback), skip);
    return undefined;
  }
  const at = source.fresh("i");
  if (yields === "elements") {
    const items = source.fresh("x");
    source.add(`let ${items};`);
    emitFallback(source, expression, fallback, { name: items, method: "elements" });
    const { label } = source.openLoop((label) => `${label}: for (let ${at} = 0; ${at} < ${items}.length; ${at}++) {`);
    bindOrCompare(source, name, { boxed: source.declare(`${items}.at(${at})`) }, `continue ${label};`);
    return label;
  }
  const ids = source.operand(new Int32Array(3));
  const count = emitEqualIds(source, emitValue(source, expression, fallback), ids);
  const { label } = source.openLoop((label) => `${label}: for (let ${at} = 0; ${at} < ${count}; ${at}++) {`);
  bindId(source, name, `${ids}[${at}]`);
  return label;
}

/** Fills `ids` with those of the values that `==` this one, and gives the name of their number. */
function emitEqualIds(source: PipelineSource, value: VariableCode, ids: string): string {
  const { dictionary } = source;
  const count = source.fresh("k");
  const unboxed = "id" in value ? undefined : value.unboxed;
  // A computed number may equal one of another kind, even if no two ids do.
  const isAlone =
    unboxed && ["integer", "string", "date"].includes(unboxed.type.representation) && isKnown(unboxed.type, unboxed);
  source.add(`let ${count} = 1; if (${"id" in value ? "true" : isAlone || "false"} && !${dictionary}.hasTwins) {`);
  source.block(() => source.add(`${ids}[0] = ${encoded(source, value, false).name};`));
  source.add("} else {");
  source.block(() => source.add(`${count} = ${dictionary}.findEqual(${boxedOf(source, value).name}, ${ids});`));
  source.add("}");
  return count;
}

function bindOrCompare(source: PipelineSource, name: string, value: VariableCode, skip: string): void {
  const known = source.bindings.get(name);
  if (!known) {
    source.bindings.set(name, value);
    return;
  }
  const adds = !("id" in known);
  source.add(`if (${encoded(source, known, adds).name} !== ${encoded(source, value, adds).name}) ${skip}`);
}

interface Result {
  readonly name: string;
  /** Says that the unboxed form has given nothing. */
  readonly isMissing?: string;
  readonly method: "test" | "value" | "elements";
}

function emitFallback(
  source: PipelineSource,
  expression: TypedFormula,
  fallback: Fallback,
  { name, isMissing, method }: Result,
): void {
  const evaluator = new Evaluator(expression.formula, source.scope, { ...fallback, ...expression });
  const operand = source.operand(evaluator);
  source.add(`if (${isMissing ?? "true"}) {`);
  source.block(() => {
    const args: Local[] = evaluator.variables.map((one) => boxedOf(source, bindingOf(source, variable(one))));
    source.add(`${writeAll(source, `${operand}.args`, args)} ${name} = ${operand}.${method}();`);
    if (!fallback.onFailure) return;
    source.add(`if (${method === "test" ? `${name} < 0` : `${name} === undefined`}) {`);
    fallback.onFailure(evaluator);
    source.add("}");
  });
  source.add("}");
}
