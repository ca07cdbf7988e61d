// The forms of rules with which a session follows changes fact by fact.
import type { Atom } from "../analysis/rules.js";
import type { PlanRule } from "./plan.js";
import type { Stage } from "./stages.js";
import { inputsOf, isPositive, nameOf, nodesOf, positive, variable } from "./terms.js";

/**
 * A stage as rules with one effect each, among them one that copies each base. Undefined if its changes cannot be
 * followed fact by fact. `foreign` names functions that may give another result when they are called again.
 */
export function maintainableRules(
  { strata, bases }: Stage,
  arities: ReadonlyMap<string, number>,
  foreign: ReadonlySet<string>,
): PlanRule[] | undefined {
  const [{ rules, externals, aggregations, deepening }] = strata;
  const isPlain = ({ body, effects, invention, cyclic }: PlanRule): boolean =>
    !invention &&
    !cyclic &&
    effects.every(({ kind }) => kind === "insert" || kind === "violate") &&
    body.every(({ kind }) => kind !== "dom") &&
    nodesOf(body.flatMap(inputsOf)).every((node) => node.kind !== "call" || !foreign.has(node.name));
  if (strata.length > 1 || deepening || externals.length + aggregations.length > 0 || !rules.every(isPlain)) {
    return undefined;
  }
  const copies = [...bases].flatMap(([predicate, names]) => {
    const terms = Array.from({ length: arities.get(predicate) ?? 0 }, (_, column) => variable(`Column#${column}`));
    return names.map(
      (base): PlanRule => ({
        origin: rules[0].origin,
        body: [positive({ predicate: base, terms })],
        effects: [{ kind: "insert", atom: { predicate, terms } }],
      }),
    );
  });
  return [...copies, ...rules.flatMap((rule) => rule.effects.map((effect) => ({ ...rule, effects: [effect] })))];
}

/** The head of a rule with one effect, unless it is a constraint. */
export function headOf({ effects: [effect] }: PlanRule): Atom | undefined {
  return effect.kind === "insert" ? effect.atom : undefined;
}

/**
 * Whether the recursive rules of a binary predicate all pass its first column along. One change of their input then
 * touches facts with many first values and few second ones.
 */
export function carriesFirstColumn(
  predicate: string,
  rules: readonly PlanRule[],
  recursive: readonly string[],
): boolean {
  const carries = rules.flatMap((rule) => {
    const head = headOf(rule);
    if (head?.predicate !== predicate || head.terms.length !== 2) return [];
    const first = nameOf(head.terms[0]);
    const premises = rule.body.filter(isPositive).filter((atom) => recursive.includes(atom.predicate));
    return premises.map(({ terms }) => terms.some((term) => first !== undefined && nameOf(term) === first));
  });
  return carries.length > 0 && !carries.includes(false);
}
