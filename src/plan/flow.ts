// Which relations lead to which, through the rules of a plan.
import { append } from "../core/lists.js";
import { ruleReads, ruleWrites } from "./access.js";
import type { PlanRule } from "./plan.js";

type Side = (rule: PlanRule) => readonly string[];

/** Gives the relations that can be reached from some, those included. */
export type Reach = (start: Iterable<string>) => Set<string>;

/** Follows each rule from its `from` side to its `to` side. */
export function reachAlong(rules: readonly PlanRule[], from: Side, to: Side): Reach {
  const rulesByRelation = new Map<string, PlanRule[]>();
  for (const rule of rules) for (const name of from(rule)) append(rulesByRelation, name, rule);
  return (start) => {
    const reached = new Set(start);
    for (const name of reached) {
      for (const rule of rulesByRelation.get(name) ?? []) for (const next of to(rule)) reached.add(next);
    }
    return reached;
  };
}

export const upstreamIn = (rules: readonly PlanRule[]): Reach => reachAlong(rules, ruleWrites, ruleReads);
export const downstreamIn = (rules: readonly PlanRule[]): Reach => reachAlong(rules, ruleReads, ruleWrites);
