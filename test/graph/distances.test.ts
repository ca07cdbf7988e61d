import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { distanceTable, integers, nodesOf, pairsOf, printGraph } from "./run-graph.js";

const SIZE = 12;
const weighted = (least: number) =>
  fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(SIZE - 1), fc.integer({ min: least, max: 20 })), {
    maxLength: 40,
    size: "max",
  });
const path = (...weights) => weights.map((weight, at) => [BigInt(at), BigInt(at + 1), weight]);

describe("#ASP and #SSSP", () => {
  it.each([
    ["positive and zero", 0, 1n],
    ["negative", -4, 1n],
    ["wider than a double", -2, 2n ** 53n + 1n],
  ])("agree with Floyd and Warshall on weights that are %s", (_, least, scale) => {
    const property = fc.property(weighted(least), (edges) => {
      const table = distanceTable(edges, SIZE);
      const rows = integers(edges).map(([from, to, weight]) => [from, to, weight * scale]);
      const onCycle = nodesOf(edges).filter((node) => table[node][node] < 0);
      const reachable = pairsOf(edges).filter(([from, to]) => from !== to && table[from][to] < Infinity);
      const lines = (pairs) => pairs.map(([from, to]) => `${from},${to},${BigInt(table[from][to]) * scale}`).sort();

      if (onCycle.length > 0) expect(() => printGraph("ASP", 3, rows)).toThrow("negative cycle");
      else expect(printGraph("ASP", 3, rows)).toEqual(lines(reachable));

      const fromZero = () => printGraph("SSSP", 2, rows, "source=0").map((line) => `0,${line}`);
      if (onCycle.some((node) => table[0][node] < Infinity)) expect(fromZero).toThrow("negative cycle");
      else expect(fromZero()).toEqual(["0,0,0", ...lines(reachable.filter(([from]) => from === 0))]);
    });
    fc.assert(property, { seed: 5, numRuns: 200 });
  });

  it("counts edges when there is no third column", () => {
    const edges = path(0n, 0n).map((edge) => edge.slice(0, 2));
    expect(printGraph("ASP", 3, edges)).toEqual(["0,1,1", "0,2,2", "1,2,1"]);
  });

  it("gives doubles as soon as one weight is a double", () => {
    expect(printGraph("SSSP", 2, path(1n, 0.5), "source=0")).toEqual(["0,0.0", "1,1.0", "2,1.5"]);
  });

  it("shows the negative cycle", () => {
    const notes = [expect.stringMatching(/^the cycle is (1 -> 2 -> 3 -> 1|2 -> 3 -> 1 -> 2|3 -> 1 -> 2 -> 3)$/)];
    expect(() => printGraph("SSSP", 2, [...path(1n, 1n, 1n), [3n, 1n, -3n]], "source=0")).toThrow(
      expect.objectContaining({ exitCode: 2, diagnostics: [expect.objectContaining({ notes })] }),
    );
  });

  it.each([
    [path("far"), 'the edge from 0 to 1 has the string "far"'],
    [path({ kind: "null", label: 0 }), "the edge from 0 to 1 has a null"],
    [path(2n ** 62n, 2n ** 62n), "overflow: the distance from 0 to 2 does not fit in 64 bits"],
    [path(1e308, 1e308), "overflow: the distance from 0 to 2 does not fit in a double"],
  ])("refuses weights that give no distance (%#)", (edges, message) => {
    expect(() => printGraph("ASP", 3, edges)).toThrow(message);
  });
});
