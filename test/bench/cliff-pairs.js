// Pairs of runs that should cost about the same, or grow in step with their size. A run has a program with the output
// `out`, the rows of its inputs, and the one value that it prints. `n` turns a full size into the scaled one.
import { seeded, times } from "./random.js";

const moment = (seconds) => new Date(1.6e12 + seconds * 1000).toISOString().slice(0, 19).replace("T", " ");
const padded = (number) => `k${String(number).padStart(8, "0")}`;
const count = (body) => `out(N) :- ${body}, N = mcount().`;
const chain = (length, node = (at) => at) => times(length, (at) => [node(at), node(at + 1)]);

const tenfold = (what, size, make) => ({
  what: `ten times the rows, ${what}`,
  atMost: 15,
  runs: (n) => [make(n(size)), make(10 * n(size))],
});

const versus = (what, atMost, size, make, ...variants) => ({
  what,
  atMost,
  runs: (n) => variants.map((variant) => make(n(size), variant)),
});

const JOINS = [
  tenfold("a range of doubles behind an equal key, with arithmetic", 30_000, (size) => ({
    rules: count("band(K,Low,High), a(K,X), High > X - 0.25, X + 0.25 >= Low"),
    data: { a: times(size, (at) => [at % 7, at + 0.5]), band: times(size, (at) => [at % 7, at + 0.125, at + 0.875]) },
    prints: size,
  })),
  tenfold("a range of strings", 20_000, (size) => ({
    rules: count("a(X), band(Low,High), High > X, X >= Low"),
    data: {
      a: times(size, (at) => [padded(3 * at + 1)]),
      band: times(size, (at) => [padded(3 * at), padded(3 * at + 3)]),
    },
    prints: size,
  })),
  tenfold("a window of milliseconds, written as a difference", 20_000, (size) => ({
    rules: count("a(T), a(U), T < U, 1500 >= U - T"),
    data: { a: times(size, (at) => [1.7e12 + 1000 * at]) },
    prints: size - 1,
  })),
  tenfold("a window of dates in a recursion", 10_000, (size) => ({
    rules: `r(T) :- first(T). r(U) :- r(T), a(U), date:add(T,1) >= U, T < U. ${count("r(_)")}`,
    data: { first: [[moment(0)]], a: times(size, (at) => [moment(at * 43_200)]) },
    prints: size,
  })),
  tenfold("the first date after each, behind an equal key", 20_000, (size) => ({
    rules: `next(K,T,F) :- a(K,T), a(K,U), T < U, F = mmin(U). ${count("next(_,_,_)")}`,
    data: { a: times(size + 2, (at) => [at % 2, moment(at * 60)]) },
    prints: size,
  })),
  tenfold("the latest double before each, in a recursion", 10_000, (size) => ({
    rules: `r(T) :- last(T). p(T,P) :- r(T), a(U), T > U, P = mmax(U). r(T) :- p(S,_), step(S,T). ${count("p(_,_)")}`,
    data: { last: [[size + 0.5]], a: times(size, (at) => [at + 0.75]), step: chain(size, (at) => size + 0.5 - at) },
    prints: size,
  })),
  tenfold("a join on arithmetic of both sides", 20_000, (size) => ({
    rules: count("a(X), b(Y), Y / 4 == math:floor(X * 2.0)"),
    data: { a: times(size, (at) => [at / 2 + 0.125]), b: times(size, (at) => [4 * at + 1]) },
    prints: size,
  })),
  tenfold("a join on a function of both sides, in a recursion", 10_000, (size) => ({
    rules: `r("N0"). r(Z) :- r(X), e(Y,Z), to_upper(Y) == to_upper(X). ${count("r(_)")}`,
    data: { e: times(size, (at) => [`n${at}`, `N${at + 1}`]) },
    prints: size + 1,
  })),
];

/** Every pair of rows is tested, and only a row with itself passes. */
const pairs = (size, test) => ({
  rules: count(`p(X,Y), p(U,V), ${test}`),
  data: { p: times(size, (at) => [at + 0.5, (at % 13) + 0.25]) },
  prints: size,
});

const earlier = (size, time) => ({
  rules: count("a(K,T), a(K,U), T >= U, T != U"),
  data: { a: times(200 * Math.ceil(size / 200), (at) => [Math.floor(at / 200), time(at)]) },
  prints: Math.ceil(size / 200) * 19_900,
});

const PLAIN_TEST = "(X-U)*(X-U) + (Y-V)*(Y-V) < 0.01";

const VALUES = [
  versus(
    "several named intermediate values",
    1.5,
    4000,
    pairs,
    PLAIN_TEST,
    "0.01 > D, D = A*A + B*B, A = X-U, B = Y-V",
  ),
  versus("math:abs and math:pow of doubles", 2, 4000, pairs, PLAIN_TEST, "math:pow(X-U,2) + math:abs(Y-V) < 0.01"),
  versus(
    "doubles, for small integers",
    2,
    300_000,
    earlier,
    (at) => at,
    (at) => at + 0.5,
  ),
  versus(
    "negative integers past 2^31, for small ones",
    2,
    300_000,
    earlier,
    (at) => at,
    (at) => -3e9 - 7 * at,
  ),
  versus(
    "computed strings of 17,000 characters in lists, for 16,000",
    1.5,
    2000,
    (size, length) => ({
      rules: `s([P + as_string(X + 100000)]) :- pad(P), a(X). ${count("s(L), collections:size(L) == 1")}`,
      data: { pad: [["x".repeat(length)]], a: times(size, (at) => [at]) },
      prints: size,
    }),
    16_000,
    17_000,
  ),
  versus(
    "facts with nested structs, for facts with nested lists",
    2,
    20_000,
    (size, [open, close]) => ({
      rules: `${times(size, (at) => `t(${open}"on",${moment(at)},"in",[${open}"n",{${at}.5}${close}]${close}).`).join("\n")}\n${count("t(X), is_not_null(X)")}`,
      prints: size,
    }),
    ["[", "]"],
    ["struct(", ")"],
  ),
];

