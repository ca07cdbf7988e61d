import { describe, expect, test } from "vitest";
import { accepted, errorCodes, errorsOf } from "./helpers.js";

/** Each stratum as `predicates/rules`, with a star if it is recursive. */
async function strataOf(text) {
  const { strata } = await accepted(text);
  return strata.map(({ predicates, rules, recursive }) => `${predicates.toSorted()}/${rules}${recursive ? "*" : ""}`);
}

describe("order", () => {
  test("follows the dependencies and not the text", async () => {
    const text = "c(X) :- n(X), not b(X). b(X) :- a(X). a(Y) :- b(X), e(X,Y). a(X) :- s(X). #F :- c(1).";
    expect(await strataOf(text)).toEqual(["a,b/1,2,3*", "c/0", "violations#4/4", "/5"]);
  });

  test("a rule with two heads runs with the earlier one", async () => {
    expect(await strataOf("a(X), b(X) :- s(X). b(X) :- n(X), not a(X).")).toEqual(["a/0", "b/1"]);
  });

  test("a chain deeper than the call stack", async () => {
    const rules = Array.from({ length: 10_000 }, (_, at) => `p${at}(X) :- p${at + 1}(X).`);
    const { strata } = await accepted(rules.join("\n"));
    expect([strata.length, strata[0].predicates, strata.at(-1).predicates]).toEqual([10_000, ["p9999"], ["p0"]]);
  });

  test("a cycle through negation is shown", async () => {
    const [{ code, notes }] = await errorsOf("a(X) :- n(X), not b(X). b(X) :- c(X). c(X) :- a(X).");
    expect([code, notes[0]]).toEqual(["negation-cycle", expect.stringContaining("b -> c -> a -> not b")]);
  });
});

describe("equality rules", () => {
  const KEY = "seat(P,S) :- guest(P). A = B :- seat(P,A), seat(P,B).";

  test("share a stratum with the predicates that give them their nulls", async () => {
    expect(await strataOf(`made(P,S) :- guest(P). seat(P,S) :- made(P,S). A = B :- seat(P,A), seat(P,B).`)).toEqual([
      "made,seat/0,1,2*",
    ]);
  });

  test("run before whatever copies those nulls, even by another way", async () => {
    const text = "copy(S) :- made(_,S). made(P,S) :- guest(P). seat(P,S) :- made(P,S). A = B :- seat(P,A), seat(P,B).";
    expect(await strataOf(text)).toEqual(["made,seat/1,2,3*", "copy/0"]);
  });

  test("rewrite a second head, a source, and the other users of a Skolem function", async () => {
    expect(await strataOf("a(P,S), b(S) :- g(P). A = B :- a(P,A), a(P,B).")).toEqual(["a,b/0,1*"]);
    expect(await strataOf('@input("s"). A = B :- s(P,A), s(P,B).')).toEqual(["s/0*"]);
    expect(await strataOf("a(P,#f(P)) :- g(P). b(#f(P)) :- h(P). A = B :- a(P,A), c(P,B).")).toEqual(["a,b/0,1,2*"]);
    const tagged = "seat(P,S), tag(#f(S,P)) :- seat(P,S). card(#f(S,P)) :- seat(P,S).";
    expect(await strataOf(`${KEY} ${tagged}`)).toEqual(["card,seat,tag/0,1,2,3*"]);
  });

  test("stand alone when no null can arrive", async () => {
    expect(await strataOf("s(1,2). t(X,Y) :- s(X,Y). A = B :- t(P,A), t(P,B).")).toEqual(["t/0", "/1"]);
  });

  test("may be followed by aggregates and negation", async () => {
    const text = `${KEY} load(S,N) :- seat(_,S), N = mcount(). free(S) :- seat(_,S), not seat("host",S).`;
    expect(await strataOf(text)).toEqual(["seat/0,1*", "load/2", "free/3"]);
  });

  test("may be followed by a recursive aggregate", async () => {
    const text = `${KEY} far(S,0) :- seat(_,S). far(T,M) :- far(S,D), next(S,T), M = mmin(D + 1).`;
    expect(await strataOf(text)).toEqual(["seat/0,1*", "far/2,3*"]);
  });

  test("may not depend on an aggregate or a negation over what they rewrite", async () => {
    const base = "seat(P,S) :- guest(P).";
    expect(await errorCodes(`${base} n(N) :- seat(_,_), N = mcount(). A = B :- seat(_,A), n(B).`)).toContain(
      "aggregate-in-equality",
    );
    expect(await errorCodes(`${base} A = B :- seat(P,A), seat(P,B), not seat(1,A).`)).toEqual(["negation-cycle"]);
  });
});

