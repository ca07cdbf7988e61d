import { type SyntaxNode, walk } from "./walk.js";

/**
 * A tree in which each node that `replace` gives a substitute for is replaced. It does not look inside a substitute.
 * Nodes keep their kind of place: an atom for an atom, an expression for an expression.
 */
export function rewrite<Root extends SyntaxNode>(
  root: Root,
  replace: (node: SyntaxNode) => SyntaxNode | undefined,
): Root {
  // Going by shape spares a case for each of the thirty kinds of node.
  const copy = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(copy);
    if (typeof part !== "object" || part === null || !("span" in part && "kind" in part)) return part;
    const node = part as SyntaxNode;
    return replace(node) ?? Object.fromEntries(Object.entries(node).map(([key, child]) => [key, copy(child)]));
  };
  return copy(root) as Root;
}

export function contains(root: SyntaxNode, test: (node: SyntaxNode) => boolean): boolean {
  let found = false;
  walk(root, (node) => {
    found ||= test(node);
  });
  return found;
}
