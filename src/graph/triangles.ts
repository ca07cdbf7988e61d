import { type Lists, successorsOf } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";
import { type Graph, inValueOrder } from "./graph.js";
import { emit, type Task } from "./task.js";

/** `#TRI`, ignoring direction. */
export function triangles(task: Task): void {
  const graph = inValueOrder(task.graph, task.dictionary);
  const { starts, items } = towardsBusierNodes(graph);
  const markedBy = allocate(graph.size).fill(-1);
  for (let a = 0; a < graph.size; a++) {
    for (let at = starts[a]; at < starts[a + 1]; at++) markedBy[items[at]] = a;
    for (let at = starts[a]; at < starts[a + 1]; at++) {
      const b = items[at];
      if (b === a) continue;
      for (let further = starts[b]; further < starts[b + 1]; further++) {
        const c = items[further];
        if (markedBy[c] !== a || c === b) continue;
        const least = Math.min(a, b, c);
        const greatest = Math.max(a, b, c);
        emit(task.output, graph.ids[least], graph.ids[a + b + c - least - greatest], graph.ids[greatest]);
      }
    }
  }
}

/** Each edge turned towards its end of higher degree. No list is then longer than the root of twice the edges. */
function towardsBusierNodes({ size, from, to }: Graph): Lists {
  const degrees = allocate(size);
  for (const node of from) degrees[node]++;
  for (const node of to) degrees[node]++;
  const quieter = from.map((a, edge) => ((degrees[a] - degrees[to[edge]] || a - to[edge]) < 0 ? a : to[edge]));
  const busier = quieter.map((node, edge) => from[edge] + to[edge] - node);
  return successorsOf({ size, from: quieter, to: busier });
}
