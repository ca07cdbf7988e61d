import { control, countPaths, dijkstra, type Edge, longestPaths, reachable, widestPaths } from "./algorithms.js";
import { Random } from "./random.js";

/** A program with an aggregate in its recursion, and what a direct algorithm says that it prints. */
export interface Problem {
  readonly text: string;
  readonly facts: readonly string[];
}

type Row = readonly (number | string)[];

interface Family {
  /** Ways to write the rules that derive `r` from `node(X)` and `e(From,To,Weight)`. */
  readonly forms: readonly string[];
  readonly acyclic?: boolean;
  readonly solve: (edges: readonly Edge[], node: number) => Row[];
}

const rowsOf = (node: number, totals: ReadonlyMap<number, number>): Row[] => [...totals].map((pair) => [node, ...pair]);

const FAMILIES = {
  "shortest paths": {
    forms: [
      "r(X,Y,D) :- e(X,Y,W), D = mmin(W). r(X,Z,D) :- r(X,Y,C), e(Y,Z,W), D = mmin(C + W).",
      "r(X,Y,W) :- e(X,Y,W). r(X,Z,D) :- e(X,Y,W), r(Y,Z,C), D = mmin(C + W).",
      "r(X,Y,W) :- e(X,Y,W). r(X,Z,D) :- r(X,Y,A), r(Y,Z,B), S = A + B, D = mmin(S).",
      "w(X,Y,W) :- e(X,Y,W). w(X,Z,C + W) :- r(X,Y,C), e(Y,Z,W). r(X,Y,D) :- w(X,Y,C), D = mmin(C).",
      `best(X,Y,W) :- e(X,Y,W). best(X,Z,D) :- r(X,Y,C), e(Y,Z,W), D = mmin(C + W, <Y>).
       r(X,Y,D) :- best(X,Y,D), node(Y).`,
      `far(X,Y,D) :- e(X,Y,W), D = mmax(-W). far(X,Z,D) :- far(X,Y,C), e(Y,Z,W), D = mmax(C - W).
       r(X,Y,-D) :- far(X,Y,D).`,
    ],
    solve: (edges, node) => rowsOf(node, dijkstra(edges, node)),
  },
  "shortest paths below a bound": {
    forms: [
      "r(X,Y,W) :- e(X,Y,W), W < 70. r(X,Z,D) :- r(X,Y,C), e(Y,Z,W), C + W < 70, D = mmin(C + W).",
      "r(X,Y,D) :- e(X,Y,W), D = mmin(W), D < 70. r(X,Z,D) :- r(X,Y,C), e(Y,Z,W), D = mmin(C + W), D < 70.",
    ],
    solve: (edges, node) => rowsOf(node, dijkstra(edges, node)).filter((row) => Number(row[2]) < 70),
  },
  "widest paths": {
    forms: [
      "r(X,Y,W) :- e(X,Y,W). r(X,Z,D) :- r(X,Y,C), e(Y,Z,W), D = mmax(math:min(C,W)).",
      "r(X,Y,D) :- e(X,Y,W), D = mmax(W). r(X,Z,D) :- r(X,Y,A), r(Y,Z,B), D = mmax(math:min(A,B)).",
    ],
    solve: (edges, node) => rowsOf(node, widestPaths(edges, node)),
  },
  "longest paths": {
    acyclic: true,
    forms: [
      "r(X,Y,W) :- e(X,Y,W). r(X,Z,D) :- r(X,Y,C), e(Y,Z,W), D = mmax(C + W).",
      "r(X,Y,W) :- e(X,Y,W). r(X,Z,D) :- r(X,Y,A), r(Y,Z,B), D = mmax(A + B).",
      "w(X,Y,W) :- e(X,Y,W). w(X,Z,C + W) :- e(X,Y,W), r(Y,Z,C). r(X,Y,D) :- w(X,Y,C), D = mmax(C).",
      `low(X,Y,D) :- e(X,Y,W), D = mmin(-W). low(X,Z,D) :- via(X,Y,C), e(Y,Z,W), D = mmin(C - W).
       via(X,Y,D) :- low(X,Y,C), D = mmin(C). r(X,Y,-D) :- low(X,Y,D).`,
    ],
    solve: (edges, node) => rowsOf(node, longestPaths(edges, node)),
  },
  "company control": {
    forms: [
      `c(X,X) :- node(X). r(X,Z,S) :- c(X,Y), e(Y,Z,W), S = msum(W,<Y>). c(X,Z) :- r(X,Z,S), S > 50.`,
      `c(X,X) :- node(X). c(X,Z) :- c(X,Y), e(Y,Z,W), S = msum(W), S > 50.
       r(X,Z,S) :- c(X,Y), e(Y,Z,W), S = msum(W).`,
      `r(X,Z,S) :- e(X,Z,W), S = msum(W,<X>).
       r(X,Z,S) :- r(X,Y,T), T > 50, X != Y, e(Y,Z,W), S = msum(W,<Y>).`,
      `via(X,X,Z,W) :- e(X,Z,W). via(X,Y,Z,W) :- r(X,Y,S), S > 50, e(Y,Z,W).
       r(X,Z,S) :- via(X,Y,Z,W), S = msum(W).`,
    ],
    solve: (edges, node) => rowsOf(node, control(edges, node, 50)),
  },
  "counted neighbours": {
    forms: [
      `joins(X,X) :- node(X). joins(X,Y) :- r(X,Y,N), N >= 1. r(X,Z,N) :- joins(X,Y), e(Y,Z,_), N = mcount(<Y>).`,
      `joins(X,X) :- node(X). joins(X,Y) :- r(X,Y,_). r(X,Z,N) :- joins(X,Y), e(Y,Z,_), N = mcount().`,
    ],
    solve: (edges, node) => {
      const votes = edges.map(([from, to]): Edge => [from, to, 1]);
      return rowsOf(node, control(votes, node, 0));
    },
  },
  "counted paths": {
    acyclic: true,
    forms: [
      "r(X,Y,N) :- e(X,Y,_), N = msum(1,<X>). r(X,Z,N) :- r(X,Y,M), e(Y,Z,_), N = msum(M,<Y>).",
      "r(X,Y,N) :- e(X,Y,_), N = msum(1). r(X,Z,N) :- e(X,Y,_), r(Y,Z,M), N = msum(M).",
      "by(X,X,Y,1) :- e(X,Y,_). by(X,Y,Z,M) :- r(X,Y,M), e(Y,Z,_). r(X,Z,N) :- by(X,Y,Z,M), N = msum(M).",
      "by(X,Y,1) :- e(X,Y,_). by(X,Z,N) :- r(X,Y,M), e(Y,Z,_), N = msum(M) + 1, e(X,Z,_). " +
        "by(X,Z,N) :- r(X,Y,M), e(Y,Z,_), not e(X,Z,_), N = msum(M). r(X,Z,N) :- by(X,Z,M), N = mmax(M).",
    ],
    solve: (edges, node) => rowsOf(node, countPaths(edges, node)),
  },
  "united descendants": {
    forms: [
      "r(X,S) :- node(X), S = munion({X}). r(X,S) :- e(X,Y,_), r(Y,T), S = munion(T).",
      "part(X,{X}) :- node(X). part(X,S) :- e(X,Y,_), r(Y,S). r(X,S) :- part(X,T), S = munion(T).",
    ],
    solve: (edges, node) => [[node, `{${reachable(edges, node)}}`]],
  },
  "least descendant": {
    forms: [
      "r(X,X) :- node(X). r(X,L) :- e(X,Y,_), r(Y,M), L = mmin(M).",
      "seen(X,X) :- node(X). seen(X,L) :- e(X,Y,_), r(Y,L). r(X,L) :- seen(X,M), L = mmin(M).",
    ],
    solve: (edges, node) => [[node, reachable(edges, node)[0]]],
  },
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;
export const FAMILY_NAMES = Object.keys(FAMILIES) as FamilyName[];

/** Half of the problems ask about one node only, which the planner may push into the recursion. */
export function aggregateProblem(seed: number, name: FamilyName): Problem {
  const random = new Random(seed);
  const { forms, acyclic, solve }: Family = FAMILIES[name];
  const nodes = random.some(2, random.pick([5, 9, 9, 40]), (at) => at);
  const edges = randomEdges(random, nodes).filter(([from, to]) => !acyclic || from < to);
  const rows = nodes.flatMap((node) => solve(edges, node));
  const given = [...nodes.map((node) => `node(${node}).`), ...edges.map((edge) => `e(${edge}).`)];
  const program = `${random.shuffled(given).join(" ")}\n${forms[seed % forms.length]}\n`;
  if (rows.length === 0 || random.chance(0.5))
    return { text: `${program}@output("r").`, facts: rows.map((row) => `r(${row}).`) };

  const column = random.below(rows[0].length - 1);
  const asked = random.pick(rows)[column];
  const terms = rows[0].map((_, at) => (at === column ? asked : `V${at}`));
  return {
    text: `${program}q(${terms}) :- r(${terms}). @output("q").`,
    facts: rows.filter((row) => row[column] === asked).map((row) => `q(${row}).`),
  };
}

/** At most one edge for each pair of nodes. */
export function randomEdges(random: Random, nodes: readonly number[]): Edge[] {
  const edges = random.some(
    nodes.length,
    3 * nodes.length,
    (): Edge => [random.pick(nodes), random.pick(nodes), random.below(65)],
  );
  return [...new Map([[0, 1, 51] as const, ...edges].map((edge) => [`${edge[0]},${edge[1]}`, edge])).values()];
}
