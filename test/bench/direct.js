// The plain algorithms that give the generated workloads their answers. They share no code with the engine.

/** The rows under each value of their first column. */
export function byFirstColumn(rows) {
  const groups = new Map();
  for (const row of rows) {
    if (groups.has(row[0])) groups.get(row[0]).push(row);
    else groups.set(row[0], [row]);
  }
  return groups;
}

/** The nodes at the end of a path of one edge or more from any of `starts`. */
export function reachable(edgesFrom, starts) {
  const found = new Set();
  const waiting = [...starts];
  while (waiting.length > 0) {
    for (const [, to] of edgesFrom.get(waiting.pop()) ?? []) {
      if (!found.has(to)) waiting.push(to);
      found.add(to);
    }
  }
  return found;
}

export function closureSize(edges) {
  const edgesFrom = byFirstColumn(edges);
  return [...edgesFrom.keys()].reduce((size, node) => size + reachable(edgesFrom, [node]).size, 0);
}
