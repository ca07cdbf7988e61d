import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  allSimplePaths,
  distanceTable,
  edgeLists,
  integers,
  nodesOf,
  pairsOf,
  printGraph,
  runGraph,
} from "./run-graph.js";

const RUNS = { seed: 11, numRuns: 150 };
const chain = (length: number) => integers(Array.from({ length }, (_, at) => [at, at + 1]));

describe("#TC", () => {
  it.each([
    [8, 14, false],
    [110, 130, false],
    [110, 300, true],
  ])("gives each reachable pair once on %i nodes and up to %i edges", (size, most, isAcyclic) => {
    const property = fc.property(edgeLists(size, most), (drawn) => {
      const edges = isAcyclic ? drawn.map((edge) => edge.toSorted((a, b) => a - b)) : drawn;
      const table = distanceTable(edges, size);
      const expected = pairsOf(edges).filter(([from, to]) => table[from][to] < Infinity);
      expect(printGraph("TC", 2, integers(edges)).join(" ")).toBe(expected.map(String).sort().join(" "));
    });
    fc.assert(property, { ...RUNS, numRuns: 40 });
  });

  it("adds to the facts that the target has, and repeats none", () => {
    const known = integers([
      [0, 2],
      [9, 9],
    ]);
    expect(printGraph("TC", 2, chain(2), "", known)).toEqual(["0,1", "0,2", "1,2", "9,9"]);
  });

  it("refuses a result that no memory holds, after a search deeper than the call stack", () => {
    expect(() => runGraph("TC", 2, [...chain(60_000), [60_000n, 0n]])).toThrow(/memory/);
  });

  it("refuses a source with one column", () => {
    expect(() => runGraph("TC", 2, [[1n]])).toThrow("#TC needs edges with at least 2 columns, but these have 1");
  });
});

describe("#PATHS", () => {
  it("agrees with a list of all simple paths under any options", () => {
    const bounds = fc.record(
      { source: fc.nat(6), target: fc.nat(6), max_depth: fc.nat(4), self_loops: fc.boolean() },
      { requiredKeys: [] },
    );
    const property = fc.property(edgeLists(6, 12), bounds, (edges, options) => {
      const text = Object.entries(options).map(([name, value]) => `${name}=${value}`);
      const paths = allSimplePaths(edges).filter(
        (path) =>
          path[0] === (options.source ?? path[0]) &&
          path.at(-1) === (options.target ?? path.at(-1)) &&
          path.length - 1 <= (options.max_depth ?? Infinity) &&
          (options.self_loops !== false || path[0] !== path.at(-1)),
      );
      const ends = paths.map((path) => `${path[0]},${path.at(-1)}`);
      expect(printGraph("PATHS", 2, integers(edges), text.join())).toEqual([...new Set(ends)].sort());
      expect(printGraph("PATHS", 3, integers(edges), text.join())).toEqual(
        paths.map((path, at) => `${ends[at]},[${path}]`).sort(),
      );
    });
    fc.assert(property, { ...RUNS, numRuns: 500 });
  });

  it("follows a path longer than the call stack", () => {
    expect(runGraph("PATHS", 3, chain(30_000), "source=0,target=30000")[0][2].items).toHaveLength(30_001);
  });
});

describe("#BFS", () => {
  it("gives the level below the source, or else below the nearest node that no edge enters", () => {
    const property = fc.property(edgeLists(12, 20), fc.option(fc.nat(11)), (edges, source) => {
      const table = distanceTable(edges, 12);
      const roots = source === null ? nodesOf(edges).filter((node) => edges.every(([, to]) => to !== node)) : [source];
      const expected = [...table.keys()]
        .map((node) => [node, Math.min(...roots.map((root) => (root === node ? 0 : table[root][node])))])
        .filter(([, level]) => level < Infinity);
      const options = source === null ? "" : `source=${source}`;
      expect(printGraph("BFS", 2, integers(edges), options)).toEqual(expected.map(String).sort());
    });
    fc.assert(property, RUNS);
  });

  it.each([
    ["source=7", 7n, "7"],
    ["source=7", "7", '"7"'],
    ["source=7", 7, "7.0"],
    ["source='a, b'", "a, b", '"a, b"'],
    ["source=2020-01-01", { kind: "date", ms: Date.UTC(2020, 0, 1) }, "2020-01-01"],
  ])("finds the node that %s names", (options, node, printed) => {
    expect(printGraph("BFS", 2, [[node, true]], options)).toEqual([`${printed},0`, "#T,1"].sort());
  });

  it("prefers the string where the source is quoted", () => {
    const edges = [
      [7n, 1n],
      ["7", 2n],
    ];
    expect(printGraph("BFS", 2, edges, "source='7'")).toEqual(['"7",0', "2,1"]);
    expect(printGraph("BFS", 2, edges, "source=7")).toEqual(["1,1", "7,0"]);
  });
});

describe("#CC and #TRI", () => {
  it("gives each node its sorted component and the least node of it", () => {
    const property = fc.property(edgeLists(20, 18), (edges) => {
      const table = distanceTable([...edges, ...edges.map(([from, to]) => [to, from])], 20);
      const nodes = nodesOf(edges);
      const rows = nodes.map((node) => [node, nodes.filter((other) => table[node][other] < Infinity)]);
      expect(printGraph("CC", 3, integers(edges))).toEqual(rows.map(([x, all]) => `${x},${all[0]},[${all}]`).sort());
      expect(printGraph("WCC", 2, integers(edges))).toEqual(rows.map(([x, all]) => `${x},[${all}]`).sort());
    });
    fc.assert(property, RUNS);
  });

  it("gives each triangle once, whatever the directions of its edges", () => {
    const property = fc.property(edgeLists(12, 50), (edges) => {
      const joined = (a, b) => a < b && edges.some((edge) => edge.includes(a) && edge.includes(b));
      const expected = pairsOf(edges).flatMap(([a, b]) =>
        nodesOf(edges).flatMap((c) => (joined(a, b) && joined(b, c) && joined(a, c) ? [`${a},${b},${c}`] : [])),
      );
      expect(printGraph("TRI", 3, integers(edges))).toEqual(expected.sort());
    });
    fc.assert(property, RUNS);
  });

  it("orders nodes of mixed types as the output does", () => {
    const edges = [
      ["b", "a"],
      ["a", 2.5],
      [2.5, "b"],
    ];
    expect(printGraph("TRI", 3, edges)).toEqual(['2.5,"a","b"']);
    expect(printGraph("CC", 3, edges)[0]).toBe('"a",2.5,[2.5,"a","b"]');
  });
});
