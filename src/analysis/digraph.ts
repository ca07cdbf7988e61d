/** For each node, the nodes that its edges lead to. */
export type Digraph = readonly (readonly number[])[];

/**
 * Numbers the strongly connected components so that no edge leads to a greater number. This is Tarjan's algorithm with
 * a stack of its own, since a chain of rules can be deeper than the call stack.
 */
export function componentsOf(graph: Digraph): Int32Array {
  const component = new Int32Array(graph.length).fill(-1);
  const visit = new Int32Array(graph.length);
  const low = new Int32Array(graph.length);
  const nextEdge = new Int32Array(graph.length);
  const open: number[] = [];
  let visits = 0;
  let components = 0;
  for (let root = 0; root < graph.length; root++) {
    if (visit[root] > 0) continue;
    const path = [root];
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (visit[node] === 0) {
        visit[node] = low[node] = ++visits;
        open.push(node);
      }
      if (nextEdge[node] < graph[node].length) {
        const target = graph[node][nextEdge[node]++];
        if (visit[target] === 0) path.push(target);
        else if (component[target] < 0) low[node] = Math.min(low[node], visit[target]);
        continue;
      }
      path.pop();
      if (low[node] === visit[node]) {
        while (component[node] < 0) component[open.pop() as number] = components;
        components++;
      } else {
        const parent = path[path.length - 1];
        low[parent] = Math.min(low[parent], low[node]);
      }
    }
  }
  return component;
}

export function isOnCycle(graph: Digraph, components: Int32Array, node: number): boolean {
  return graph[node].some((target) => components[target] === components[node]);
}

export function reachableFrom(graph: Digraph, starts: Iterable<number>): Set<number> {
  const reached = new Set(starts);
  for (const node of reached) for (const target of graph[node]) reached.add(target);
  return reached;
}

/** The nodes of a shortest path, with both ends. There must be one. */
export function shortestPath(graph: Digraph, from: number, to: number): number[] {
  const cameFrom = new Map([[from, from]]);
  for (const node of cameFrom.keys()) {
    if (node === to) break;
    for (const target of graph[node]) if (!cameFrom.has(target)) cameFrom.set(target, node);
  }
  const path = [to];
  for (let node = to; node !== from; path.push(node)) node = cameFrom.get(node) ?? from;
  return path.reverse();
}
