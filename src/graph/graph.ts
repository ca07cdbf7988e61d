import { parseDate } from "../core/dates.js";
import { compareValues, fitsInteger, type Value } from "../core/value.js";
import type { Edges } from "../exec/graphs/adjacency.js";
import { parseNumber } from "../functions/casts.js";
import type { NodeText } from "../functions/graph-options.js";
import type { Dictionary } from "../store/dictionary.js";
import { isSmallInteger } from "../store/ids.js";
import { KeyMap } from "../store/key-map.js";
import { allocate } from "../store/memory.js";
import type { Rows } from "../store/rows.js";

/** Edge `e` is row `e` of the source. */
export interface Graph extends Edges {
  /** The value id of each node. */
  readonly ids: Int32Array;
}

export function graphOf({ arity, count, data }: Rows): Graph {
  const numbers = new KeyMap();
  const from = allocate(count);
  const to = allocate(count);
  for (let edge = 0; edge < count; edge++) {
    from[edge] = numbers.intern(data[edge * arity]);
    to[edge] = numbers.intern(data[edge * arity + 1]);
  }
  return { size: numbers.count, ids: numbers.keys.subarray(0, numbers.count), from, to };
}

export function reversed(graph: Graph): Graph {
  return { ...graph, from: graph.to, to: graph.from };
}

/** Compares ids in the order of output. */
export function idOrder(dictionary: Dictionary): (a: number, b: number) => number {
  return (a, b) =>
    isSmallInteger(a) && isSmallInteger(b) ? a - b : compareValues(dictionary.decode(a), dictionary.decode(b));
}

/** The same graph with its nodes numbered in the order of their values, so that no result depends on the rows' order. */
export function inValueOrder(graph: Graph, dictionary: Dictionary): Graph {
  const order = idOrder(dictionary);
  const nodes = Array.from(graph.ids.keys()).sort((a, b) => order(graph.ids[a], graph.ids[b]));
  const ranks = allocate(graph.size);
  const ids = allocate(graph.size);
  nodes.forEach((node, rank) => {
    ranks[node] = rank;
    ids[rank] = graph.ids[node];
  });
  return {
    size: graph.size,
    ids,
    from: graph.from.map((node) => ranks[node]),
    to: graph.to.map((node) => ranks[node]),
  };
}

/** The node that an option names, or -1, and its id. `source=7` finds 7, or else 7.0, or else "7". */
export function findNode(graph: Graph, written: NodeText, dictionary: Dictionary): { node: number; id: number } {
  const readings = readingsOf(written);
  for (const value of readings) {
    // Encoding a whole double makes every later `==` dearer, so it is tried only if the data has some.
    if (Number.isInteger(value) && !dictionary.hasTwins) continue;
    const node = graph.ids.indexOf(dictionary.encode(value));
    if (node >= 0) return { node, id: graph.ids[node] };
  }
  return { node: -1, id: dictionary.encode(readings[0]) };
}

function readingsOf({ text, quoted }: NodeText): Value[] {
  const number = parseNumber(text);
  const literals = [
    typeof number === "bigint" && fitsInteger(number) && !text.includes(".") ? number : undefined,
    number === undefined ? undefined : Number(number),
    parseDate(text),
    text === "#T" || text === "#F" ? text === "#T" : undefined,
  ].filter((value) => value !== undefined);
  // As in a data file, 007 and +39 are text before they are numbers.
  return quoted || /^(?:\+|0\d+$)/.test(text) ? [text, ...literals] : [...literals, text];
}
