import type { WrittenStatement } from "./ast.js";
import { skipBlanksAndComments } from "./tokens.js";
import { type SyntaxNode, walk } from "./walk.js";

/**
 * What goes in front of a token: a `space`, a `wrap` (a space at which a long line may break), the start of a body
 * `item`, the start of a further `side` of alternatives, or a new `line`.
 */
export type Gap = "space" | "wrap" | "item" | "side" | "line";

/** The gaps of a statement, by the offset of the token after each. Its other tokens touch. */
export function gapsOf(statement: WrittenStatement, text: string): Map<number, Gap> {
  const gaps = new Map<number, Gap>();
  const next = (offset: number): number => skipBlanksAndComments(text, offset);
  const put = (offset: number, gap: Gap): void => void gaps.set(next(offset), gap);
  const operatorAfter = (left: SyntaxNode): number => {
    let at = next(left.span.end);
    while (text[at] === ")") at = next(at + 1);
    return at;
  };
  const spaceAround = (left: SyntaxNode, length: number, after: Gap): void => {
    put(operatorAfter(left), "space");
    put(operatorAfter(left) + length, after);
  };

  walk(statement, (node) => {
    const { start } = node.span;
    switch (node.kind) {
      case "rule":
      case "fact":
        for (const annotation of node.annotations) put(annotation.span.end, "line");
        if (node.kind === "fact") break;
        spaceAround(node.head, ":-".length, "item");
        for (const item of node.body.kind === "items" ? node.body.items : []) put(item.span.start, "item");
        break;
      case "atoms":
        for (const atom of node.atoms.slice(1)) put(atom.span.start, "wrap");
        break;
      case "alternatives": {
        const isWholeBody = node.sides[0].span.start === start;
        for (const [at, side] of node.sides.entries()) {
          if (at > 0) spaceAround(node.sides[at - 1], ";".length, isWholeBody ? "item" : "side");
          for (const item of side.items.slice(1)) put(item.span.start, "wrap");
        }
        break;
      }
      case "atom":
        for (const [at, { span }] of node.names?.entries() ?? []) {
          if (at > 0) put(span.start, "wrap");
          if (text[next(span.end)] === ":") put(next(span.end) + 1, "space");
        }
        break;
      case "literal":
        if (node.negated) put(start + "not".length, "space");
        break;
      case "unary":
        if (text.startsWith("not", start)) put(start + "not".length, "space");
        // A minus that touches a number is part of it.
        else if (node.operator === "-" && /\d/.test(text[next(start + 1)])) put(start + 1, "space");
        break;
      case "equality":
      case "equation":
        spaceAround(node.left, "=".length, "space");
        break;
      case "binary":
        spaceAround(node.left, node.operator.length, "wrap");
        break;
      case "closure":
        put(start + (text[start] === "(" ? "(c)" : "©").length, "space");
        break;
      case "someOfUnit":
      case "allOfUnit": {
        let afterCount = next(start + 2);
        while (/\d/.test(text[afterCount])) afterCount++;
        for (const offset of [start + 2, afterCount, next(afterCount) + node.unit.length]) put(offset, "space");
        break;
      }
      case "since":
      case "until":
        put(operatorAfter(node.left), "wrap");
        put(node.interval.span.end, "space");
        break;
      default:
        if ("interval" in node) put(node.interval.span.end, "space");
    }
  });
  return gaps;
}
