import { type Span, textOf } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { CONDITION_OVER_TIME_HINT } from "../../syntax/slips.js";
import { type Draft, reportError, reportWarning } from "../draft.js";
import { aggregatedVariables, equalityTest, formulasOf, matchedVariables, variable, variablesOf } from "../formulas.js";
import type { Atom, Conclusion, Literal, Rule } from "../rules.js";
import { isUnnamedValue } from "../wording.js";
import { type Equation, solveEquations } from "./equations.js";
import { ExpressionLowering, type PlacedLiteral } from "./expressions.js";
import { isFunctionCall } from "./functions.js";
import { checkSafety } from "./safety.js";

export interface WrittenRule {
  readonly span: Span;
  readonly annotations: readonly ast.Annotation[];
  readonly head: ast.Head;
  readonly items: readonly ast.BodyItem[];
  readonly operator?: Rule["operator"];
}

export function normaliseRule(draft: Draft, written: WrittenRule): Omit<Rule, "id"> {
  const lowering = new ExpressionLowering(draft);
  const equations: Equation[] = [];
  for (const item of written.items) {
    if (item.kind === "equation") {
      warnAboutSplitCondition(draft, item);
      const [left, right] = [item.left, item.right].map((side) => ({
        formula: lowering.formula(side),
        text: textOf(side.span),
      }));
      equations.push({ left, right, span: item.span });
    } else {
      const literal = lowerItem(draft, lowering, item, written.operator !== undefined);
      lowering.literals.push({ literal, span: item.span });
    }
  }
  const head = lowerHead(lowering, written.head);
  const solved = solveEquations(lowering.literals, equations);
  const placed = compareWithAggregates(solved.literals).sort(byPlaceIn(written.head.span));
  const body = placed.map(({ literal }) => literal);
  const inHead = variablesOf(head.kind === "atoms" ? head.atoms.flatMap((atom) => atom.terms) : equatedTerms(head));
  const isExistential = (name: string): boolean => !solved.bound.has(name) && !solved.offered.has(name);
  const rule = {
    span: written.span,
    annotations: written.annotations,
    head,
    body,
    literalSpans: placed.map(({ span }) => span),
    existentials: inHead.filter(isExistential),
    frontier: frontierOf(
      inHead.filter((name) => !isExistential(name)),
      body,
    ),
    ...(written.operator && { operator: written.operator }),
  };
  checkSafety(draft, rule, solved, lowering);
  return rule;
}

function lowerItem(
  draft: Draft,
  lowering: ExpressionLowering,
  item: Exclude<ast.BodyItem, { kind: "equation" }>,
  isUnderOperator: boolean,
): Literal {
  if (item.kind === "alternatives") throw new Error("alternatives were not lowered");
  if (item.kind === "dom") return { kind: "dom" };
  if (item.kind === "condition") {
    if (isNeverBoolean(item.test)) {
      const hint = "compare it with something, or assign it to a variable with X = …";
      reportError(
        draft,
        "not-a-condition",
        "this is neither true nor false, so it cannot be a condition",
        item.span,
        hint,
      );
    }
    return { kind: "condition", test: lowering.formula(item.test) };
  }
  if (item.formula.kind !== "atom") throw new Error("a temporal operator was not lowered");
  const { predicate: name, args, span } = item.formula;
  const isCall = isFunctionCall(draft, name);
  if (isCall && isUnderOperator) {
    const message = `a temporal operator applies to an atom, and ${name} is a function`;
    reportError(draft, "function-over-time", message, span, CONDITION_OVER_TIME_HINT);
  }
  if (!isCall || isUnderOperator) return { kind: item.negated ? "not" : "atom", ...lowerAtom(lowering, item.formula) };
  const call = lowering.formula({ kind: "call", name, args, span });
  return { kind: "condition", test: item.negated ? { kind: "unary", operator: "!", args: [call] } : call };
}

/** `=` binds more loosely than any operator, so `A > 0 || B = 1` compares `A > 0 || B` with 1, and is never true. */
function warnAboutSplitCondition(
  draft: Draft,
  { left, right, span }: Extract<ast.BodyItem, { kind: "equation" }>,
): void {
  const isLogical = (side: ast.Expression): side is Extract<ast.Expression, { kind: "binary" }> =>
    side.kind === "binary" && (side.operator === "&&" || side.operator === "||");
  let first = right;
  while (isLogical(first)) first = first.left;
  if (!isLogical(left) && !(isLogical(right) && isNeverBoolean(first))) return;
  const message = "this `=` takes all that is on either side of it, and not only its neighbours";
  reportWarning(draft, "split-condition", message, span, "beside && and ||, compare with ==");
}

function isNeverBoolean(test: ast.Expression): boolean {
  if (test.kind === "constant") return typeof test.value !== "boolean";
  if (test.kind === "unary" || test.kind === "binary") return ["+", "-", "*", "/", "|", "&"].includes(test.operator);
  return test.kind === "list" || test.kind === "set" || test.kind === "skolem";
}

function lowerAtom(lowering: ExpressionLowering, { predicate, args }: ast.Atom): Atom {
  return { predicate, terms: args.map((arg) => lowering.term(arg)) };
}

function lowerHead(lowering: ExpressionLowering, head: ast.Head): Conclusion {
  if (head.kind === "atoms") return { kind: "atoms", atoms: head.atoms.map((atom) => lowerAtom(lowering, atom)) };
  if (head.kind === "false") return { kind: "false" };
  return { kind: "equality", left: lowering.term(head.left), right: lowering.term(head.right) };
}

function equatedTerms(head: Conclusion): Atom["terms"] {
  return head.kind === "equality" ? [head.left, head.right] : [];
}

/** The body as written, then what was hoisted out of the head. */
function byPlaceIn(head: Span): (a: PlacedLiteral, b: PlacedLiteral) => number {
  return (a, b) => Number(a.span.start < head.end) - Number(b.span.start < head.end) || a.span.start - b.span.start;
}

/** In `limit(N+1), N = mcount()` the atom is matched before N exists, so the two are compared and not joined. */
function compareWithAggregates(literals: readonly PlacedLiteral[]): PlacedLiteral[] {
  const body = literals.map(({ literal }) => literal);
  const aggregated = aggregatedVariables({ body });
  if (aggregated.size === 0) return [...literals];
  const matched = new Set(matchedVariables({ body }));
  return literals.map(({ literal, span }) => {
    const isLate =
      literal.kind === "assignment" &&
      matched.has(literal.variable) &&
      variablesOf([literal.formula]).some((name) => aggregated.has(name));
    return { literal: isLate ? equalityTest(variable(literal.variable), literal.formula) : literal, span };
  });
}

function frontierOf(inHead: readonly string[], body: readonly Literal[]): string[] {
  const headExpressions = new Map<string, Literal>();
  for (const literal of body) {
    if (literal.kind === "assignment" && isUnnamedValue(literal.variable))
      headExpressions.set(literal.variable, literal);
  }
  const frontier = inHead.flatMap((name) => {
    const expression = headExpressions.get(name);
    return expression ? variablesOf(formulasOf(expression)) : [name];
  });
  return [...new Set(frontier)];
}
