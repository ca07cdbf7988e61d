import { allocate } from "../../store/memory.js";
import type { Lists } from "./adjacency.js";

export interface StrongComponents {
  readonly count: number;
  /** Each node's component. An edge between two components leads to the one with the lower number. */
  readonly componentOf: Int32Array;
  /** The nodes in the order in which the search left them. Only an edge that closes a cycle leads to a later one. */
  readonly postorder: Int32Array;
}

/** Tarjan's algorithm, with a stack of its own in place of recursion. */
export function strongComponents({ starts, items }: Lists): StrongComponents {
  const size = starts.length - 1;
  const componentOf = allocate(size).fill(-1);
  const visitNumber = allocate(size);
  const lowest = allocate(size);
  const nextEdge = starts.slice();
  const path = allocate(size);
  const unassigned = allocate(size);
  const postorder = allocate(size);
  let left = 0;
  let visits = 0;
  let waiting = 0;
  let count = 0;
  for (let root = 0; root < size; root++) {
    if (visitNumber[root] !== 0) continue;
    path[0] = root;
    for (let depth = 0; depth >= 0; ) {
      const node = path[depth];
      if (visitNumber[node] === 0) {
        visitNumber[node] = lowest[node] = ++visits;
        unassigned[waiting++] = node;
      }
      if (nextEdge[node] < starts[node + 1]) {
        const next = items[nextEdge[node]++];
        if (visitNumber[next] === 0) path[++depth] = next;
        else if (componentOf[next] < 0) lowest[node] = Math.min(lowest[node], visitNumber[next]);
        continue;
      }
      depth--;
      postorder[left++] = node;
      if (lowest[node] < visitNumber[node]) {
        lowest[path[depth]] = Math.min(lowest[path[depth]], lowest[node]);
      } else {
        while (componentOf[node] < 0) componentOf[unassigned[--waiting]] = count;
        count++;
      }
    }
  }
  return { count, componentOf, postorder };
}
