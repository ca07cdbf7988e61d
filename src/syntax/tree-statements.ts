import type { Node } from "ohm-js";
import { error } from "../core/diagnostic.js";
import type { Annotation, Body, BodyItem, Head, Items, WrittenStatement } from "./ast.js";
import {
  buildArguments,
  buildExpression,
  buildOperand,
  itemsOf,
  spanOf,
  type TreeContext,
} from "./tree-expressions.js";
import { buildAtom, buildFormula } from "./tree-formulas.js";

export function buildStatement(statement: Node, context: TreeContext): WrittenStatement | undefined {
  const node = statement.child(0);
  if (node.ctorName === "Statement_annotation") {
    return { ...buildAnnotation(node.child(0), context), span: spanOf(context, node) };
  }
  const annotations = node.child(0).children.map((annotation) => buildAnnotation(annotation, context));
  const head = buildHead(node.child(1).child(0), context);
  const ending = node.child(2).child(0);
  const span = spanOf(context, node.child(1), ending);
  if (ending.ctorName === "Ending_rule") {
    return { kind: "rule", span, annotations, head, body: buildBody(ending.child(1).child(0), context) };
  }
  if (head.kind === "atoms" && head.atoms.length === 1) return { kind: "fact", span, annotations, atom: head.atoms[0] };
  const hint = {
    atoms: "end each fact with a full stop of its own, or add `:-` and a body",
    equality: 'add `:-` and a body; to name a constant, write @param("name", value).',
    false: "a constraint reads `#F :- body.`",
  }[head.kind];
  context.diagnostics.push(error("syntax", "this rule has no body", { span: head.span, hint }));
  return undefined;
}

function buildAnnotation(node: Node, context: TreeContext): Annotation {
  const name = node.child(0).sourceString.slice(1);
  const args = buildArguments(node.child(1).children[0], context);
  return { kind: "annotation", span: spanOf(context, node), name, args };
}

function buildHead(node: Node, context: TreeContext): Head {
  const span = spanOf(context, node);
  if (node.ctorName === "Head_false") return { kind: "false", span };
  if (node.ctorName === "Head_atoms") {
    return { kind: "atoms", span, atoms: itemsOf(node.child(0)).map((atom) => buildAtom(atom, context)) };
  }
  const [left, , right] = node.children;
  return { kind: "equality", span, left: buildOperand(left, context), right: buildOperand(right, context) };
}

function buildBody(node: Node, context: TreeContext): Body {
  const span = spanOf(context, node);
  if (node.ctorName === "Body_sql")
    return { kind: "sql", span, query: context.excerpt.text.slice(span.start, span.end) };
  if (node.ctorName === "Body_graph") {
    const name = node.child(0).sourceString.slice(1);
    return { kind: "graph", span, name, args: buildArguments(node.child(1), context) };
  }
  const sides = buildSides(node.child(0), context);
  return sides.length === 1 ? sides[0] : { kind: "items", span, items: [{ kind: "alternatives", span, sides }] };
}

function buildSides(node: Node, context: TreeContext): Items[] {
  return itemsOf(node).map((side) => ({
    kind: "items",
    span: spanOf(context, side),
    items: itemsOf(side).map((item) => buildItem(item.child(0), context)),
  }));
}

function buildItem(node: Node, context: TreeContext): BodyItem {
  const span = spanOf(context, node);
  switch (node.ctorName) {
    case "Item_dom":
      return { kind: "dom", span };
    case "Item_alternatives":
      return { kind: "alternatives", span, sides: buildSides(node.child(1), context) };
    case "Item_literal":
      return { kind: "literal", span, negated: false, formula: buildFormula(node.child(0), context) };
    case "Item_negatedLiteral":
      return { kind: "literal", span, negated: true, formula: buildFormula(node.child(1), context) };
    case "Item_negatedTest": {
      const operand = buildExpression(node.child(1), context);
      return { kind: "condition", span, test: { kind: "unary", span, operator: "!", operand } };
    }
  }
  const left = buildExpression(node.child(0), context);
  const [right] = node.child(2).children;
  if (right) return { kind: "equation", span, left, right: buildExpression(right, context) };
  if (left.kind === "skolem") {
    const hint = `give the graph function a rule of its own, or write Z = #${left.name}(…) to name a null`;
    context.diagnostics.push(error("syntax", `#${left.name}(…) cannot stand beside other items`, { span, hint }));
  }
  return { kind: "condition", span, test: left };
}
