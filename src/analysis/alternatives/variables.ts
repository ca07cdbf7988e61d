// Which variables the items of a body mention and bind, as far as the syntax tree shows it.
import type * as ast from "../../syntax/ast.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import type { Draft } from "../draft.js";
import { isFunctionCall } from "../normalise/functions.js";

export type Items = readonly ast.BodyItem[];

export function isAlternatives(item: ast.BodyItem): item is ast.Alternatives {
  return item.kind === "alternatives";
}

const mentioned = new WeakMap<SyntaxNode, readonly string[]>();

/** Each once, in the order of the text, and without those that start with `_`. */
export function variablesIn(root: SyntaxNode): readonly string[] {
  const known = mentioned.get(root);
  if (known) return known;
  const names = new Set<string>();
  walk(root, (node) => {
    if (node.kind === "variable" && !node.name.startsWith("_")) names.add(node.name);
  });
  mentioned.set(root, [...names]);
  return [...names];
}

/** The variables that several of the items have, or that one has and that are used `outside` them too. */
export function sharedVariables(items: Items, outside: Iterable<string>): Set<string> {
  const seen = new Set(outside);
  const shared = new Set<string>();
  for (const name of items.flatMap(variablesIn)) (seen.has(name) ? shared : seen).add(name);
  return shared;
}

/** Whether the item is matched against facts, and is no negation or call. */
export function isPositiveAtom(draft: Draft, item: ast.BodyItem): boolean {
  if (item.kind !== "literal" || item.negated) return false;
  return item.formula.kind !== "atom" || !isFunctionCall(draft, item.formula.predicate);
}

/** The variables that are arguments of the positive atoms among the items. */
export function matchedIn(draft: Draft, items: Items): Set<string> {
  const names = new Set<string>();
  for (const item of items.filter((one) => isPositiveAtom(draft, one))) {
    walk(item, (node) => {
      const args = node.kind === "atom" ? [...node.args, ...(node.intervalParts ?? [])] : [];
      for (const arg of args) if (arg.kind === "variable" && !arg.name.startsWith("_")) names.add(arg.name);
    });
  }
  return names;
}

/** The variables that have a value once the items hold, whichever sides do. */
export function boundBy(draft: Draft, items: Items, before: Iterable<string> = []): Set<string> {
  const bound = new Set([...before, ...matchedIn(draft, items)]);
  const countBound = (node: SyntaxNode): number => variablesIn(node).filter((name) => bound.has(name)).length;
  const equations = items.filter((item) => item.kind === "equation");
  // Looking at alternatives again without cause would double the work at each level of nesting.
  const lastCounts = new Map(items.filter(isAlternatives).map((group) => [group, -1]));
  for (let size = -1; size < bound.size; ) {
    size = bound.size;
    for (const { left, right } of equations) {
      if (countBound(right) === variablesIn(right).length && left.kind === "variable") bound.add(left.name);
      if (countBound(left) === variablesIn(left).length && right.kind === "variable") bound.add(right.name);
    }
    if (size < bound.size) continue;
    for (const [group, count] of lastCounts) {
      if (countBound(group) === count) continue;
      const known = variablesIn(group).filter((name) => bound.has(name));
      const sides = group.sides.map((side) => boundBy(draft, side.items, known));
      for (const name of variablesIn(group)) if (sides.every((side) => side.has(name))) bound.add(name);
      lastCounts.set(group, countBound(group));
    }
  }
  return bound;
}
