import { type Digraph, reachableFrom } from "../digraph.js";
import type { Draft } from "../draft.js";
import { variablesOf } from "../formulas.js";
import type { Rule } from "../rules.js";
import { type NullFlow, nullFlowOf } from "./null-flow.js";

/** The routes of the nulls that equality rules can merge, over the nodes of the null flow. */
export interface Merges {
  readonly flow: NullFlow;
  /** For each equality rule on which a null can arrive, the variables that it equates. */
  readonly equated: ReadonlyMap<Rule, readonly number[]>;
  /** From a node to those that its nulls came from. */
  readonly backward: Digraph;
  /** From a node to those that a merge of its nulls changes. */
  readonly forward: Digraph;
  /** Every node that some merge can change. */
  readonly changed: ReadonlySet<number>;
}

/** Undefined for a program without equality rules. */
export function traceMerges(draft: Draft): Merges | undefined {
  if (!draft.rules.some((rule) => rule.head.kind === "equality")) return undefined;
  const flow = nullFlowOf(draft);
  const loaded = [...draft.predicates.values()].filter((predicate) => predicate.loaded).map(({ name }) => name);
  const written = draft.externals.flatMap((external) => external.writes);
  const given = [...loaded, ...written].flatMap((name) => flow.columnNodes(name));
  const nullable = flow.spread([...flow.origins, ...flow.missing, ...given]);

  // A Skolem term follows its arguments when they merge. The null of an existential variable stays as it is.
  const skolems = new Set(flow.skolems.values());
  const forward = flow.successors.map((targets, node) =>
    targets.filter(
      (target) => (nullable.has(node) && nullable.has(target) && !flow.origins.has(target)) || skolems.has(target),
    ),
  );
  const backward = forward.map((): number[] => []);
  forward.forEach((targets, node) => {
    if (!flow.triggers.has(node)) for (const target of targets) backward[target].push(node);
  });

  const equated = new Map<Rule, number[]>();
  for (const rule of draft.rules) {
    if (rule.head.kind !== "equality") continue;
    const nodes = variablesOf([rule.head.left, rule.head.right]).flatMap((name) => flow.variableNode(rule, name) ?? []);
    const reached = nodes.filter((node) => nullable.has(node));
    if (reached.length > 0) equated.set(rule, reached);
  }
  const changed = reachableFrom(forward, reachableFrom(backward, [...equated.values()].flat()));
  return { flow, equated, backward, forward, changed };
}
