import { listOf, type Value } from "../core/value.js";
import { successorsOf } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";
import { closure } from "./closure.js";
import { findNode, reversed } from "./graph.js";
import { Search } from "./search.js";
import { emit, type Task } from "./task.js";

/** The options of `#PATHS`, with nodes as numbers. An end that is undefined is free. */
interface Bounds {
  readonly source: number | undefined;
  readonly target: number | undefined;
  readonly maxDepth: number;
  readonly keepsLoops: boolean;
}

/** `#PATHS` */
export function paths(task: Task): void {
  const { graph, options, dictionary } = task;
  const bounds: Bounds = {
    source: options.source && findNode(graph, options.source, dictionary).node,
    target: options.target && findNode(graph, options.target, dictionary).node,
    maxDepth: options.max_depth ?? Infinity,
    keepsLoops: options.self_loops ?? true,
  };
  if (bounds.source === -1 || bounds.target === -1 || bounds.maxDepth === 0) return;
  const isFree = bounds.source === undefined && bounds.target === undefined && bounds.maxDepth === Infinity;
  if (task.headArity === 3) simplePaths(task, bounds);
  else if (isFree && bounds.keepsLoops) closure(task);
  else boundedReach(task, bounds);
}

function boundedReach({ graph, output }: Task, { source, target, maxDepth, keepsLoops }: Bounds): void {
  const goesBackwards = source === undefined && target !== undefined;
  const successors = successorsOf(goesBackwards ? reversed(graph) : graph);
  const [near, far] = goesBackwards ? [target, source] : [source, target];
  const search = new Search(successors);
  for (const start of near === undefined ? graph.ids.keys() : [near]) {
    // Starting one edge out lets the search come back to the start through a cycle.
    search.run(successors.items.subarray(successors.starts[start], successors.starts[start + 1]), 1, maxDepth);
    for (let at = 0; at < search.count; at++) {
      const end = search.reached[at];
      if ((far !== undefined && end !== far) || (end === start && !keepsLoops)) continue;
      if (goesBackwards) emit(output, graph.ids[end], graph.ids[start]);
      else emit(output, graph.ids[start], graph.ids[end]);
    }
  }
}

/** The fewest edges from each node to the target, or -1. All are 0 when any node will do. */
function edgesLeft({ graph }: Task, target: number | undefined): Int32Array {
  if (target === undefined) return allocate(graph.size);
  const search = new Search(successorsOf(reversed(graph)));
  search.run([target]);
  return search.levels;
}

/** Every path that visits no node twice, except that it may end where it started. */
function simplePaths(task: Task, { source, target, maxDepth, keepsLoops }: Bounds): void {
  const { graph, dictionary, output } = task;
  const { starts, items } = successorsOf(graph);
  const left = edgesLeft(task, target);
  const values = Array.from(graph.ids, (id) => dictionary.decode(id));
  const isOnPath = new Uint8Array(graph.size);
  const nextEdge = allocate(graph.size);
  const path: number[] = [];
  const pathValues: Value[] = [];
  const enter = (node: number): void => {
    path.push(node);
    pathValues.push(values[node]);
    isOnPath[node] = 1;
    nextEdge[node] = starts[node];
  };
  for (const start of source === undefined ? graph.ids.keys() : [source]) {
    enter(start);
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (nextEdge[node] === starts[node + 1]) {
        isOnPath[node] = 0;
        path.pop();
        pathValues.pop();
        continue;
      }
      const next = items[nextEdge[node]++];
      if (left[next] < 0 || path.length + left[next] > maxDepth) continue;
      const mayEndHere = next === start ? keepsLoops : isOnPath[next] === 0;
      if (mayEndHere && (target === undefined || next === target)) {
        const nodes = dictionary.encode(listOf(pathValues.concat([values[next]])));
        emit(output, graph.ids[start], graph.ids[next], nodes);
      }
      if (isOnPath[next] === 0 && next !== target && path.length < maxDepth) enter(next);
    }
  }
}
