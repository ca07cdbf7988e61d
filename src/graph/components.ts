import { positionsByKey } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";
import { type Graph, idOrder } from "./graph.js";
import { emit, type Task } from "./task.js";

/** `#CC` and `#WCC` */
export function components({ graph, headArity, dictionary, output }: Task): void {
  const byRoot = positionsByKey(representatives(graph), graph.size);
  const starts = byRoot.starts.filter((start, root, all) => root === graph.size || start < all[root + 1]);
  const items = byRoot.items.map((node) => graph.ids[node]);
  const order = idOrder(dictionary);
  for (let component = 0; component < starts.length - 1; component++) {
    const [start, end] = [starts[component], starts[component + 1]];
    let at = start + 1;
    while (at < end && order(items[at - 1], items[at]) < 0) at++;
    if (at < end) items.subarray(start, end).sort(order);
  }
  output.reserve(graph.size);
  dictionary.encodeLists({ starts, items }).forEach((nodes, component) => {
    for (let at = starts[component]; at < starts[component + 1]; at++) {
      if (headArity === 3) emit(output, items[at], items[starts[component]], nodes);
      else emit(output, items[at], nodes);
    }
  });
}

/** For each node, the lowest-numbered one that is connected to it: union-find with path halving. */
function representatives({ size, from, to }: Graph): Int32Array {
  const parents = allocate(size);
  for (let node = 0; node < size; node++) parents[node] = node;
  for (let edge = 0; edge < from.length; edge++) {
    const a = findRoot(parents, from[edge]);
    const b = findRoot(parents, to[edge]);
    parents[Math.max(a, b)] = Math.min(a, b);
  }
  // A parent has a lower number than its child, so it is settled first.
  for (let node = 0; node < size; node++) parents[node] = parents[parents[node]];
  return parents;
}

function findRoot(parents: Int32Array, start: number): number {
  let node = start;
  while (parents[node] !== node) {
    parents[node] = parents[parents[node]];
    node = parents[node];
  }
  return node;
}
