import fc from "fast-check";
import { expect, test } from "vitest";
import { Witnesses } from "../../src/graph/witness.js";
import { Dictionary } from "../../src/store/dictionary.js";
import { printed } from "../support/run.js";
import { distanceTable, edgeLists, pairsOf } from "./run-graph.js";

const SIZE = 6;

test("the witness of a distance is a path of that weight, on random graphs with negative edges", () => {
  const heights = fc.array(fc.nat(9), { minLength: SIZE, maxLength: SIZE });
  fc.assert(
    fc.property(edgeLists(SIZE, 14), heights, (pairs, height) => {
      // A difference of heights adds up to nothing around a cycle, so no cycle is negative.
      const edges = pairs.map(([from, to], at) => [from, to, (at % 3) + height[to] - height[from]]);
      const rows = { arity: 3, count: edges.length, data: Int32Array.from(edges.flat()) };
      const witnesses = new Witnesses({ name: "ASP", options: {}, headArity: 3 }, rows, new Dictionary());
      const table = distanceTable(edges, SIZE);
      for (const [from, to] of pairsOf(edges).filter(([a, b]) => a !== b && table[a][b] < Infinity)) {
        const path = witnesses.of([from, to, table[from][to]]) ?? [];
        expect([from, ...path.map((edge) => edge[1])]).toEqual([...path.map((edge) => edge[0]), to]);
        expect(path.reduce((sum, edge) => sum + edge[2], 0)).toBe(table[from][to]);
      }
    }),
    { numRuns: 200, seed: 3 },
  );
});

test.for([
  ["r(X,Y) :- #TC(e).", "r(2,2)", "e(2,3,1) and e(3,2,1)"],
  ["r(X,Y) :- #PATHS(e).", "r(1,3)", "e(1,3,9)"],
  ["r(X,Y,P) :- #PATHS(e).", "r(1,3,[1,2,3])", "e(1,2,4) and e(2,3,1)"],
  ['r(Y,D) :- #SSSP(e,"source=1").', "r(3,5)", "e(1,2,4) and e(2,3,1)"],
  ["r(X,L) :- #BFS(e).", "r(3,1)", "e(1,3,9)"],
  ["r(X,N) :- #CC(e).", "r(2,[1,2,3])", "e(2,3,1) and e(1,2,4)"],
  ["r(X,Y,Z) :- #TRI(e).", "r(1,2,3)", "e(1,2,4) and e(2,3,1) and e(1,3,9)"],
  ['r(X,S) :- #DC(e,"type=in").', "r(1,0.0)", "it is computed from the facts of e"],
  ["r() <- SELECT COUNT(*) FROM e.", "r(4)", "it is computed from the facts of e"],
  ['r(X,Y) :- #TC("SELECT e_1, e_0 FROM e").', "r(2,1)", "it is computed from the facts of e, then r#edges(2,1), and"],
])("%s explains %s", async ([rule, fact, premises]) => {
  const lines = await printed(`e(1,2,4). e(2,3,1). e(3,2,1). e(1,3,9). ${rule} @output("r"). @explain("console").`);
  const sentence = lines[lines.indexOf(`${fact}.`) + 1];
  expect(sentence).toContain(`% since ${premises}${premises.endsWith("and") ? "" : `, then ${fact}.`}`);
});
