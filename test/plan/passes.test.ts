import { describe, expect, test } from "vitest";
import { printed } from "../support/run.js";
import { planOf, rulesOf } from "./helpers.js";

const LEFT = "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).";
const RIGHT = "p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z).";
const DOUBLING = "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).";
const COUSINS = "p(X,Y) :- flat(X,Y). p(X,Y) :- up(X,A), p(A,B), up(Y,B).";
/** Each null stays in the facts of all its descendants. */
const FAR = "far(X,N) :- next(X,N). pair(X,N,M) :- far(X,N). far(X,M) :- pair(X,_,M).";
const ENDLESS = "next(X,N) :- item(X). item(N) :- next(_,N).";

describe("pruning", () => {
  test("drops the rules and heads that nothing needs", async () => {
    const text = "q(X), side(X) :- a(X). other(X) :- b(X).";
    expect(await rulesOf(text)).toEqual(["a(X) => add q(X)"]);
    expect([...(await planOf(text)).needed].sort()).toEqual(["a", "q"]);
  });

  test.each(["#F :- seen(1).", "X = Y :- seen(X), seen(Y)."])("keeps what %s reads", async (rule) => {
    const { needed } = await planOf(`q(X) :- a(X). seen(X) :- b(X). ${rule}`);
    expect([...needed]).toEqual(expect.arrayContaining(["b", "seen"]));
  });

  test("leaves the rules as they were written when all is to be kept", async () => {
    expect(await rulesOf(`${DOUBLING} q(Y) :- p(1,Y).`, { keepAll: true })).toEqual([
      "e(X,Y) => add p(X,Y)",
      "p(X,Y), p(Y,Z) => add p(X,Z)",
      "p(1,Y) => add q(Y)",
    ]);
  });
});

describe("unused columns", () => {
  test("are blanked, through every rule that only copies them", async () => {
    expect(await rulesOf("m(X,Y) :- e(X,Y). n(X,Y) :- m(X,Y). q(X) :- n(X,Y).")).toEqual([
      "e(X,Y) => add m(X,0)",
      "m(X,Y) => add n(X,0)",
      "n(X,Y) => add q(X)",
    ]);
  });

  test.each([
    "q(X) :- m(X,Y), a(Y).",
    "q(X) :- m(X,X).",
    "q(X) :- m(X,Y), Y > 1.",
    "q(X) :- m(X,Y), dom(*).",
    "q(X,N) :- m(X,Y), N = mcount().",
    "q(X) :- m(X,Y). #F :- m(1,Y).",
  ])("are not those that %s looks at", async (rule) => {
    expect(await rulesOf(`m(X,Y) :- e(X,Y). ${rule}`)).toContain("e(X,Y) => add m(X,Y)");
  });

  test("need no nulls", async () => {
    const { strata } = await planOf("m(X,N) :- a(X). q(X) :- m(X,_).");
    expect(strata.flatMap(({ rules }) => rules.map((rule) => rule.invention))).toEqual([undefined, undefined]);
  });
});

describe("demand", () => {
  test.each([LEFT, RIGHT, DOUBLING])("searches from the constant, on either side, in %s", async (closure) => {
    expect(await rulesOf(`${closure} q(Y) :- p(1,Y).`)).toEqual([
      " => add demand#(1)",
      "demand#(From), e(From,To) => add p(From,To)",
      "p(From,Via), e(Via,To) => add p(From,To)",
      "p(1,Y) => add q(Y)",
    ]);
    expect(await rulesOf(`${closure} q(X) :- p(X,1).`)).toEqual([
      " => add demand#(1)",
      "demand#(To), e(From,To) => add p(From,To)",
      "e(From,Via), p(Via,To) => add p(From,To)",
      "p(X,1) => add q(X)",
    ]);
  });

  test.each([
    "other(1)@[0,1]. q(X) :- other(X).",
    "X = Y :- key(K,X), key(K,Y). key(K,N) :- a(K).",
    `${ENDLESS} ${FAR} q(0) :- next(_,A), far(A,_).`,
  ])("is pushed beside %s", async (corner) => {
    expect(await rulesOf(`${LEFT} q(Y) :- p(1,Y). ${corner}`)).toContain("demand#(From), e(From,To) => add p(From,To)");
  });

  test("comes from a rule with time, but not from its facts", async () => {
    const timed = `${LEFT} open(1)@[0,1].`;
    expect(await rulesOf(`${timed} q(Y) :- open(Y), p(1,Y).`)).toContain(" => add demand#(1)");
    expect((await rulesOf(`${timed} q(Y) :- open(X), p(X,Y).`)).join()).not.toMatch(/demand/);
  });

  test("keeps to the user's form of a closure that explanations show", async () => {
    expect(await rulesOf(`${RIGHT} q(Y) :- p(1,Y).`, { premises: ["p", "e"] })).toContain(
      "p#demand(X), e(X,Y), p(Y,Z) => add p(X,Z)",
    );
  });

  test("comes from a finished predicate too", async () => {
    expect(await rulesOf(`${LEFT} q(X,Y) :- start(X), p(X,Y).`)).toContain("start(X) => add demand#(X)");
  });

  test("becomes magic sets where no column passes through", async () => {
    expect(await rulesOf(`${COUSINS} q(Y) :- p(1,Y).`)).toEqual([
      " => add p#demand(1)",
      "p#demand(X), flat(X,Y) => add p(X,Y)",
      "p#demand(X), up(X,A) => add p#demand(A)",
      "p#demand(X), up(X,A), p(A,B), up(Y,B) => add p(X,Y)",
      "p(1,Y) => add q(Y)",
    ]);
  });

  test.each([
    [`${LEFT} q(Y) :- p(1,Y).`, ["q", "p"]],
    [`${LEFT} q(Y) :- p(1,Y). q(Y) :- p(Y,Y).`, ["q"]],
    [`${COUSINS} q(Y) :- p(1,Y). q(Y) :- p(_,Y).`, ["q"]],
  ])("restricts nothing in %s with %j wanted", async (text, wanted) => {
    expect((await rulesOf(text, { wanted })).join()).not.toMatch(/demand/);
  });

  test("keeps a closure's own facts among its steps", async () => {
    const text = `${DOUBLING} e(1,2). p(2,3). e(3,4). q(Y) :- p(1,Y). @output("q").`;
    expect(await printed(text)).toEqual(["q(2).", "q(3).", "q(4)."]);
  });
});

