import { type Lists, successorsOf } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";
import { findNode } from "./graph.js";
import { emit, type Task } from "./task.js";

/** A breadth-first search that can run many times, each at the cost of what it reaches. */
export class Search {
  /** The edges from the nearest start to each node, or -1. */
  readonly levels: Int32Array;
  /** The first `count` are the nodes reached, nearest first. */
  readonly reached: Int32Array;
  count: number = 0;

  constructor(private readonly successors: Lists) {
    this.levels = allocate(successors.starts.length - 1).fill(-1);
    this.reached = allocate(this.levels.length);
  }

  /** Searches from `firsts`, which are distinct and count as being at `level`. */
  run(firsts: ArrayLike<number>, level: number = 0, lastLevel: number = Infinity): void {
    const { levels, reached } = this;
    const { starts, items } = this.successors;
    for (let at = 0; at < this.count; at++) levels[reached[at]] = -1;
    let count = 0;
    for (; count < firsts.length && level <= lastLevel; count++) {
      reached[count] = firsts[count];
      levels[firsts[count]] = level;
    }
    for (let done = 0; done < count && levels[reached[done]] < lastLevel; done++) {
      const node = reached[done];
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const next = items[at];
        if (levels[next] >= 0) continue;
        levels[next] = levels[node] + 1;
        reached[count++] = next;
      }
    }
    this.count = count;
  }
}

/** `#BFS` */
export function levels({ graph, options, dictionary, output }: Task): void {
  const search = new Search(successorsOf(graph));
  if (options.source) {
    const { node, id } = findNode(graph, options.source, dictionary);
    if (node < 0) emit(output, id, 0);
    else search.run([node]);
  } else {
    const isEntered = new Uint8Array(graph.size);
    for (const node of graph.to) isEntered[node] = 1;
    search.run(Array.from(isEntered.keys()).filter((node) => isEntered[node] === 0));
  }
  for (const node of search.reached.subarray(0, search.count)) emit(output, graph.ids[node], search.levels[node]);
}