describe("aggregates in recursion", () => {
  const DISTANCE = "d(Y,M) :- d(X,C), e(X,Y,W), M = mmin(C + W)";
  const improving = async (text) =>
    Object.fromEntries((await accepted(text)).strata.flatMap((stratum) => [...stratum.improvingColumns]));

  test("improving columns follow copies, arithmetic and further heads", async () => {
    const text = "d(Y,M) :- via(C,X), e(X,Y,W), M = mmin(C + W). via(C * 2,X), log(X,C) :- d(X,C). out(C) :- d(_,C).";
    expect(await improving(text)).toEqual({ d: [1], via: [0], log: [1] });
  });

  test("an aggregate is recursive only if its own body is", async () => {
    expect(await improving("v(X,A) :- s(X,W), A = mavg(W). v(Y,A) :- v(X,A), e(X,Y), A == 1.")).toEqual({});
    expect(await errorCodes("v(Y,A) :- v(X,B), e(X,Y), A = mavg(B).")).toEqual(["recursive-aggregate"]);
  });

  test.each([
    `${DISTANCE}, C < 10, 20 >= M.`,
    `${DISTANCE}, 100 - C > W, -2 * C > -50, !(C > 7).`,
    `${DISTANCE}, W > 0, C * W < 9.`,
    `${DISTANCE}, Near = C < 5, Near = #T.`,
    "d(Y,M) :- d(X,C), e(X,Y,W), M = mmin(math:max(C,W)).",
    "s(X,Z,T) :- s(X,Y,A), own(Y,Z,W), T = msum(A * W,<Y>).",
    "u(Y,S) :- u(X,R), e(X,Y), S = munion(R), 1 in R, collections:size(S) > 1.",
    "u(Y,S) :- u(X,R), E = collections:explode(R), e(E,Y), S = munion({X}).",
  ])("allows %s", async (text) => {
    expect(await errorCodes(text)).toEqual([]);
  });

  test.each([
    `${DISTANCE}, C > 10.`,
    `${DISTANCE}, M == 3.`,
    `${DISTANCE}, C != 3.`,
    `${DISTANCE}, C * W < 9.`,
    `${DISTANCE}, 10 / C < 9.`,
    `${DISTANCE}, ok(C).`,
    `${DISTANCE}, ok(C + 1).`,
    `${DISTANCE}, not bad(C).`,
    `${DISTANCE}, d(Y,0).`,
    "d(Y,M) :- d(X,C), e(X,Y,W), M = mmin(W - C).",
    "d(C,M) :- d(X,C), e(X,W), M = mmin(W).",
    "s(Y,T) :- s(X,A), e(X,Y), T = msum(1,<A>).",
    "c(Y) :- c(X), e(X,Y), N = mcount(), N < 3.",
  ])("refuses %s", async (text) => {
    expect(new Set(await errorCodes(text))).toEqual(new Set(["not-monotonic"]));
    expect(await errorCodes(`@relaxedSafety. ${text}`)).toEqual([]);
  });

  test("a test that lacks only the sign of a factor asks for it", async () => {
    const text = "hit(B) :- hit(A), owes(B,A,V), capital(B,K), Share = msum(V) / K, Share > 1";
    expect((await errorsOf(`${text}.`))[0].hint).toContain("add the condition K > 0");
    expect(await errorCodes(`${text}, K > 0.`)).toEqual([]);
  });

  test("under @relaxedSafety, what a wrong test derives is kept", async () => {
    const text = "@relaxedSafety. d(Y,M) :- far(X,C), e(X,Y,W), M = mmin(C + W). far(X,C) :- d(X,C), C > 3.";
    expect(await improving(text)).toEqual({ d: [1] });
  });
});
