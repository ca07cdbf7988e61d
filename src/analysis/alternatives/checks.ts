// What is refused in a body with alternatives.

import type * as ast from "../../syntax/ast.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import { type Draft, reportError } from "../draft.js";
import { aggregateCalled } from "../normalise/functions.js";
import { boundBy, type Items, isAlternatives, sharedVariables, variablesIn } from "./variables.js";

export function isAggregate(draft: Draft, node: SyntaxNode): node is ast.Call {
  return node.kind === "call" && aggregateCalled(draft, node) !== undefined;
}

export function aggregatesIn(draft: Draft, root: SyntaxNode): ast.Call[] {
  const calls: ast.Call[] = [];
  walk(root, (node) => {
    if (isAggregate(draft, node)) calls.push(node);
  });
  return calls;
}

/** Reports what is wrong with the alternatives among the items, and tells whether they can be lowered. */
export function checkAlternatives(draft: Draft, head: ast.Head, items: Items): boolean {
  const before = draft.diagnostics.length;
  for (const { name, span } of items.filter(isAlternatives).flatMap((group) => aggregatesIn(draft, group))) {
    const hint = `write Total = ${name}(…) outside the brackets, or give each side a rule of its own`;
    reportError(draft, "aggregate-in-alternatives", `${name} cannot stand inside alternatives`, span, hint);
  }
  checkSides(draft, items, variablesIn(head), []);
  return draft.diagnostics.length === before;
}

/** A variable that is used outside the brackets is bound on every side, or outside. */
function checkSides(draft: Draft, items: Items, outside: Iterable<string>, before: Iterable<string>): void {
  const bound = boundBy(draft, items, before);
  const shared = sharedVariables(items, outside);
  for (const group of items.filter(isAlternatives)) {
    const used = variablesIn(group).filter((name) => shared.has(name));
    const unbound = used.filter((name) => !bound.has(name));
    for (const side of group.sides) {
      if (unbound.length === 0) {
        checkSides(draft, side.items, used, used);
        continue;
      }
      const own = boundBy(draft, side.items, bound);
      for (const name of unbound.filter((one) => !own.has(one))) {
        const message = `${name} is used outside the alternatives, and this side gives it no value`;
        const hint = `bind it on every side, as with ${name} = …, or outside the brackets`;
        reportError(draft, "unbound-variable", message, side.span, hint);
      }
    }
  }
}
