import type { Span } from "../../core/source.js";
import { aggregateNamed } from "../../functions/table.js";
import { formulasOf, groupOf, matchedVariables, variablesOf } from "../formulas.js";
import type { AggregateLiteral, Formula, Literal, Rule } from "../rules.js";
import { isNullTest } from "./null-flow.js";
import type { HoldsNull } from "./wards.js";

/** Something that a rule does with endless nulls, and whose result would depend on where the chase is cut off. */
export interface EndlessUse {
  /** Completes "this rule … X". */
  readonly action: string;
  readonly variables: readonly string[];
  readonly span: Span;
}

type Finding = Omit<EndlessUse, "span">;

export function endlessUses(rule: Rule, isEndless: HoldsNull): EndlessUse[] {
  const uses = rule.body.flatMap((literal, at) =>
    findingsIn(rule, literal).map((finding) => ({ ...finding, span: rule.literalSpans[at] })),
  );
  if (rule.head.kind === "equality") {
    uses.push({ action: "equates", variables: variablesOf([rule.head.left, rule.head.right]), span: rule.span });
  }
  return uses
    .map((use) => ({ ...use, variables: use.variables.filter(isEndless) }))
    .filter((use) => use.variables.length > 0);
}

function findingsIn(rule: Rule, literal: Literal): Finding[] {
  switch (literal.kind) {
    case "atom":
    case "dom":
      return [];
    case "not":
      return [{ action: "negates an atom with", variables: variablesOf(literal.terms) }];
    case "aggregate":
      return [{ action: "aggregates over", variables: aggregatedOver(rule, literal) }];
    case "assignment":
    case "explode":
      return inValue(literal.formula);
    case "condition":
      return inTest(literal.test);
  }
}

function aggregatedOver(rule: Rule, literal: AggregateLiteral): string[] {
  const everyMatch = !aggregateNamed(literal.aggregate).idempotent && !literal.contributors;
  return [
    ...new Set([...groupOf(rule), ...variablesOf(formulasOf(literal)), ...(everyMatch ? matchedVariables(rule) : [])]),
  ];
}

/** Copying a null and naming a new one after it are what the chase does anyway. */
function inValue(formula: Formula): Finding[] {
  if (formula.kind === "variable" || formula.kind === "constant") return [];
  if (formula.kind === "skolem" || isNullTest(formula)) return formula.args.flatMap(inValue);
  return [{ action: "computes with", variables: variablesOf([formula]) }];
}

function inTest(test: Formula): Finding[] {
  if (test.kind === "unary" && test.operator === "!" && isNullTest(test.args[0])) return inValue(test.args[0]);
  if (test.kind !== "binary") return inValue(test);
  if (test.operator === "&&" || test.operator === "||") return test.args.flatMap(inTest);
  if (test.operator === "!=" || test.operator === "!in")
    return [{ action: `applies ${test.operator} to`, variables: variablesOf([test]) }];
  const isPlain =
    ["==", "<", "<=", ">", ">="].includes(test.operator) ||
    (test.operator === "in" && test.args[1].kind === "constant");
  return isPlain ? test.args.flatMap(inValue) : inValue(test);
}
