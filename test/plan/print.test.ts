import { expect, test } from "vitest";
import { formatPlan, formatPlanAsDot } from "../../src/plan/print.js";
import { planOf } from "./helpers.js";

const ROUTES = `path(X,Y) :- e(X,Y).
path(X,Z) :- path(X,Y), e(Y,Z), not stop(Y).
q(X,N) :- path(X,Y), Y > 1, N = mcount().`;

test("a plan prints its strata, the steps of each join, and its indexes", async () => {
  expect(formatPlan(await planOf(ROUTES))).toBe(`stratum 1 (recursive): path
  main.vada:1
    for each e(X,Y)
    add path(X,Y)
  main.vada:2
    for each new path(X,Y)
    if not stop(Y)
    join e(Y,Z) by column 1
    add path(X,Z)
  can be split by column 1 of path
  free e, stop

stratum 2: q
  q holds mcount in column 2
  main.vada:3
    for each path(X,Y)
    if Y > 1
    give 1 to group (X) of q
  free path

indexes
  e by column 1

Joins are ordered again at run time, from the sizes of the relations.
`);
});

test.each([
  ["q(X) :- a(X).", "no indexes"],
  ["q(X,N) :- a(X).", "invent N for (X)"],
  ["q(Y) :- a(X), Y = X + 1.", "let Y = X + 1"],
  ["q(1). #F :- a(X), b(X).", ": constraints"],
  ["n(R,X,N) :- n(R,_,X). n(X,X,X) :- n(_,_,X). q(1) :- n(_,_,A), n(A,_,_).", "chase on until 2 rounds in a row"],
  ["n(X,N) :- n(_,X). q(1) :- n(1,A), n(A,_).", "except within 2 generations of one that was first"],
  ["q(X,D) :- w(X,C), D = mmin(C). w(Y,C + 1) :- q(X,C), e(X,Y).", "derive afresh from the final totals: w"],
])("the plan of %s says %j", async (text, phrase) => {
  expect(formatPlan(await planOf(text))).toContain(phrase);
});

test("a rule is printed once for each atom that its recursion changes", async () => {
  const text = formatPlan(await planOf("q(X,Y) :- e(X,Y). q(X,Z) :- q(X,Y), q(Y,Z), a(Y)."));
  expect(text.match(/for each new .*/g)).toEqual(["for each new q(X,Y)", "for each new q(Y,Z)"]);
});

test("the graph boxes a recursion, dashes a negation and marks what is wanted", async () => {
  expect(formatPlanAsDot(await planOf(ROUTES))).toBe(`digraph plan {
  rankdir=LR;
  node [shape=box];
  "q" [style=bold];
  subgraph cluster_1 { label="stratum 1"; "path"; }
  "e" -> "path";
  "path" -> "path";
  "stop" -> "path" [style=dashed, label="not"];
  "path" -> "q";
}
`);
});
