import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { allSimplePaths, edgeLists, integers, nodesOf, pairsOf, printGraph, runGraph } from "./run-graph.js";

const RUNS = { seed: 3, numRuns: 100 };
const scoresOf = (name, edges, options = "") =>
  new Map(runGraph(name, 2, integers(edges), options).map(([node, score]) => [Number(node), score]));
const distinct = (edges) => [...new Map(edges.map((edge) => [String(edge), edge])).values()];

describe("centrality", () => {
  it("#DC divides the distinct edges at a node by the number of other nodes", () => {
    const property = fc.property(edgeLists(7, 20), (edges) => {
      const nodes = nodesOf(edges);
      for (const [options, ends] of Object.entries({ "type=out": [0], "type=in": [1], "": [0, 1] })) {
        const degree = (node) => ends.flatMap((end) => distinct(edges).filter((edge) => edge[end] === node)).length;
        const expected = nodes.map((node) => [node, nodes.length > 1 ? degree(node) / (nodes.length - 1) : 1]);
        expect(scoresOf("DC", edges, options)).toEqual(new Map(expected));
      }
    });
    fc.assert(property, RUNS);
  });

  it("#BC is the share of shortest paths that pass through a node", () => {
    const property = fc.property(edgeLists(7, 16), (edges) => {
      const paths = allSimplePaths(edges).sort((a, b) => a.length - b.length);
      const size = nodesOf(edges).length;
      const expected = Array(7).fill(0);
      for (const [from, to] of pairsOf(edges)) {
        const between = paths.filter((path) => from !== to && path[0] === from && path.at(-1) === to);
        const shortest = between.filter((path) => path.length === between[0].length);
        for (const node of shortest.flatMap((path) => path.slice(1, -1))) {
          expected[node] += 1 / shortest.length / ((size - 1) * (size - 2));
        }
      }
      const scores = scoresOf("BC", edges);
      for (const node of nodesOf(edges)) expect(scores.get(node)).toBeCloseTo(expected[node], 12);
    });
    fc.assert(property, RUNS);
  });

  it("#BC copes with more shortest paths than a double can count", () => {
    const diamonds = Array.from({ length: 1100 }, (_, at) => 3 * at).flatMap((top) =>
      [1, 2].flatMap((side) => [
        [top, top + side],
        [top + side, top + 3],
      ]),
    );
    expect(scoresOf("BC", diamonds).get(1650)).toBeCloseTo((1650 * 1650) / (3300 * 3299), 12);
  });

  it("#PR solves the PageRank equations", () => {
    const property = fc.property(edgeLists(9, 20), fc.constantFrom(0, 0.5, 0.85), (edges, damping) => {
      const ranks = scoresOf("PR", edges, damping === 0.85 ? "" : `damping=${damping},tolerance=1e-320`);
      const nodes = nodesOf(edges);
      const share = (from, to) => {
        const out = distinct(edges).filter((edge) => edge[0] === from);
        return out.length === 0 ? 1 / nodes.length : out.filter((edge) => edge[1] === to).length / out.length;
      };
      for (const node of nodes) {
        const inflow = nodes.reduce((sum, from) => sum + ranks.get(from) * share(from, node), 0);
        expect(ranks.get(node)).toBeCloseTo((1 - damping) / nodes.length + damping * inflow, 9);
      }
    });
    fc.assert(property, RUNS);
  });

  it.each(["BC", "PR"])("#%s gives the same digits in any order of the edges", (name) => {
    const property = fc.property(edgeLists(20, 80), (edges) => {
      expect(printGraph(name, 2, integers(edges.toReversed()))).toEqual(printGraph(name, 2, integers(edges)));
    });
    fc.assert(property, { ...RUNS, numRuns: 30 });
  });
});