/** An acyclic graph with a path through every node, and edges that skip up to 40. The nodes have no telling names. */
function acyclic(size, rules) {
  const random = seeded(7);
  const node = (at) => (at * 7919) % 1_000_003;
  const edge = (from, length) => [node(from), node(Math.min(size, from + length)), 1 + random(9)];
  const e = times(size, (from) => [edge(from, 1), edge(from, 1 + random(40)), edge(from, 1 + random(40))]).flat();
  return { rules: `${rules} ${count("d(_,D), D == D")}`, data: { e }, prints: size + 1 };
}

const SHORTEST = "d(0,0). d(Y,D) :- d(X,A), e(X,Y,W), D = mmin(A + W).";

const unions = (edgesOf) => (size, rules) => ({
  rules: `${rules} out(N) :- r(_,S), N = mmax(collections:size(S)).`,
  data: { e: edgesOf(size) },
  prints: size,
});

const UNIONS = [
  "t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z). r(Y,S) :- t(X,Y), S = munion({X}).",
  "r(Y,S) :- e(X,Y), S = munion({X}). r(Y,S) :- r(X,T), e(X,Y), S = munion(T).",
];

const groups = (size, aggregate) => ({
  rules: `g(A,S) :- t(A,B), S = ${aggregate}. ${count("g(_,S), is_not_null(S)")}`,
  data: { t: times(2 * size, (at) => [at % size, `v${at % 1009}`]) },
  prints: size,
});

const AGGREGATES = [
  versus(
    "negative weights in an acyclic graph, for positive ones",
    3,
    30_000,
    acyclic,
    SHORTEST,
    SHORTEST.replace("A + W", "A - W"),
  ),
  versus(
    "a longest path in doubles, through a second predicate, for the shortest",
    3,
    30_000,
    acyclic,
    SHORTEST,
    "c(0,0.0). c(Y,A + W * 0.5) :- e(X,Y,W), d(X,A). d(Y,D) :- c(Y,C), D = mmax(C).",
  ),
  versus(
    "a sum over an acyclic graph, for the shortest path",
    3,
    30_000,
    acyclic,
    SHORTEST,
    "d(0,1). d(Y,D) :- d(X,A), e(X,Y,_), D = msum(A / 4 + 50).",
  ),
  versus(
    "a union of strings in recursion, for one after it",
    3,
    1000,
    unions((size) => chain(size, padded)),
    ...UNIONS,
  ),
  versus(
    "a union around a ring, likewise",
    3,
    1000,
    unions((size) => chain(size, (at) => at % size)),
    ...UNIONS,
  ),
  versus(
    "a union along edges in both directions, likewise",
    3,
    1000,
    unions((size) => chain(size - 1).flatMap((edge) => [edge, edge.toReversed()])),
    ...UNIONS,
  ),
  versus("half a million sets of strings, for as many maxima", 3, 500_000, groups, "mmax(B)", "set(B)"),
  versus("half a million unions, likewise", 3, 500_000, groups, "mmax(B)", "munion({B})"),
];

export const CLOSURES = {
  left: "t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z).",
  right: "t(X,Y) :- e(X,Y). t(X,Z) :- e(X,Y), t(Y,Z).",
  doubling: "t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), t(Y,Z).",
};

/** A query for the start of a long chain of strings, whose whole closure is too large to wait for. */
const query = (closure) => (size, beside) => ({
  rules: `${CLOSURES[closure]} out(1) :- t(X,"${padded(3)}"), X == "${padded(0)}". ${beside}`,
  data: { e: chain(size + 3, padded) },
  prints: 1,
});

const besides = (what, closure, beside) =>
  versus(`a query with a constant, beside ${what}`, 1.5, 10_000, query(closure), "", beside);

const CORNERS = [
  besides("a rule with time", "doubling", "on(1)@[0,5]. out(1) :- <->[0,1] on(X), X > 1."),
  besides("an equality", "right", "a(1). key(X,K) :- a(X). K = L :- key(X,K), key(X,L)."),
  besides(
    "a far join on endless nulls",
    "left",
    `item(1). next(X,N) :- item(X). item(N) :- next(_,N). far(X,N) :- next(X,N). pair(X,N,M) :- far(X,N).
     far(X,M) :- pair(X,_,M). out(1) :- next(_,A), far(A,_).`,
  ),
  besides(
    "the explanation of another predicate",
    "left",
    'a(1). b(X) :- a(X). @explain("csv predicates=b",".","why.csv").',
  ),
  ...Object.keys(CLOSURES).map((closure) =>
    versus(
      `explaining a query of a ${closure} closure, for running it`,
      3,
      10_000,
      query(closure),
      "",
      '@explain("csv",".","why.csv").',
    ),
  ),
];

export const PAIRS = [...JOINS, ...VALUES, ...AGGREGATES, ...CORNERS];
