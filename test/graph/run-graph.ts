import fc from "fast-check";
import { formatValue } from "../../src/core/literal.js";
import type { Value } from "../../src/core/value.js";
import { checkGraphCall } from "../../src/functions/graph-signatures.js";
import { runGraphFunction } from "../../src/graph/run.js";
import { Dictionary } from "../../src/store/dictionary.js";
import { Relation } from "../../src/store/relation.js";

export type Edge = readonly number[];

export const integers = (rows: readonly Edge[]): Value[][] => rows.map((row) => row.map(BigInt));

/** The rows that a graph function gives, in no particular order. */
export function runGraph(name: string, headArity: number, edges: Value[][], options = "", known: Value[][] = []) {
  const arity = edges[0]?.length ?? 2;
  const checked = checkGraphCall(name, options, headArity, undefined);
  if (!checked.ok) throw new Error(checked.problems[0].message);
  const dictionary = new Dictionary();
  const data = Int32Array.from(edges.flat(), (value) => dictionary.encode(value));
  const target = new Relation("result", headArity);
  for (const row of known) target.insert(row.map((value) => dictionary.encode(value)));
  runGraphFunction({ ...checked, headArity }, { arity, count: edges.length, data }, dictionary, target);
  return Array.from({ length: target.count }, (_, row) =>
    Array.from(target.data.subarray(row * headArity, (row + 1) * headArity), (id) => dictionary.decode(id)),
  );
}

/** The same rows as sorted text, repeats included. */
export function printGraph(...args: Parameters<typeof runGraph>): string[] {
  return runGraph(...args)
    .map((row) => row.map((value) => formatValue(value)).join())
    .sort();
}

export function edgeLists(nodes: number, most: number) {
  const node = fc.nat(nodes - 1);
  return fc.array(fc.tuple(node, node), { maxLength: most, size: "max" });
}

export const nodesOf = (edges: readonly Edge[]) =>
  [...new Set(edges.flatMap((edge) => edge.slice(0, 2)))].sort((a, b) => a - b);

/** Floyd and Warshall's table of the lightest paths with at least one edge. */
export function distanceTable(edges: readonly Edge[], size: number): number[][] {
  const table = Array.from({ length: size }, () => Array(size).fill(Infinity));
  for (const [from, to, weight = 1] of edges) table[from][to] = Math.min(table[from][to], weight);
  for (let via = 0; via < size; via++) {
    for (const row of table) for (let to = 0; to < size; to++) row[to] = Math.min(row[to], row[via] + table[via][to]);
  }
  return table;
}

export function pairsOf(edges: readonly Edge[]): [number, number][] {
  const nodes = nodesOf(edges);
  return nodes.flatMap((from) => nodes.map((to): [number, number] => [from, to]));
}

/** Every path with no node twice, except that it may end at its start. */
export function allSimplePaths(edges: readonly Edge[]): number[][] {
  const extend = (path: number[]): number[][] =>
    [...new Set(edges.filter(([from]) => from === path.at(-1)).map(([, to]) => to))].flatMap((to) => {
      if (path.includes(to)) return to === path[0] ? [[...path, to]] : [];
      return [[...path, to], ...extend([...path, to])];
    });
  return nodesOf(edges).flatMap((node) => extend([node]));
}
