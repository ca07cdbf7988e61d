import { describe, expect, test } from "vitest";
import { printed } from "../support/run.js";

const answers = (text) => printed(`${text} @output("q").`);

describe("existential variables", () => {
  test.each([
    ["one null for each value that reaches the head", "e(1,1). e(1,2). e(2,1). q(X,N) :- e(X,Y).", "q(1,z1). q(2,z2)."],
    ["one for each variable and rule", "a(1). q(X,N,M) :- a(X). q(X,N,N) :- a(X).", "q(1,z1,z2). q(1,z3,z3)."],
    ["shared by the heads", "a(1). a(2). l(X,N), r(N,X) :- a(X). q(X,Y) :- l(X,N), r(N,Y).", "q(1,1). q(2,2)."],
    ["left out of certain outputs", 'a(1). q(1,2). q(X,N) :- a(X). @post("q","certain").', "q(1,2)."],
    ["equal only to themselves", "a(1). a(2). h(X,N) :- a(X). q(X,Y) :- h(X,N), h(Y,M), N != M.", "q(1,2). q(2,1)."],
    ["in no order", "a(1). h(N) :- a(X). q(1) :- h(N), N < 5. q(2) :- h(N), N >= 5. q(3) :- h(N), N == N.", "q(3)."],
    ["computed with", "a(1). h(N) :- a(X). q(N + 1, N + 1, N + 2) :- h(N).", "q(z1,z1,z2)."],
  ])("%s", async (_, text, facts) => {
    expect((await answers(text)).join(" ")).toBe(facts);
  });
});

describe("Skolem terms", () => {
  test.each([
    [
      "are the same in every rule",
      "a(1). a(2). b(2). l(X,#f(X)) :- a(X). r(#f(X)) :- b(X). q(X) :- l(X,N), r(N).",
      "q(2).",
    ],
    ["differ by name and arguments", "e(1,2). q(#f(X), #g(X), #f(Y), #f(X)) :- e(X,Y).", "q(z1,z2,z3,z1)."],
    ["nest", "a(1). l(N) :- a(X), N = #f(X). q(#g(N), #g(#f(1))) :- l(N).", "q(z1,z1)."],
    [
      "are compared where the variable is bound",
      "a(1). a(2). l(#f(1)) :- a(1). q(X) :- l(N), a(X), N = #f(X).",
      "q(1).",
    ],
    [
      "follow their arguments through a merge",
      "a(1). h(N) :- a(X). N = X :- h(N), a(X). l(#f(N)) :- h(N). r(#f(X)) :- a(X). q(1) :- l(S), r(S).",
      "q(1).",
    ],
    [
      "stay apart where a cyclic rule makes them from constants",
      `c(1). c(2). c(3). p(0). e(X,N,#f(C)), p(N) :- p(X), c(C). u(S,Y) :- e(_,Y,S). t(S,Y,M), u(S,M) :- u(S,Y).
        k(C,#f(C)) :- c(C). q(C) :- k(C,S), t(S,_,_).`,
      "q(1). q(2). q(3).",
    ],
    [
      "do so under a join on endless nulls",
      `c(1). c(2). c(3). p(0). e(X,N,#f(C)), p(N) :- p(X), c(C). u(S,Y) :- e(_,Y,S). t(S,Y,M), u(S,M) :- u(S,Y).
        k(C,#f(C)) :- c(C). q(C) :- k(C,S), t(S,_,M), u(S,M).`,
      "q(1). q(2). q(3).",
    ],
    [
      "do not make endless the other nulls of their rule",
      `c(1). c(2). c(3). p(0). p(#f(0)) :- k(_,_). k(C,S) :- p(X), c(C), Z = #f(X). u(S,0) :- k(_,S).
        t(S,Y,M), u(S,M) :- u(S,Y). w(S,M) :- t(S,Y,M). x(S,M,N), w(S,N) :- w(S,M). q(C) :- k(C,S), x(S,_,_).`,
      "q(1). q(2). q(3).",
    ],
    [
      "end in an endless recursion, and are still joined deep down",
      "a(0). s(0,0). s(Y,#up(Y)) :- s(_,Y). q(X) :- a(X), s(X,A), s(A,B), s(B,C), s(C,D), s(D,_), is_null(A).",
      "q(0).",
    ],
  ])("%s", async (_, text, facts) => {
    expect((await answers(text)).join(" ")).toBe(facts);
  });
});

