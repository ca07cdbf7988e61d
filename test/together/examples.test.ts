// Meetings of features that the table of pairs is too regular to reach. The facts follow from the rules, and are not copied from a run.
import { expect, test } from "vitest";
import { printed } from "../support/run.js";

test.each([
  {
    title: "an aggregate meets each repeat of an exploded element",
    rules: `line("to be or not to be").
      p(Word,N) :- line(Text), Word = collections:explode(split(Text," ")), N = mcount().`,
    facts: ['p("be",2).', 'p("not",1).', 'p("or",1).', 'p("to",2).'],
  },
  {
    title: "a contributor counts once, however often it is exploded",
    rules: "p(Each,Once) :- X = collections:explode([5,5,1]), Each = msum(X), Once = msum(X,<X>).",
    facts: ["p(11,6)."],
  },
  {
    title: "dom(*) lets a rule name a null of its own, and keeps out one that an atom brings",
    rules: `a(1). made(Z) :- a(X), Z = #f(X), dom(*).
      p("made",Z) :- made(Z). p("kept",Z) :- made(Z), dom(*).`,
    facts: ['p("made",z1).'],
  },
  {
    title: "an equality reaches into arithmetic, lists and Skolem terms",
    rules: `a(1). size(Z) :- a(_). Z = 7 :- size(Z).
      tag(#t(7)) :- a(_). p(Z + 1,[Z]) :- size(Z), T = #t(Z), tag(T).`,
    facts: ["p(8,[7])."],
  },
  {
    title: "an equality fills a NULL of a SQL body",
    rules: "a(1). p() <- SELECT a_0, NULL FROM a. Z = X :- p(X,Z).",
    facts: ["p(1,1)."],
  },
  {
    title: "SQL reads a predicate with time through its intervals",
    rules: `up(1)@[0,4). up(1)@[10,13). stint(From,To) :- up(_)@temporalAtom(From,To,_,_).
      p() <- SELECT SUM(stint_1 - stint_0) FROM stint.`,
    facts: ["p(7)."],
  },
  {
    title: "a rule with time reads what an equality and a graph function gave",
    rules: `link(1,2). link(2,3). reach(X,Y) :- #TC(link). cost(Z) :- link(1,_). Z = 9 :- cost(Z).
      alarm(1)@[0,2]. p(Y,C) :- <->[1,1] alarm(X), reach(X,Y), cost(C).`,
    facts: ["p(2,9)@[1,3].", "p(3,9)@[1,3]."],
  },
])("$title", async ({ rules, facts }) => {
  expect(await printed(`${rules}\n@output("p").`)).toEqual(facts);
});

test("@explain under --at tells only the facts of that moment", async () => {
  const text = 'a(1)@[0,5). a(2)@[5,9). p(X) :- a(X). @output("p"). @explain("console").';
  expect(await printed(text, { at: "6" })).toEqual(["p(2).", "% since a(2)@[5,9), then p(2)."]);
});
