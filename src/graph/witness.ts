import type { ListValue } from "../core/value.js";
import { type Lists, positionsByKey } from "../exec/graphs/adjacency.js";
import type { Dictionary } from "../store/dictionary.js";
import { KeyMap } from "../store/key-map.js";
import type { Rows } from "../store/rows.js";
import { shortestEdgeTests } from "./distances.js";
import { findNode, graphOf, idOrder } from "./graph.js";
import type { GraphCall, Input } from "./task.js";

/** For each node that a search reached, the edge by which it came. Its starts are there only if a cycle returns. */
type Arrivals = ReadonlyMap<number, number>;

/** Finds the edges that bear out a row of a graph function: a path, a triangle, or a tree that spans a component. */
export class Witnesses {
  private readonly input: Input;
  private readonly nodes: KeyMap = new KeyMap();
  private readonly leaving: Lists;
  private readonly entering: Lists;
  private shortestFrom: ReturnType<typeof shortestEdgeTests> | undefined;
  /** Facts are mostly explained in their order, so those with one start come together. */
  private last: { readonly start: number; readonly arrivals: Arrivals } | undefined;

  constructor(call: GraphCall, unsorted: Rows, dictionary: Dictionary) {
    const edges = sortedRows(unsorted, dictionary);
    const graph = graphOf(edges);
    this.input = { ...call, edges, graph, dictionary };
    for (const id of graph.ids) this.nodes.intern(id);
    this.leaving = positionsByKey(graph.from, graph.size);
    this.entering = positionsByKey(graph.to, graph.size);
  }

  /** The rows of those edges. Undefined for a score, which depends on the whole graph, and for a path's bare start. */
  of(row: readonly number[]): Int32Array[] | undefined {
    const { arity, data } = this.input.edges;
    const edges = this.edgesOf(row);
    return edges.length === 0 ? undefined : edges.map((edge) => data.subarray(edge * arity, (edge + 1) * arity));
  }

  private edgesOf(row: readonly number[]): number[] {
    const { name, options, graph, dictionary } = this.input;
    const [first, second, third] = row.map((id) => this.nodes.find(id));
    if (first < 0) return [];
    switch (name) {
      case "TC":
      case "ASP":
        return this.path(first, second);
      case "PATHS":
        return row.length === 2 ? this.path(first, second) : this.along(row[2]);
      case "SSSP":
      case "BFS": {
        const source = options.source ? findNode(graph, options.source, dictionary).node : -1;
        return source === first ? [] : this.path(source, first);
      }
      case "CC":
      case "WCC":
        return [...this.search([first], true)].flatMap(([node, edge]) => (node === first ? [] : edge));
      case "TRI":
        return [
          [first, second],
          [second, third],
          [first, third],
        ].map(([a, b]) => this.edge(a, b) ?? (this.edge(b, a) as number));
      case "DC":
      case "BC":
      case "PR":
        return [];
    }
  }

  /** A start of -1 stands for every node that no edge enters. */
  private path(start: number, end: number): number[] {
    const { name, graph } = this.input;
    if (this.last?.start !== start) {
      const isRoot = (node: number): boolean => edgesAt(this.entering, node).length === 0;
      const starts = start < 0 ? [...graph.ids.keys()].filter(isRoot) : [start];
      if (name === "ASP" || name === "SSSP") this.shortestFrom ??= shortestEdgeTests(this.input);
      this.last = { start, arrivals: this.search(starts, false, this.shortestFrom?.(start)) };
    }
    const edges: number[] = [];
    for (let edge = this.last.arrivals.get(end); edge !== undefined; ) {
      edges.push(edge);
      edge = graph.from[edge] === start ? undefined : this.last.arrivals.get(graph.from[edge]);
    }
    return edges.reverse();
  }

  private search(starts: readonly number[], bothWays: boolean, mayTake?: (edge: number) => boolean): Arrivals {
    const { from, to } = this.input.graph;
    const arrivals = new Map<number, number>();
    const reached = new Set(starts);
    for (const node of reached) {
      for (const edge of [...edgesAt(this.leaving, node), ...(bothWays ? edgesAt(this.entering, node) : [])]) {
        const next = from[edge] === node ? to[edge] : from[edge];
        if (arrivals.has(next) || mayTake?.(edge) === false) continue;
        arrivals.set(next, edge);
        reached.add(next);
      }
    }
    return arrivals;
  }

  private along(list: number): number[] {
    const { dictionary } = this.input;
    const { items } = dictionary.decode(list) as ListValue;
    const nodes = items.map((item) => this.nodes.find(dictionary.encode(item)));
    return nodes.slice(1).map((node, at) => this.edge(nodes[at], node) as number);
  }

  private edge(from: number, to: number): number | undefined {
    return edgesAt(this.leaving, from).find((edge) => this.input.graph.to[edge] === to);
  }
}

function edgesAt({ starts, items }: Lists, node: number): Int32Array {
  return items.subarray(starts[node], starts[node + 1]);
}

/** So that the choice among equally good edges is the same in every run. */
function sortedRows({ arity, count, data }: Rows, dictionary: Dictionary): Rows {
  const order = idOrder(dictionary);
  const rows = Array.from({ length: count }, (_, row) => row * arity).sort((a, b) => {
    let column = 0;
    while (column < arity - 1 && data[a + column] === data[b + column]) column++;
    return order(data[a + column], data[b + column]);
  });
  const sorted = new Int32Array(count * arity);
  for (const [row, start] of rows.entries()) sorted.set(data.subarray(start, start + arity), row * arity);
  return { arity, count, data: sorted };
}
