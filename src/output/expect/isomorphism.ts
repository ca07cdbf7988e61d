import { type GraphPair, Partition } from "./partition.js";

interface Choice {
  /** The index, in its component, of the left node that is being paired. */
  readonly at: number;
  readonly mark: number;
  readonly first: number;
  /** The candidates that are left. They are listed only after the first one fails, which is rare. */
  others?: number[];
}

/** Nodes of either graph that show why the two differ. None if they are isomorphic. */
export function unmatchedNodes(graphs: GraphPair): number[] {
  const partition = new Partition(graphs);
  const nodes = Array.from(graphs.colours.keys());
  const inSurplus = (): number[] => nodes.filter((node) => partition.surplus(node) > 0);
  const ofOtherColours = inSurplus();
  if (ofOtherColours.length > 0) return ofOtherColours;
  if (!partition.refine()) return inSurplus();

  // A component that has found its counterpart never needs another one, so the search backtracks only inside each.
  const isOpen = (node: number): boolean => partition.candidates(node).length > 1;
  const seen = new Uint8Array(graphs.leftCount);
  for (let node = 0; node < graphs.leftCount; node++) {
    if (seen[node] || !isOpen(node)) continue;
    const component = componentOf(node, graphs, isOpen, seen);
    if (!pairComponent(component, partition)) return component;
  }
  return [];
}

function componentOf(
  start: number,
  graphs: GraphPair,
  includes: (node: number) => boolean,
  seen: Uint8Array,
): number[] {
  const component = [start];
  seen[start] = 1;
  for (const node of component) {
    const edges = graphs.edges[node];
    for (let at = 0; at < edges.length; at += 2) {
      if (seen[edges[at]] || !includes(edges[at])) continue;
      seen[edges[at]] = 1;
      component.push(edges[at]);
    }
  }
  return component;
}

function pairComponent(component: readonly number[], partition: Partition): boolean {
  const choices: Choice[] = [];
  for (let at = 0; at < component.length; at++) {
    const candidates = partition.candidates(component[at]);
    if (candidates.length === 1) continue;
    const first = candidates[0];
    choices.push({ at, mark: partition.mark(), first });
    let consistent = partition.pair(component[at], first);
    while (!consistent) {
      const choice = choices.at(-1);
      if (!choice) return false;
      partition.undo(choice.mark);
      at = choice.at;
      choice.others ??= partition.candidates(component[at]).filter((node) => node !== choice.first);
      const next = choice.others.pop();
      if (next === undefined) choices.pop();
      else consistent = partition.pair(component[at], next);
    }
  }
  return true;
}
