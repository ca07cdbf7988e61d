import { byFirstColumn } from "../direct.js";
import { distinctRows, seeded, times } from "../random.js";

/** Dijkstra's algorithm with a bucket for each distance, over paths of one edge or more. */
function distancesFrom(roadsFrom, depot) {
  const distances = new Map();
  const buckets = [];
  const leave = (node, distance) => {
    for (const [, to, cost] of roadsFrom.get(node) ?? []) {
      buckets[distance + cost] ??= [];
      buckets[distance + cost].push(to);
    }
  };
  leave(depot, 0);
  for (let distance = 0; distance < buckets.length; distance++) {
    for (const node of buckets[distance] ?? []) {
      if (distances.has(node)) continue;
      distances.set(node, distance);
      leave(node, distance);
    }
  }
  return [...distances.values()];
}

/** Shortest paths from many sources: a minimum inside recursion. */
export function generate(scale) {
  const random = seeded(7);
  const nodes = Math.ceil(5000 * Math.sqrt(scale)) + 6;
  const road = distinctRows(6 * nodes, () => [random(nodes), random(nodes), 1 + random(20)]);
  const depot = times(nodes / 20, (at) => [at]);
  const roadsFrom = byFirstColumn(road);
  const distances = depot.flatMap(([node]) => distancesFrom(roadsFrom, node));
  return {
    inputs: { road, depot },
    rules: `
      route(X,Y,D) :- depot(X), road(X,Y,Cost), D = mmin(Cost).
      route(X,Z,D) :- route(X,Y,SoFar), road(Y,Z,Cost), D = mmin(SoFar + Cost).
      totals(N,Sum) :- route(X,Y,D), N = mcount(), Sum = msum(D).`,
    souffle: `
      .decl route(x:number, y:number, d:number) btree_delete
      route(X,Y,Cost) :- depot(X), road(X,Y,Cost).
      route(X,Z,SoFar + Cost) :- route(X,Y,SoFar), road(Y,Z,Cost).
      route(X,Y,Longer) <= route(X,Y,Shorter) :- Shorter <= Longer.
      .decl totals(n:number, total:number)
      totals(N,Sum) :- N = count : route(_,_,_), Sum = sum D : route(_,_,D).
      .output totals(IO=stdout)`,
    answers: { totals: [[distances.length, distances.reduce((sum, distance) => sum + distance, 0)]] },
  };
}
