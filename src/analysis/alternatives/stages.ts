// A body with many alternatives is evaluated in stages, each of which has one pair of brackets.
import type * as ast from "../../syntax/ast.js";
import { contains } from "../../syntax/rewrite.js";
import type { SyntaxNode } from "../../syntax/walk.js";
import type { Draft } from "../draft.js";
import { isFunctionCall } from "../normalise/functions.js";
import { boundBy, type Items, isAlternatives, isPositiveAtom, sharedVariables, variablesIn } from "./variables.js";

export interface Stage {
  /** One pair of brackets, and the other items that go with it. */
  readonly items: Items;
  readonly bound: ReadonlySet<string>;
}

/**
 * The stage to evaluate first, or undefined if all the alternatives wait for each other. What cannot fail goes before
 * what can, so that a guard in one pair of brackets still protects a division in another.
 */
export function firstStage(draft: Draft, items: Items, outside: readonly string[]): Stage | undefined {
  const shared = sharedVariables(items, outside);
  const others = items.filter((item) => !isAlternatives(item));
  const atoms = others.filter((item) => isPositiveAtom(draft, item));
  const matched = new Set(atoms.flatMap(variablesIn));
  const rankOf = (group: ast.Alternatives): number =>
    2 * riskOf(draft, group) + Number(!variablesIn(group).some((name) => matched.has(name)));
  const groups = items.filter(isAlternatives).sort((a, b) => rankOf(a) - rankOf(b));

  const stageOf = (alternatives: ast.Alternatives, context: Items): Stage | undefined => {
    const bound = boundBy(draft, [...context, alternatives]);
    const isReady = (item: ast.BodyItem): boolean =>
      variablesIn(item).every((name) => bound.has(name) || !shared.has(name));
    if (!isReady(alternatives)) return undefined;
    const stage = [...context.filter(isReady), alternatives];
    return { items: stage, bound: boundBy(draft, stage) };
  };
  for (const group of groups) {
    // Other atoms would make a cross product.
    const reached = joinedTo(variablesIn(group), atoms);
    const isNear = (item: ast.BodyItem): boolean =>
      variablesIn(item).every((name) => reached.has(name) || !shared.has(name));
    const near = others.filter(
      (item) => isNear(item) && (atoms.includes(item) || riskOf(draft, item) <= riskOf(draft, group)),
    );
    const stage = stageOf(group, near) ?? stageOf(group, others);
    if (stage) return stage;
  }
  return undefined;
}

/** The variables that atoms link to some of these. */
function joinedTo(names: readonly string[], atoms: Items): Set<string> {
  const reached = new Set(names);
  for (let size = 0; size < reached.size; ) {
    size = reached.size;
    for (const variables of atoms.map(variablesIn)) {
      if (variables.some((name) => reached.has(name))) for (const name of variables) reached.add(name);
    }
  }
  return reached;
}

const EQUALITIES: ReadonlySet<string> = new Set(["==", "!=", "&&", "||"]);
const ORDERINGS: ReadonlySet<string> = new Set(["<", "<=", ">", ">=", "in", "!in"]);
const risks = new WeakMap<ast.BodyItem, number>();

/** 0 if the item only matches and tests for equality, 1 if it may assign, 2 if it orders values, and 3 if it computes. */
function riskOf(draft: Draft, item: ast.BodyItem): number {
  const computes = (node: SyntaxNode): boolean => {
    if (node.kind === "binary") return !EQUALITIES.has(node.operator) && !ORDERINGS.has(node.operator);
    return node.kind === "atom" ? isFunctionCall(draft, node.predicate) : node.kind === "call" || node.kind === "unary";
  };
  const orders = (node: SyntaxNode): boolean => node.kind === "binary" && ORDERINGS.has(node.operator);
  const tests = [({ kind }: SyntaxNode): boolean => kind === "equation", orders, computes];
  const risk = risks.get(item) ?? tests.findLastIndex((test) => contains(item, test)) + 1;
  risks.set(item, risk);
  return risk;
}