describe("shards", () => {
  test.each([
    [LEFT, { p: 0 }],
    ["p(X,Y) :- e(X,Y). p(X,Z) :- f(X,Y), p(Y,Z).", { p: 1 }],
    ["p(X,Y) :- e(X,Y). o(Z,X) :- p(X,Y), e(Y,Z). p(X,Z) :- o(Y,X), e(Y,Z).", { p: 0, o: 1 }],
    ["p(X,Y,D) :- e(X,Y), D = mmin(1). p(X,Z,D) :- p(X,Y,C), e(Y,Z), D = mmin(C + 1).", { p: 0 }],
    [COUSINS, undefined],
    ["p(X,N) :- e(X,Y), e(Y,_).", undefined],
    ["p(X,#f(Y)) :- e(X,Y), e(Y,_).", undefined],
  ])("split %s by %j", async (text, pivots) => {
    const [{ sharding }] = (await planOf(text, { wanted: ["p"] })).strata;
    expect(sharding && Object.fromEntries(sharding.pivots)).toEqual(pivots);
  });
});

describe("further chase rounds", () => {
  const deepenings = async (text) => (await planOf(`${ENDLESS} ${text}`)).strata.map(({ deepening }) => deepening);

  test("are not planned without a join on endless nulls", async () => {
    expect(await deepenings("q(X) :- item(X), dom(*).")).toEqual([undefined, undefined]);
  });

  test("end before the join's result is negated", async () => {
    const [, , joining, negating] = await deepenings(
      `${FAR} deep(X) :- a(X), far(A,B), far(B,C), item(C). q(X) :- a(X), not deep(X).`,
    );
    expect(joining).toMatchObject({ strata: [0, 1, 2], width: 2 });
    expect(negating).toBeUndefined();
  });

  test("go on for new shapes only in what the join depends on", async () => {
    const [, , { watched }] = await deepenings(`${FAR} q(X) :- a(X), far(A,_), item(A).`);
    expect(watched.filter((name) => !name.includes("#")).sort()).toEqual(["far", "item", "next", "pair"]);
  });
});

