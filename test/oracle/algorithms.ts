export type Edge = readonly [from: number, to: number, weight: number];

const leaving = (edges: readonly Edge[], node: number) => edges.filter(([from]) => from === node);

/** The length of the shortest path of at least one edge to each node. */
export function dijkstra(edges: readonly Edge[], source: number): Map<number, number> {
  return bestFirst(
    edges,
    source,
    (length, weight) => length + weight,
    (a, b) => a - b,
  );
}

/** The greatest least weight of a path to each node. */
export function widestPaths(edges: readonly Edge[], source: number): Map<number, number> {
  return bestFirst(edges, source, Math.min, (a, b) => b - a);
}

type Combine = (a: number, b: number) => number;

function bestFirst(edges: readonly Edge[], source: number, extend: Combine, order: Combine): Map<number, number> {
  const settled = new Map<number, number>();
  const queue = leaving(edges, source).map(([, to, weight]) => [to, weight]);
  while (queue.length > 0) {
    const [[node, value]] = queue.sort((a, b) => order(a[1], b[1])).splice(0, 1);
    if (settled.has(node)) continue;
    settled.set(node, value);
    for (const [, to, weight] of leaving(edges, node)) queue.push([to, extend(value, weight)]);
  }
  return settled;
}

/** What an owner holds of each company, by itself and through those of which it holds more than the majority. */
export function control(edges: readonly Edge[], owner: number, majority: number): Map<number, number> {
  const held = new Map<number, number>();
  const controlled = new Set([owner]);
  for (const company of controlled) {
    for (const [, to, share] of leaving(edges, company)) {
      const total = (held.get(to) ?? 0) + share;
      held.set(to, total);
      if (total > majority) controlled.add(to);
    }
  }
  return held;
}

/** The number of paths to each node, where every edge leads to a greater node. */
export function countPaths(edges: readonly Edge[], source: number): Map<number, number> {
  const counts = new Map<number, number>();
  for (const [from, to] of edges.toSorted((a, b) => a[0] - b[0])) {
    const paths = from === source ? 1 : counts.get(from);
    if (paths) counts.set(to, (counts.get(to) ?? 0) + paths);
  }
  return counts;
}

/** The source and all that it reaches, in ascending order. */
export function reachable(edges: readonly Edge[], source: number): number[] {
  return [...new Set([source, ...dijkstra(edges, source).keys()])].sort((a, b) => a - b);
}

/** In a graph whose every edge leads to a greater node. */
export function longestPaths(edges: readonly Edge[], source: number): Map<number, number> {
  const lengths = new Map<number, number>();
  for (const [from, to, weight] of edges.toSorted(([a], [b]) => a - b)) {
    const start = from === source ? 0 : lengths.get(from);
    if (start !== undefined) lengths.set(to, Math.max(start + weight, lengths.get(to) ?? 0));
  }
  return lengths;
}
