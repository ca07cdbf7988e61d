import { append } from "../../core/lists.js";
import { componentsOf, isOnCycle } from "../digraph.js";
import type { Rule } from "../rules.js";
import type { NullFlow } from "./null-flow.js";

/** Following each origin alone costs origins times nodes. Past this, the coarser verdict stands, which is safe. */
const MAX_REFINEMENT_STEPS = 20_000_000;

/**
 * The triggers whose nulls can come back to them; with none, the program is jointly acyclic. A first pass finds the
 * cycles among all that nulls can reach. Only inside those are the origins followed one by one, since a join lets a
 * null through only if that same null can stand on all its sides.
 */
export function cyclicTriggers(
  flow: NullFlow,
  recursiveRules: ReadonlySet<Rule>,
  merged: Iterable<number> = [],
  maxSteps: number = MAX_REFINEMENT_STEPS,
): number[] {
  const affected = flow.spread(flow.origins);
  const graph = flow.successors.map((targets, node) => (affected.has(node) ? targets : []));
  const components = componentsOf(graph);
  const suspects = new Map<number, number[]>();
  for (const [trigger, rule] of flow.triggers) {
    if (recursiveRules.has(rule) && isOnCycle(graph, components, trigger))
      append(suspects, components[trigger], trigger);
  }
  if (suspects.size === 0) return [];

  const members = new Map<number, number[]>();
  for (const node of affected) if (suspects.has(components[node])) append(members, components[node], node);
  // A merge can bring nulls of different origins together, so there one side is enough.
  const thresholds = [...flow.thresholds];
  for (const node of merged) for (const next of flow.successors[node]) thresholds[next] = 1;

  return [...suspects].flatMap(([component, triggers]) => {
    const nodes = members.get(component) ?? [];
    const origins = nodes.filter((node) => flow.origins.has(node));
    if (nodes.every((node) => thresholds[node] === 1) || origins.length * nodes.length > maxSteps) return triggers;
    const indexOf = new Map([...triggers, ...origins].map((node, index) => [node, index]));
    const indexed = (found: Iterable<number>): number[] => [...found].flatMap((node) => indexOf.get(node) ?? []);
    const mayEnter = (node: number): boolean => components[node] === component && !flow.origins.has(node);
    const joint = [
      ...triggers.map((trigger) => indexed(flow.successors[trigger])),
      ...origins.map((origin) => indexed(flow.spread([origin], mayEnter, thresholds)).slice(1)),
    ];
    const jointComponents = componentsOf(joint);
    return triggers.filter((_, index) => isOnCycle(joint, jointComponents, index));
  });
}
