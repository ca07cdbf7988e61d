import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { listOf, setOf, structOf } from "../../src/core/value.js";
import { compareFacts } from "../../src/output/expect/compare.js";
import { parseExpected } from "../../src/output/expect/expected.js";
import { compareUpToRenaming } from "../../src/output/expect/null-facts.js";
import { nullOf, tableOf } from "./tables.js";

async function difference(facts, text: string) {
  const { table, dictionary } = tableOf("p", facts);
  return compareFacts([table], await parseExpected({ path: "x.expected", text }), dictionary);
}

function edges(pairs: number[][]) {
  return pairs.map((labels) => ({ predicate: "e", values: labels.map(nullOf) }));
}

function same(left: number[][], right: number[][]) {
  const found = compareUpToRenaming(edges(left), edges(right));
  return found.left.length + found.right.length === 0;
}

function cycles(lengths: number[]) {
  let first = 0;
  return lengths.flatMap((length) => {
    first += length;
    return Array.from({ length }, (_, at) => [first - length + at, first - length + ((at + 1) % length)]);
  });
}

describe("comparing with expected facts", () => {
  test("order, spacing, comments and repeats do not matter", async () => {
    expect(await difference([[1n], ["a"], [-2.5]], 'p( "a" ). % note\np(-2.5).p(1). p(1).')).toBeUndefined();
  });

  test("missing and extra facts are listed, whatever their predicate or arity", async () => {
    expect(await difference([[1n], [2n]], "p(1.0). p(2). p(2,2). q.")).toEqual({
      summary: "3 facts missing, 1 extra",
      lines: ["missing: p(1.0).", "missing: p(2,2).", "missing: q.", "extra:   p(1)."],
    });
  });

  test("a long list is cut short", async () => {
    const found = await difference(
      Array.from({ length: 1200 }, (_, at) => [BigInt(at)]),
      "",
    );
    expect(found?.lines.slice(49)).toEqual(["extra:   p(49).", "extra:   … and 1,150 more"]);
  });

  test("the pattern of nulls matters, and each side keeps its own names", async () => {
    const facts = [
      [1n, nullOf(8)],
      [2n, nullOf(4)],
    ];
    expect(await difference(facts, "p(2,z1). p(1,boss).")).toBeUndefined();
    expect((await difference(facts, "p(1,n). p(2,n)."))?.summary).toContain("which of their nulls are equal");
    expect((await difference(facts, "p(1,n). p(3,m)."))?.lines).toEqual(["missing: p(3,m).", "extra:   p(2,z2)."]);
  });

  test("nulls inside lists and structs have places, and inside sets they have none", async () => {
    const [a, b] = [nullOf(0), nullOf(1)];
    const facts = [[setOf([a, b, 1n]), listOf([b, a]), structOf([["k", b]])]];
    expect(await difference(facts, 'p({x,1,y},[x,y],struct("k",x)).')).toBeUndefined();
    expect(await difference(facts, 'p({x,1,y},[y,x],struct("k",y)).')).toBeUndefined();
    expect(await difference(facts, 'p({x,1,y},[x,y],struct("k",y)).')).toBeDefined();
    expect(await difference(facts, 'p({x,1,w},[x,y],struct("k",x)).')).toBeDefined();
  });

  test.for(["p(X).", "p(1) :- q(1).", "p(1+1).", "p(1"])("%s is no expected fact", async (text) => {
    await expect(parseExpected({ path: "x.expected", text })).rejects.toMatchObject({ exitCode: 1 });
  });
});

describe("renaming nulls", () => {
  const permutations = (items: number[]): number[][] =>
    items.length === 0
      ? [[]]
      : items.flatMap((item) => permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));
  const RENAMINGS = permutations([0, 1, 2, 3, 4]);
  const renamed = (pairs: number[][], names: number[]) => pairs.map((pair) => pair.map((label) => names[label]));
  const key = (pairs: number[][]) => pairs.map(String).sort().join(" ");
  const graph = (size: number) =>
    fc.uniqueArray(fc.tuple(fc.nat(4), fc.nat(4)), { selector: String, minLength: size, maxLength: size });

  test("agrees with trying every renaming", () => {
    const pairs = fc.integer({ min: 1, max: 7 }).chain((size) => fc.tuple(graph(size), graph(size)));
    fc.assert(
      fc.property(pairs, fc.constantFrom(...RENAMINGS), ([left, right], names) => {
        expect(same(left, renamed(left, names).reverse())).toBe(true);
        expect(same(left, right)).toBe(RENAMINGS.some((each) => key(renamed(left, each)) === key(right)));
      }),
      { seed: 3, numRuns: 400 },
    );
  });

  test("tells apart cycles in which every null looks alike", () => {
    expect(same(cycles([6, 3, 3]), cycles([3, 3, 6]))).toBe(true);
    expect(same(cycles([6, 3, 3]), cycles([6, 6]))).toBe(false);
  });

  test("does not try every order of many symmetric parts around one null", () => {
    const around = (lengths: number[]) =>
      cycles(lengths).flatMap(([from, to]) => [
        [from, to],
        [9999, from],
      ]);
    const triangles = Array(60).fill(3);
    expect(same(around([...triangles, 3, 3]), around([6, ...triangles]))).toBe(false);
  });

  test("copes with a long chain and with many unrelated nulls", () => {
    const chain = cycles([20_000]).slice(1);
    const loose = Array.from({ length: 20_000 }, (_, at) => [2 * at, 2 * at + 1]);
    expect(same(chain, chain.toReversed())).toBe(true);
    expect(same(loose, loose.toReversed())).toBe(true);
  });
});
