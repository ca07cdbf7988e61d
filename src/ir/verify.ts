// Checks that a physical plan is well formed. A fault here is one of the lowering, never of the user's program.
import type { Formula } from "../analysis/rules.js";
import { UNBOXED_FUNCTIONS } from "../functions/unboxed.js";
import { KEY } from "../plan/bounds.js";
import { outputsOf, variablesIn } from "../plan/terms.js";
import { isControl } from "./execute.js";
import type { TypedFormula, Unboxed } from "./expressions.js";
import type { Operator, Pipeline, Range } from "./operators.js";
import { printOperator } from "./print-operators.js";
import { variablesReadBy } from "./reads.js";
import type { Statement } from "./statements.js";

/** Gives the faults that it finds. */
export function verifyStatements(statements: readonly Statement[], isInLoop: boolean = false): string[] {
  return statements.flatMap((control): string[] => {
    if (!isControl(control)) return [];
    if (control.kind === "exit") return isInLoop ? [] : ["an exit stands outside any loop"];
    if (control.kind === "branch") return verifyStatements([...control.passed, ...control.failed], isInLoop);
    const hasExit = control.body.some(({ kind }) => kind === "exit");
    return [...(hasExit ? [] : ["a loop has no exit"]), ...verifyStatements(control.body, true)];
  });
}

/** Gives the faults that it finds. */
export function verifyPipeline({ operators }: Pipeline): string[] {
  const faults = operators[0]?.kind === "scan" ? [] : ["it does not start with a scan"];
  verifyList(operators, new Set(), false, faults);
  return faults;
}

function verifyList(
  operators: readonly Operator[],
  outer: ReadonlySet<string>,
  isInRange: boolean,
  faults: string[],
): void {
  const bound = new Set(outer);
  let hasRange = isInRange;
  operators.forEach((operator, at) => {
    const note = (fault: string): number => faults.push(`${printOperator(operator)}: ${fault}`);
    for (const name of variablesReadBy(operator)) if (!bound.has(name)) note(`${name} is not bound`);
    for (const { formula, unboxed } of expressionsOf(operator)) {
      for (const name of variablesIn([formula])) if (!bound.has(name) && name !== KEY) note(`${name} is not bound`);
      for (const fault of unboxed ? typeFaults(unboxed) : []) note(fault);
    }
    if (operator.kind === "scan" && (at > 0 || outer.size > 0)) note("only the first operator may scan");
    if (operator.kind === "filter" && operator.isSettled && !hasRange) note("no range settles it");
    if (
      operator.kind === "range" &&
      !variablesIn(keysOf(operator)).every((name) => outputsOf(operator.atom).includes(name))
    )
      note("a key of its index reads more than the row");
    if (operator.kind === "exists") verifyList(operator.body, bound, hasRange, faults);
    if (operator.kind === "shorter") {
      if (at < operators.length - 1) note("it must end its list");
      for (const branch of [operator.passed, operator.failed]) verifyList(branch, bound, hasRange, faults);
    }
    hasRange ||= operator.kind === "range";
    for (const name of variablesBoundBy(operator)) bound.add(name);
  });
}

function variablesBoundBy(operator: Operator): readonly string[] {
  if ("loads" in operator) return operator.loads;
  if ("variable" in operator) return [operator.variable];
  return operator.kind === "invent" ? operator.invention.variables : [];
}

function keysOf({ equalities, order, second, filters }: Range): Formula[] {
  return [...[...equalities, order, second].flatMap((part) => part?.key ?? []), ...filters];
}

function expressionsOf(operator: Operator): TypedFormula[] {
  if (operator.kind === "filter") return [operator.test];
  if (operator.kind === "compute") return [operator.expression];
  if (operator.kind !== "range") return [];
  const bounds = [operator.order, operator.second].flatMap((key) => key?.bounds ?? []);
  return [...operator.equalities.map(({ value }) => value), ...bounds.map(({ test }) => test)];
}

function typeFaults(node: Unboxed): string[] {
  if (!("args" in node)) return [];
  const given = node.args.map(({ type }) => type.representation);
  const scales = new Set(node.args.map(({ type }) => type.scale));
  const addsScales = node.kind === "arithmetic" && node.operator === "*";
  const isAligned = (node.kind !== "compare" && node.kind !== "arithmetic") || addsScales || scales.size === 1;
  const fits = isAligned && `${given}` === `${takenBy(node) ?? given}`;
  return [...(fits ? [] : [`${node.kind} cannot take ${given.join(" and ")}`]), ...node.args.flatMap(typeFaults)];
}

/** Undefined if any will do. */
function takenBy(node: Extract<Unboxed, { args: unknown }>): readonly string[] | undefined {
  const own = node.type.representation;
  switch (node.kind) {
    case "convert":
      return undefined;
    case "not":
      return ["boolean"];
    case "choose":
      return ["boolean", own, own];
    case "arithmetic":
      return [own, own];
    case "compare":
      return node.args.map(() => node.args[0].type.representation);
    case "call":
      return UNBOXED_FUNCTIONS.get(node.name)?.[node.overload]?.takes ?? [];
  }
}
