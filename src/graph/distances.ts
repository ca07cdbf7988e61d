import { decimalOf, fitsDecimal, unitsAt } from "../core/decimal.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { doubleOf, equalDecimal, fitsInteger, isDecimal, isNumeric, type Numeric } from "../core/value.js";
import { positionsByKey } from "../exec/graphs/adjacency.js";
import { describe, show } from "../functions/results.js";
import { isNullId, isSmallInteger } from "../store/ids.js";
import { BellmanFord } from "./bellman-ford.js";
import { Dijkstra } from "./dijkstra.js";
import { findNode } from "./graph.js";
import { emit, type Input, type Task } from "./task.js";

const SHOWN_NODES = 12;

interface Finder {
  run(source: number): void;
  /** The first `count` are the nodes that the last run reached, its source first. */
  readonly reached: Int32Array;
  readonly count: number;
  readonly distances: ArrayLike<bigint | number>;
}

interface Weights {
  /** The nearest double to each edge's weight. */
  readonly values: Float64Array;
  /** Whether some weight is a double, which makes every distance one. */
  readonly hasDoubles: boolean;
  /** Set if some weight is a decimal and none a double. Weights and distances then count units of so many places. */
  readonly scale?: number;
}

/** `#ASP` */
export function allDistances(task: Task): void {
  const { graph, output } = task;
  const weights = readWeights(task);
  const finder = finderFor(task, weights);
  for (let source = 0; source < graph.size; source++) {
    finder.run(source);
    for (let at = 1; at < finder.count; at++) {
      const node = finder.reached[at];
      emit(output, graph.ids[source], graph.ids[node], encodeDistance(task, weights, finder, node));
    }
  }
}

/** `#SSSP` */
export function distancesFromSource(task: Task): void {
  const { graph, options, dictionary, output } = task;
  if (!options.source) throw new Error("#SSSP was not checked");
  const weights = readWeights(task);
  const source = findNode(graph, options.source, dictionary);
  if (source.node < 0) {
    emit(output, source.id, dictionary.encode(weights.hasDoubles ? 0 : 0n));
    return;
  }
  const finder = finderFor(task, weights);
  finder.run(source.node);
  for (const node of finder.reached.subarray(0, finder.count)) {
    emit(output, graph.ids[node], encodeDistance(task, weights, finder, node));
  }
}

/** For a source, the test of whether an edge that it reaches lies on a shortest path from it. */
export function shortestEdgeTests(input: Input): (source: number) => (edge: number) => boolean {
  const { graph } = input;
  const weights = readWeights(input);
  const finder = finderFor(input, weights);
  return (source) => {
    finder.run(source);
    return (edge) => {
      const [before, after] = [finder.distances[graph.from[edge]], finder.distances[graph.to[edge]]];
      if (typeof before === "number") return before + weights.values[edge] === after;
      return before + exactWeight(input, edge, weights.scale) === after;
    };
  };
}

function weightId({ edges }: Input, edge: number): number {
  return edges.arity > 2 ? edges.data[edge * edges.arity + 2] : 1;
}

function exactWeight(input: Input, edge: number, scale: number = 0): bigint {
  return unitsAt(equalDecimal(input.dictionary.decode(weightId(input, edge)) as Numeric), scale);
}

function showNode({ graph, dictionary }: Input, node: number): string {
  return show(dictionary.decode(graph.ids[node]));
}

function readWeights(task: Input): Weights {
  const values = new Float64Array(task.edges.count);
  let hasDoubles = false;
  let scale: number | undefined;
  for (let edge = 0; edge < values.length; edge++) {
    const id = weightId(task, edge);
    const weight = isSmallInteger(id) ? undefined : task.dictionary.decode(id);
    if (weight !== undefined && !isNumeric(weight)) {
      const ends = `from ${showNode(task, task.graph.from[edge])} to ${showNode(task, task.graph.to[edge])}`;
      const found = isNullId(id) ? "a null" : describe(weight);
      const message = `#${task.name} needs numbers as weights, but the edge ${ends} has ${found}`;
      const hint = "the third column is the weight; with two columns, each edge weighs 1";
      throw failure(ExitCode.reasoning, "bad-weight", message, { span: task.span, hint });
    }
    hasDoubles ||= typeof weight === "number";
    if (weight !== undefined && isDecimal(weight)) scale = Math.max(scale ?? 0, weight.scale);
    values[edge] = doubleOf(weight ?? id);
  }
  if (hasDoubles || scale === undefined) return { values, hasDoubles };
  return { values: values.map((_, edge) => Number(exactWeight(task, edge, scale))), hasDoubles, scale };
}

function finderFor(task: Input, { values, hasDoubles, scale }: Weights): Finder {
  const { graph } = task;
  const { starts, items: edges } = positionsByKey(graph.from, graph.size);
  const successors = { starts, items: edges.map((edge) => graph.to[edge]) };
  const refuse = (cycle: number[]): never => refuseCycle(task, cycle);
  if (!hasDoubles && values.reduce((total, weight) => total + Math.abs(weight), 0) > Number.MAX_SAFE_INTEGER) {
    const exact = Array.from(edges, (edge) => exactWeight(task, edge, scale));
    return new BellmanFord<bigint>(successors, exact, { zero: 0n, add: (a, b) => a + b }, refuse);
  }
  const weights = values.map((_, at) => values[edges[at]]);
  if (weights.every((weight) => weight >= 0)) return new Dijkstra(successors, weights);
  return new BellmanFord<number>(successors, weights, { zero: 0, add: (a, b) => a + b }, refuse);
}

function refuseCycle(task: Input, cycle: readonly number[]): never {
  const shown = cycle.slice(0, SHOWN_NODES).map((node) => showNode(task, node));
  throw failure(
    ExitCode.reasoning,
    "negative-cycle",
    `#${task.name} met a negative cycle, so no path is the shortest`,
    {
      span: task.span,
      notes: [`the cycle is ${shown.join(" -> ")}${cycle.length > SHOWN_NODES ? " -> …" : ""}`],
      hint: "each turn around it lowers the distance; correct a weight, or leave one of its edges out",
    },
  );
}

function encodeDistance(task: Input, { hasDoubles, scale }: Weights, finder: Finder, node: number): number {
  const distance = finder.distances[node];
  if (scale !== undefined) {
    if (typeof distance === "number") return task.dictionary.encodeUnits(distance, scale);
    if (fitsDecimal(decimalOf(distance, scale))) return task.dictionary.encode(decimalOf(distance, scale));
  } else if (typeof distance === "number" && Number.isFinite(distance)) {
    return hasDoubles ? task.dictionary.encodeDouble(distance) : task.dictionary.encodeInteger(distance);
  } else if (typeof distance === "bigint" && fitsInteger(distance)) return task.dictionary.encode(distance);
  const ends = `from ${showNode(task, finder.reached[0])} to ${showNode(task, node)}`;
  const message = `overflow: the distance ${ends} does not fit in ${hasDoubles ? "a double" : scale === undefined ? "64 bits" : "a decimal"}`;
  throw failure(ExitCode.reasoning, "distance-overflow", message, { span: task.span });
}
