import { lengthOf, positionsByKey, successorsOf } from "../exec/graphs/adjacency.js";
import { strongComponents } from "../exec/graphs/strong-components.js";
import { allocate } from "../store/memory.js";
import { ReachSets } from "./reach-sets.js";
import type { Task } from "./task.js";

/** `#TC`. The nodes of a strong component all reach the same nodes, so that set is worked out once for all of them. */
export function closure({ graph, output }: Task): void {
  const { count, componentOf } = strongComponents(successorsOf(graph));
  const members = positionsByKey(componentOf, count);
  const memberIds = members.items.map((node) => graph.ids[node]);
  const from = graph.from.map((node) => componentOf[node]);
  const to = graph.to.map((node) => componentOf[node]);
  const hasCycle = new Uint8Array(count);
  for (let edge = 0; edge < from.length; edge++) if (from[edge] === to[edge]) hasCycle[from[edge]] = 1;
  const reach = new ReachSets(successorsOf({ size: count, from, to }));

  const components = allocate(count);
  const reachedIds = allocate(graph.size);
  const listReached = (component: number): number => {
    let length = 0;
    for (let at = reach.read(component, components) - 1; at >= 0; at--) {
      const other = components[at];
      if (other === component && hasCycle[component] === 0) continue;
      for (let member = members.starts[other]; member < members.starts[other + 1]; member++) {
        reachedIds[length++] = memberIds[member];
      }
    }
    return length;
  };

  // Counting first spares copying the result as it grows, and lets the memory limit refuse it before it is written.
  let rows = 0;
  for (let component = 0; component < count; component++) rows += lengthOf(members, component) * listReached(component);
  const data = allocate(rows * 2);
  for (let component = 0, written = 0; component < count; component++) {
    const length = listReached(component);
    for (let member = members.starts[component]; member < members.starts[component + 1]; member++) {
      writePairs(data, written * 2, memberIds[member], reachedIds, length);
      written += length;
    }
  }
  output.adopt({ arity: 2, count: rows, data });
}

function writePairs(data: Int32Array, start: number, first: number, seconds: Int32Array, length: number): void {
  for (let at = 0; at < length; at++) {
    data[start + 2 * at] = first;
    data[start + 2 * at + 1] = seconds[at];
  }
}