describe("dom(*)", () => {
  const HOLDERS = "a(1). h(2,3). h(X,N) :- a(X).";
  test.each([
    ["drops matches with a null", `${HOLDERS} q(X,Y) :- h(X,Y), dom(*).`, "q(2,3)."],
    ["looks at variables outside the head", `${HOLDERS} q(X) :- h(X,Y), dom(*).`, "q(2)."],
    ["lets the head invent", `${HOLDERS} q(X,N) :- h(X,Y), dom(*).`, "q(2,z1)."],
    ["lets the head name a null", `${HOLDERS} q(X,#f(Y)) :- h(X,Y), dom(*).`, "q(2,z1)."],
    ["lets the body name a null", `${HOLDERS} q(X,M) :- h(X,Y), N = #f(Y), M = N, dom(*).`, "q(2,z1)."],
    ["drops a named null that an atom holds", "a(1). l(#f(X)) :- a(X). q(X) :- a(X), l(#f(X)), dom(*).", ""],
    ["ends a recursion", "q(1,2). q(Y,N) :- q(X,Y), dom(*).", "q(1,2). q(2,z1)."],
    [
      "sees a null that became a constant",
      `${HOLDERS} N = X :- a(X), h(X,N). q(X,Y) :- h(X,Y), dom(*).`,
      "q(1,1). q(2,3).",
    ],
  ])("%s", async (_, text, facts) => {
    expect((await answers(text)).join(" ")).toBe(facts);
  });
});

describe("equality rules", () => {
  const KEYED = "a(1). a(2). k(1,7). k(X,N) :- a(X). A = B :- k(X,A), k(X,B).";
  test.each([
    ["replace a null everywhere", `${KEYED} q(X,V) :- k(X,V).`, "q(1,7). q(2,z1)."],
    ["are done before a negation", `${KEYED} b(7). q(X) :- k(X,V), not b(V).`, "q(2)."],
    ["are done before a count", `${KEYED} q(N) :- k(_,_), N = mcount().`, "q(2)."],
    ["reach into a list", "a(1). h(N), g(N) :- a(X). q([N,2]) :- h(N). N = X :- g(N), a(X).", "q([1,2])."],
    ["give a function its value", "a(1). h(N) :- a(X). q(N + 1) :- h(N). N = X :- h(N), a(X).", "q(2)."],
  ])("%s", async (_, text, facts) => {
    expect((await answers(text)).join(" ")).toBe(facts);
  });
});

describe("an endless chase", () => {
  const chain = (length) => Array.from({ length }, (_, at) => `boss(B${at},B${at + 1})`).join(", ");
  const BOSSES = "staff(1). staff(2). boss(X,B) :- staff(X). boss(B,C) :- boss(_,B).";

  test.each([2, 5, 12])("answers a join %i nulls deep for every constant", async (length) => {
    expect(await answers(`${BOSSES} q(B0) :- staff(B0), ${chain(length)}.`)).toEqual(["q(1).", "q(2)."]);
  });

  test("does not close a cycle where it is cut off", async () => {
    expect(await answers(`${BOSSES} q(1) :- ${chain(3)}, boss(B3,B0).`)).toEqual([]);
  });

  test("leaves no copy of a null that a deep join merges", async () => {
    const text = `${BOSSES} desk(X,D) :- staff(X). D = 7 :- desk(B0,D), ${chain(5)}. q(X,D) :- desk(X,D).`;
    expect(await answers(text)).toEqual(["q(1,7).", "q(2,7)."]);
  });

  test("goes on from what a deep join has found", async () => {
    const text = `${BOSSES} after(1,3). after(3,4). staff(Y) :- q(X), after(X,Y). q(B0) :- staff(B0), ${chain(4)}.`;
    expect(await answers(text)).toEqual(["q(1).", "q(2).", "q(3).", "q(4)."]);
  });
});
