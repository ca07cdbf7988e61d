import type { Body, BodyItem, Head, Interval, TemporalFormula, TimeBound, WrittenStatement } from "./ast.js";

export type SyntaxNode = WrittenStatement | Head | Body | BodyItem | TemporalFormula | Interval | TimeBound;

/** The nodes directly inside a node, in the order of the text. */
export function childrenOf(node: SyntaxNode): readonly SyntaxNode[] {
  switch (node.kind) {
    case "rule":
      return [...node.annotations, node.head, node.body];
    case "fact":
      return [...node.annotations, node.atom];
    case "alternatives":
      return node.sides;
    case "atoms":
      return node.atoms;
    case "atom":
      if (node.interval) return [...node.args, node.interval];
      return node.intervalParts ? [...node.args, ...node.intervalParts] : node.args;
    case "call":
      return node.contributors ? [...node.args, ...node.contributors] : node.args;
    case "annotation":
    case "graph":
    case "skolem":
      return node.args;
    case "items":
    case "list":
    case "set":
      return node.items;
    case "equality":
    case "equation":
    case "binary":
      return [node.left, node.right];
    case "literal":
      return [node.formula];
    case "condition":
      return [node.test];
    case "interval":
      return [node.start, node.end];
    case "since":
    case "until":
      return [node.left, node.interval, node.right];
    default:
      if ("interval" in node) return [node.interval, node.operand];
      return "operand" in node ? [node.operand] : [];
  }
}

/** Visits a node and all inside it, in the order of the text and without recursion. `depth` is 0 for the root. */
export function walk(root: SyntaxNode, visit: (node: SyntaxNode, depth: number) => void): void {
  const nodes = [root];
  const depths = [0];
  for (let node = nodes.pop(); node; node = nodes.pop()) {
    const depth = depths.pop() ?? 0;
    visit(node, depth);
    const children = childrenOf(node);
    for (let at = children.length - 1; at >= 0; at--) {
      nodes.push(children[at]);
      depths.push(depth + 1);
    }
  }
}

/** Where a statement's text starts, with the annotations in front of it. */
export function startOf(statement: WrittenStatement): number {
  return ((statement.kind !== "annotation" && statement.annotations[0]) || statement).span.start;
}
