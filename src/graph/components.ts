import { listOf } from "../core/value.js";
import { allocate } from "../engine/storage/memory.js";
import { positionsByKey } from "./adjacency.js";
import { type Graph, idOrder } from "./graph.js";
import { emit, type Task } from "./task.js";

/** `#CC` and `#WCC` */
export function components({ graph, headArity, dictionary, output }: Task): void {
  const { starts, items } = positionsByKey(representatives(graph), graph.size);
  const order = idOrder(dictionary);
  output.reserve(graph.size);
  for (let root = 0; root < graph.size; root++) {
    if (starts[root] === starts[root + 1]) continue;
    const ids: number[] = [];
    for (let at = starts[root]; at < starts[root + 1]; at++) ids.push(graph.ids[items[at]]);
    if (ids.some((id, at) => at > 0 && order(ids[at - 1], id) > 0)) ids.sort(order);
    const nodes = dictionary.encode(listOf(ids.map((id) => dictionary.decode(id))));
    for (const id of ids) {
      if (headArity === 3) emit(output, id, ids[0], nodes);
      else emit(output, id, nodes);
    }
  }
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
