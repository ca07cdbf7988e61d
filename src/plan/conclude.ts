// Turns a rule's head into the effects of a plan rule.
import type { Atom, Rule, Term } from "../analysis/rules.js";
import type { Effect, PlanLiteral, PlanRule } from "./plan.js";
import { positive } from "./terms.js";

/** The plan rule that draws a rule's conclusion from each match of `body`. */
export function conclude(rule: Rule, body: readonly PlanLiteral[]): PlanRule {
  const invention = { variables: rule.existentials, frontier: rule.frontier };
  const { id: origin, existentials, operator } = rule;
  return {
    origin,
    body,
    effects: effectsOf(rule),
    ...(existentials.length > 0 && { invention }),
    ...(operator && { operator }),
  };
}

function effectsOf({ head }: Rule): Effect[] {
  if (head.kind === "atoms") return head.atoms.map((atom) => ({ kind: "insert", atom }));
  return [head.kind === "false" ? { kind: "violate" } : { kind: "equate", left: head.left, right: head.right }];
}

export function headTerms({ head }: Rule): readonly Term[] {
  if (head.kind === "atoms") return head.atoms.flatMap((atom) => atom.terms);
  return head.kind === "false" ? [] : [head.left, head.right];
}

/** The rule `to :- from`. */
export function copyRule(origin: number, from: Atom, to: Atom): PlanRule {
  return { origin, body: [positive(from)], effects: [{ kind: "insert", atom: to }] };
}