describe("a join on endless nulls", () => {
  const TWO_DEEP = "q(X) :- a(X), next(X,A), next(A,_).";
  /** The generations of each gate, and whether further rounds are planned. */
  const chaseOf = async (text, options = {}) => {
    const { strata } = await planOf(`${ENDLESS} ${text}`, options);
    const offers = strata
      .flatMap(({ rules }) => rules.flatMap((rule) => rule.effects))
      .filter((e) => e.kind === "offer");
    return {
      generations: offers.map(({ generations }) => generations ?? 1).sort(),
      rounds: strata.some(({ deepening }) => deepening),
    };
  };

  test.each([
    ["siblings", "q(X,Y) :- a(X), a(Y), next(X,A), next(Y,A).", [1]],
    ["a path from a constant", TWO_DEEP, [2]],
    ["a path from anywhere", "q(1) :- next(_,A), next(A,B), next(B,C), next(C,_).", [4]],
    ["a star", "q(1) :- next(A,_), next(A,_), next(A,_), item(A).", [2]],
    ["a fact that comes back from a later one", "old(X) :- next(X,_). q(X) :- a(X), next(X,A), old(A).", [2]],
    ["one that comes back into the recursion", `item(X) :- next(X,_). ${TWO_DEEP}`, [2]],
    ["nulls that a rule outside the cycle makes", "tag(X,T) :- item(X). q(X) :- a(X), next(X,A), tag(A,_).", [1]],
    [
      "a null that is made after such a return",
      `two(X,A,N) :- next(X,A). mark(X,N) :- two(X,_,_). item(N) :- two(_,_,N). item(N) :- mark(_,N).
        q(X) :- a(X), next(X,A), mark(A,_).`,
      [3, 3, 3],
    ],
    ["one that a rule outside the cycle makes after it", "tag(X,T) :- next(X,_). q(1) :- tag(_,T), tag(_,T).", [2]],
    ["beside a far one that nothing needs", `${FAR} idle(1) :- next(_,A), far(A,_). ${TWO_DEEP}`, [2]],
    ["beside a long one that nothing needs", `idle(1) :- next(_,A), next(A,B), next(B,_). ${TWO_DEEP}`, [2]],
    ["beside an equality", `X = Y :- b(X,Y). ${TWO_DEEP}`, [2]],
    ["beside a fact with time", `b(1)@[0,1]. ${TWO_DEEP}`, [2]],
    ["only one of two cycles", `more(N,M) :- more(_,N). q(X) :- more(X,_), dom(*). ${TWO_DEEP}`, [1, 2]],
    ["an atom that would be far, but for its constant", `${FAR} q(X) :- a(X), far(X,A), far(X,A).`, [1, 1]],
  ])("needs no round if it is local: %s", async (_, text, generations) => {
    expect(await chaseOf(text)).toEqual({ generations, rounds: false });
  });

  test.each([
    ["the null travels down without end", `${FAR} q(1) :- next(_,A), far(A,_).`, {}],
    ["another join needs them", `${TWO_DEEP} ${FAR} q(0) :- next(_,A), far(A,_).`, {}],
    ["an expression has such a null", `same(B) :- item(A), B = A. q(1) :- same(1). ${TWO_DEEP}`, {}],
    ["an equality merges what it reads", `m(N) :- c(_). X = Y :- m(X), b(Y). a(X) :- m(X), dom(*). ${TWO_DEEP}`, {}],
    ["it reads facts with time", `a(1)@[0,1]. ${TWO_DEEP}`, {}],
    ["the output shows such nulls", TWO_DEEP, { wanted: ["q", "next"] }],
    ["the plan is for Spark", TWO_DEEP, { distributed: true }],
  ])("gets rounds where %s", async (_, text, options) => {
    const { generations, rounds } = await chaseOf(text, options);
    expect({ most: Math.max(...generations), rounds }).toEqual({ most: 1, rounds: true });
  });

  test("gets generations beside another chase that needs rounds", async () => {
    const other = `${ENDLESS} ${FAR} q(0) :- next(_,A), far(A,_).`.replace(/next|item/g, "$&2");
    const { strata } = await planOf(`${ENDLESS} ${TWO_DEEP} ${other}`);
    expect(strata.flatMap(({ deepening }) => deepening?.watched ?? [])).not.toContain("next");
    expect(await chaseOf(`${TWO_DEEP} ${other}`)).toEqual({ generations: [1, 1, 2], rounds: true });
  });

  test("finds the matches of every constant, though their triggers have one shape", async () => {
    const text = `a(1). a(2). a(3). item(X) :- a(X). ${ENDLESS} old(X) :- next(X,_).
      q(X) :- a(X), next(X,A), next(A,B), old(B). @output("q").`;
    expect(await printed(text)).toEqual(["q(1).", "q(2).", "q(3)."]);
  });

  test("finds a match that begins many generations from any constant", async () => {
    const stages = Array.from({ length: 12 }, (_, at) => `s${at + 1}(N) :- e${at}(_,N). e${at}(X,N) :- s${at}(X).`);
    const text = `s0(1). ${stages.join(" ")} s0(X) :- s12(X). item(X) :- s12(X). ${ENDLESS}
      q(1) :- s12(A), next(A,B), next(B,C), next(C,_). @output("q").`;
    expect(await printed(text)).toEqual(["q(1)."]);
  });
});

test("a relation is let go after the last stratum that touches it", async () => {
  const { strata } = await planOf("m(X) :- a(X), b(X). n(X) :- m(X). q(X) :- n(X), not b(X).");
  expect(strata.map(({ lastUses }) => lastUses.toSorted())).toEqual([["a"], ["m"], ["b", "n", "q"]]);
});

test.each([
  ["q(X,N) :- a(X).", true],
  ["m(#f(X)) :- a(X). q(N) :- m(N).", true],
  ["m(X,N) :- a(X). q(1) :- m(_,N), m(1,N).", false],
  [`${LEFT} q(X) :- p(X,X).`, false],
])("whether %s shows nulls that rules made is %s", async (text, shows) => {
  expect((await planOf(text)).showsMadeNulls).toBe(shows);
});
