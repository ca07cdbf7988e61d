import type { Node } from "ohm-js";
import { MAX_DECIMAL_DIGITS } from "../core/decimal.js";
import { type Diagnostic, error } from "../core/diagnostic.js";
import { MAX_TEXT_LENGTH } from "../core/limits.js";
import type { Span } from "../core/source.js";
import { MAX_INTEGER, MIN_INTEGER } from "../core/value.js";
import type { BinaryOperator, Expression, UnaryOperator } from "./ast.js";
import type { Excerpt } from "./excerpt.js";
import { binaryOperatorOf, PRECEDENCE } from "./operators.js";
import { scalarKind, scalarValue } from "./scalars.js";

/** What turning Ohm's tree into ours needs, and where it reports the mistakes that the grammar lets through. */
export interface TreeContext {
  readonly excerpt: Excerpt;
  readonly diagnostics: Diagnostic[];
}

/** An expression with its extent, which unlike its own span takes in any brackets around it. */
interface Operand {
  readonly expression: Expression;
  readonly extent: Span;
}

export function spanOf(context: TreeContext, first: Node, last: Node = first): Span {
  return context.excerpt.span(first.source.startIdx, last.source.endIdx);
}

/** The items of a list with separators, which may be optional. */
export function itemsOf(list: Node): Node[] {
  if (list.numChildren === 0) return [];
  return list.numChildren === 1 ? itemsOf(list.child(0)) : [list.child(0), ...list.child(2).children];
}

/** The expressions of a node whose second child is their list, as in `Arguments`. */
export function buildArguments(node: Node | undefined, context: TreeContext): Expression[] {
  return node ? itemsOf(node.child(1)).map((item) => buildExpression(item, context)) : [];
}

export function buildExpression(node: Node, context: TreeContext): Expression {
  const first = node.child(0);
  if (node.child(1).numChildren === 0) return buildOperand(first, context);
  const operands: Operand[] = [{ expression: buildOperand(first, context), extent: spanOf(context, first) }];
  const operators: BinaryOperator[] = [];
  const groupDownTo = (precedence: number): void => {
    while (operators.length > 0 && PRECEDENCE[operators[operators.length - 1]] >= precedence) {
      const [left, right] = operands.splice(-2);
      const [operator] = operators.splice(-1);
      const span = { ...left.extent, end: right.extent.end };
      const expression = { kind: "binary", span, operator, left: left.expression, right: right.expression } as const;
      operands.push({ expression, extent: span });
    }
  };
  node.child(2).children.forEach((operand, index) => {
    const operator = binaryOperatorOf(node.child(1).child(index).sourceString);
    groupDownTo(PRECEDENCE[operator]);
    operators.push(operator);
    operands.push({ expression: buildOperand(operand, context), extent: spanOf(context, operand) });
  });
  groupDownTo(0);
  return operands[0].expression;
}

export function buildOperand(node: Node, context: TreeContext): Expression {
  const [signs, primary] = node.children;
  return signs.children.reduceRight<Expression>(
    (operand, sign) => ({
      kind: "unary",
      span: spanOf(context, sign, primary),
      operator: sign.sourceString as UnaryOperator,
      operand,
    }),
    buildPrimary(primary, context),
  );
}

function buildPrimary(node: Node, context: TreeContext): Expression {
  const span = spanOf(context, node);
  switch (node.ctorName) {
    case "variable":
      return { kind: "variable", span, name: node.sourceString };
    case "scalar":
      return buildConstant(span, context);
    case "Call":
      return buildCall(node, span, context);
    case "Collection": {
      const kind = node.child(0).sourceString === "[" ? "list" : "set";
      return context.excerpt.collections.get(span.start) ?? { kind, span, items: buildArguments(node, context) };
    }
    case "Group":
      return buildExpression(node.child(1), context);
    case "Skolem":
      return {
        kind: "skolem",
        span,
        name: node.child(0).sourceString.slice(1),
        args: buildArguments(node.child(1), context),
      };
    case "parameter":
      return { kind: "parameter", span, name: node.sourceString.slice(2, -1) };
    case "prefixedName":
      return { kind: "call", span, name: node.sourceString, args: [] };
    default:
      return { kind: "word", span, name: node.sourceString };
  }
}

function buildCall(node: Node, span: Span, context: TreeContext): Expression {
  const [name, , list, optionalContributors] = node.children;
  const args = itemsOf(list).map((item) => buildExpression(item, context));
  const call = { kind: "call", span, name: name.sourceString, args } as const;
  const [contributors] = optionalContributors.children;
  if (!contributors) return call;
  return { ...call, contributors: itemsOf(contributors.child(2)).map((item) => buildOperand(item, context)) };
}

function buildConstant(span: Span, context: TreeContext): Expression {
  const text = context.excerpt.text.slice(span.start, span.end);
  const value = scalarValue(text);
  if (value === undefined) context.diagnostics.push(badScalar(text, span));
  return { kind: "constant", span, value: value ?? false };
}

function badScalar(text: string, span: Span): Diagnostic {
  switch (scalarKind(text)) {
    case "string":
      return error("string-too-long", `this string is over the limit of ${MAX_TEXT_LENGTH >> 20} MB`, { span });
    case "date":
      return error("impossible-date", `${text} is not a possible date`, {
        span,
        hint: "a date reads 2024-12-31 or 2024-12-31 23:59:59.999; to subtract numbers, put spaces around the minus",
      });
    case "decimal":
      return error("number-out-of-range", `this decimal has more than ${MAX_DECIMAL_DIGITS} digits`, {
        span,
        hint: "round it, or drop the m for a double",
      });
    case "double":
      return error("number-out-of-range", "this number is too large for a double", { span });
    default:
      return error("number-out-of-range", "this integer does not fit in 64 bits", {
        span,
        hint: `integers run from ${MIN_INTEGER} to ${MAX_INTEGER}; add .0 for a double, or quote it if it is a code`,
      });
  }
}
