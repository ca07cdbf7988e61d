import { type Lists, lengthOf, successorsOf } from "../exec/graphs/adjacency.js";
import { allocate } from "../store/memory.js";
import { type Graph, inValueOrder } from "./graph.js";
import { Search } from "./search.js";
import { emit, type Task } from "./task.js";

const DEFAULT_DAMPING = 0.85;
const DEFAULT_TOLERANCE = 1e-10;
/** Numbers of shortest paths can outgrow a double, so each is kept as a double times a power of this. */
const PATH_UNIT = 2 ** 256;

function emitScores({ dictionary, output }: Task, graph: Graph, scores: Float64Array, divisor: number): void {
  for (let node = 0; node < graph.size; node++) {
    emit(output, graph.ids[node], dictionary.encodeDouble(scores[node] / divisor));
  }
}

/** `#DC` */
export function degreeCentrality(task: Task): void {
  const { graph, options } = task;
  const successors = successorsOf(graph);
  const degrees = new Float64Array(graph.size);
  if (options.type !== "out") for (const node of successors.items) degrees[node]++;
  if (options.type !== "in") for (let node = 0; node < graph.size; node++) degrees[node] += lengthOf(successors, node);
  emitScores(task, graph, graph.size === 1 ? degrees.fill(1) : degrees, Math.max(graph.size - 1, 1));
}

/** `#BC`, by Brandes' algorithm: one search from each node, and one pass back over what it reached. */
export function betweenness(task: Task): void {
  const graph = inValueOrder(task.graph, task.dictionary);
  const successors = successorsOf(graph);
  const { starts, items } = successors;
  const search = new Search(successors);
  const { levels, reached } = search;
  const paths: PathCounts = { counts: new Float64Array(graph.size), powers: allocate(graph.size) };
  const dependencies = new Float64Array(graph.size);
  const scores = new Float64Array(graph.size);
  for (let source = 0; source < graph.size; source++) {
    search.run([source]);
    countShortestPaths(successors, search, paths);
    for (let done = search.count - 1; done > 0; done--) {
      const node = reached[done];
      let dependency = 0;
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const next = items[at];
        if (levels[next] !== levels[node] + 1) continue;
        dependency += (countIn(paths, node, paths.powers[next]) / paths.counts[next]) * (1 + dependencies[next]);
      }
      dependencies[node] = dependency;
      scores[node] += dependency;
    }
  }
  emitScores(task, graph, scores, Math.max((graph.size - 1) * (graph.size - 2), 1));
}

interface PathCounts {
  readonly counts: Float64Array;
  readonly powers: Int32Array;
}

/** A node's number of paths, in units of `PATH_UNIT ** power`. */
function countIn({ counts, powers }: PathCounts, node: number, power: number): number {
  return powers[node] === power ? counts[node] : counts[node] * PATH_UNIT ** (powers[node] - power);
}

function countShortestPaths({ starts, items }: Lists, { levels, reached, count }: Search, paths: PathCounts): void {
  const { counts, powers } = paths;
  for (let at = 0; at < count; at++) counts[reached[at]] = powers[reached[at]] = 0;
  counts[reached[0]] = 1;
  for (let done = 0; done < count; done++) {
    const node = reached[done];
    if (counts[node] > PATH_UNIT) {
      counts[node] /= PATH_UNIT;
      powers[node]++;
    }
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      const next = items[at];
      if (levels[next] !== levels[node] + 1) continue;
      const power = Math.max(powers[node], powers[next]);
      counts[next] = countIn(paths, next, power) + countIn(paths, node, power);
      powers[next] = power;
    }
  }
}

/** `#PR`. A node with no edge out spreads its rank over all nodes. */
export function pageRank(task: Task): void {
  const { damping = DEFAULT_DAMPING, tolerance = DEFAULT_TOLERANCE } = task.options;
  const graph = inValueOrder(task.graph, task.dictionary);
  const successors = successorsOf(graph);
  let ranks = new Float64Array(graph.size).fill(1 / graph.size);
  let previous = new Float64Array(graph.size);
  // Each round shrinks the change by the damping factor. That bound ends the loop where rounding keeps it from 0.
  for (let change = 2; ; ) {
    [ranks, previous] = [previous, ranks];
    change = Math.min(change, spreadRanks(successors, damping, previous, ranks));
    if (change <= Math.max(tolerance, Number.EPSILON ** 2)) break;
    change *= damping;
  }
  emitScores(task, graph, ranks, 1);
}

/** One round of PageRank. It gives the total change. */
function spreadRanks({ starts, items }: Lists, damping: number, before: Float64Array, after: Float64Array): number {
  after.fill(0);
  let stranded = 0;
  for (let node = 0; node < before.length; node++) {
    const degree = starts[node + 1] - starts[node];
    if (degree === 0) stranded += before[node];
    const share = before[node] / degree;
    for (let at = starts[node]; at < starts[node + 1]; at++) after[items[at]] += share;
  }
  const base = (1 - damping + damping * stranded) / before.length;
  let change = 0;
  for (let node = 0; node < before.length; node++) {
    after[node] = base + damping * after[node];
    change += Math.abs(after[node] - before[node]);
  }
  return change;
}
