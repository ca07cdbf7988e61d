// Where a body has both alternatives and aggregates.
import type * as ast from "../../syntax/ast.js";
import { rewrite } from "../../syntax/rewrite.js";
import type { Draft } from "../draft.js";
import { aggregateCalled } from "../normalise/functions.js";
import { definedAtoms } from "../predicates.js";
import { aggregatesIn } from "./checks.js";
import {
  boundBy,
  type Items,
  isAlternatives,
  isPositiveAtom,
  matchedIn,
  sharedVariables,
  variablesIn,
} from "./variables.js";

/** The items that make the matches, and those that have an aggregate or depend on one. */
export function splitAtAggregates(draft: Draft, head: ast.Head, items: Items): { early: Items; late: Items } {
  const matched = matchedIn(draft, items);
  const shared = sharedVariables(items, variablesIn(head));
  const late = new Set(items.filter((item) => aggregatesIn(draft, item).length > 0));
  for (const item of late) {
    const sides = item.kind === "equation" ? [item.left, item.right] : [];
    const results = sides.flatMap((side) => (side.kind === "variable" && !matched.has(side.name) ? side.name : []));
    if (isAlternatives(item)) {
      const early = boundBy(
        draft,
        items.filter((other) => !late.has(other)),
      );
      results.push(...variablesIn(item).filter((name) => shared.has(name) && !early.has(name)));
    }
    for (const other of items) if (variablesIn(other).some((name) => results.includes(name))) late.add(other);
  }
  return { early: items.filter((item) => !late.has(item)), late: items.filter((item) => late.has(item)) };
}

/** Matches that differ only at a `_` count apart, so a helper has to keep those columns. */
export function namingBlanks(draft: Draft, items: Items): Items {
  let count = 0;
  return items.map((item) =>
    isPositiveAtom(draft, item)
      ? rewrite(item, (node) =>
          node.kind === "variable" && node.name.startsWith("_") ? { ...node, name: `Blank#${++count}` } : undefined,
        )
      : item,
  );
}

/** Whether copies of the rule would add to one total, to which it makes no difference if a match comes twice. */
export function mayRepeatMatches(draft: Draft, head: ast.Head, early: Items, late: Items): boolean {
  const [item] = late;
  if (head.kind !== "atoms" || head.atoms.length > 1 || late.length !== 1 || item.kind !== "equation") return false;
  const { left, right } = item;
  if (left.kind !== "variable" || right.kind !== "call" || !aggregateCalled(draft, right)?.idempotent) return false;
  const bound = boundBy(draft, early);
  const [{ args, interval, intervalParts }] = head.atoms;
  const others = args.filter((arg) => arg.kind !== "constant" && !(arg.kind === "variable" && bound.has(arg.name)));
  return (
    !interval && !intervalParts && others.length === 1 && others[0].kind === "variable" && others[0].name === left.name
  );
}

/** Whether other rules or facts would have a part in a total that this rule puts in its head. */
export function sharesTotal(draft: Draft, rule: ast.Rule, items: Items): boolean {
  const results = items.flatMap((item) => {
    if (item.kind !== "equation") return [];
    const [name, call] = item.left.kind === "variable" ? [item.left, item.right] : [item.right, item.left];
    return name.kind === "variable" ? [{ name: name.name, call }] : [];
  });
  return definedAtoms(rule).some(({ predicate, args }) => {
    const totals = args.flatMap((arg) => {
      const call = arg.kind === "variable" ? results.find(({ name }) => name === arg.name)?.call : arg;
      return (call?.kind === "call" && aggregateCalled(draft, call)) || [];
    });
    if (totals.length === 0) return false;
    const competes = totals.some(({ selects }) => selects);
    if (competes && draft.predicates.get(predicate)?.loaded) return true;
    return draft.clauses.some((other) => {
      if (other.kind === "facts") return competes && other.predicate === predicate;
      if (other === rule || !definedAtoms(other).some((atom) => atom.predicate === predicate)) return false;
      return competes || aggregatesIn(draft, other).length > 0;
    });
  });
}
