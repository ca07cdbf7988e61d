import { describe, expect, test } from "vitest";
import { parsePattern, sentenceOf } from "../../src/explain/index.js";
import { evaluated, explain, tree } from "./support.js";

describe("a derivation", () => {
  test("is the shallowest across strata, with its premises in the order of the body", async () => {
    const program = `a(1). b(X) :- a(X). c(X) :- b(X).
      goal(X) :- c(X).
      goal(X) :- not stop(X,_), X * (X + 1) < 3, b(X). stop(2,2).`;
    expect(await tree(program, "goal(1)")).toMatchInlineSnapshot(`
      "
      goal(1)  [by 3]
      ├─ not stop(1,_)
      ├─ 1 * (1 + 1) < 3
      └─ b(1)  [by 1]
         └─ a(1)  [given at 1]
      "
    `);
  });

  test("does not depend on the order of the facts", async () => {
    const facts = ['via("s","m")', 'via("s","k")', 'via("m","t")', 'via("k","t")'];
    const text = (order: string[]) => `${order.join(". ")}. far(X,Z) :- via(X,Y), via(Y,Z).`;
    const first = await tree(text(facts), 'far("s","t")');
    expect(first).toContain('via("k","t")');
    expect(await tree(text(facts.toReversed()), 'far("s","t")')).toBe(first);
  });

  test("is chosen part by part where a body is a cross product", async () => {
    const numbers = Array.from({ length: 1500 }, (_, at) => `n(${at}).`).join(" ");
    const program = `${numbers} none(X) :- n(X), X < 0.
      hit(X) :- n(X), Q = 1 / X, n(Y), Y > Q, none(_).
      hit(X) :- n(X), n(A), n(B), n(C), C > 1.`;
    const { stdout } = await explain(program, "hit(0)", { format: "json" });
    expect(JSON.parse(stdout).provenances.map(({ fact }: { fact: string }) => fact)).toEqual(["n(0)", "n(2)", "2 > 1"]);
  });

  test("is the same among many facts, which are scanned at first and indexed later", async () => {
    const links = Array.from({ length: 30_000 }, (_, at) => `link(${at},${at + 1}).`).join(" ");
    const program = `${links} far(X,Z) :- link(X,Y), link(Y,Z). reach(0). reach(Z) :- reach(X), far(X,Z), Z <= 80.`;
    const { stdout } = await explain(program, "reach(80)");
    const given = [...stdout.matchAll(/(link\S+) {2}\[given/g)].map(([, fact]) => fact);
    // A deep branch goes on as a tree of its own, so the lines are not in the order of the links.
    expect(given.sort()).toEqual(Array.from({ length: 80 }, (_, at) => `link(${at},${at + 1})`).sort());
  });

  test("names the file and row of an input, also of a predicate that rules add to", async () => {
    const program = `@input("link"). @bind("link","csv useHeaders=true",".","links.csv").
      link(9,1). link(X,Z) :- link(X,Y), link(Y,Z).`;
    const { stdout } = await explain(program, "link(9,3)", { files: { "links.csv": "a,b\n5,6\n5,6\n1,3\n" } });
    expect(stdout).toContain("link(9,1)  [given at main.vada:2]");
    expect(stdout).toContain("link(1,3)  [given at links.csv, row 4]");
  });

  test("shows a null where it is made, and the equalities that fill it", async () => {
    const program = `parcel(1). parcel(2). bundled(1,2). scanned(1,"Bern").
      at(P,Depot) :- parcel(P).
      D = E :- at(P,D), scanned(P,E).
      D = E :- bundled(P,Q), at(P,D), at(Q,E).`;
    expect(await tree(program, 'at(2,"Bern")')).toMatchInlineSnapshot(`
      "
      at(2,"Bern")  [by 4]
      ├─ at(2,z1)  [by 2]
      │  └─ parcel(2)  [given at 1]
      └─ "Bern" = z1  [by 4]
         ├─ bundled(1,2)  [given at 1]
         ├─ at(1,"Bern")  [by 3]
         │  ├─ at(1,z2)  [by 2]
         │  │  └─ parcel(1)  [given at 1]
         │  └─ z2 = "Bern"  [by 3]
         │     ├─ at(1,z2)  [see above]
         │     └─ scanned(1,"Bern")  [given at 1]
         └─ at(2,z1)  [see above]
      "
    `);
  });

  test("follows an endless chase as far as the run did", async () => {
    const program = `node(1). next(X,Y) :- node(X). node(Y) :- next(X,Y).
      deep(X) :- first(X), next(X,Y), next(Y,Z). first(1).`;
    expect(await tree(program, "deep(1)")).toMatchInlineSnapshot(`
      "
      deep(1)  [by 2]
      ├─ first(1)  [given at 2]
      ├─ next(1,z1)  [by 1]
      │  └─ node(1)  [given at 1]
      └─ next(z1,z2)  [by 1]
         └─ node(z1)  [by 1]
            └─ next(1,z1)  [see above]
      "
    `);
  });

  test("has an existential head under dom(*), and matches z1 with any null", async () => {
    expect(await tree("a(1). b(X,Y) :- a(X), dom(*). b(1,2).", "b(_,z7)")).toBe(
      "\nb(1,z1)  [by 1]\n└─ a(1)  [given at 1]\n",
    );
  });

  test("reaches each head of a rule, also one in a later stratum", async () => {
    const program = "a(1). b(X), d(X,Z) :- a(X). c(X) :- b(X), not d2(X). d2(2). d(X,X) :- c(X).";
    expect(await tree(program, "d(1,z1)")).toContain("└─ a(1)  [given at 1]");
  });
});

describe("an aggregate", () => {
  test("has every contribution as a premise, also one that changes nothing", async () => {
    const program = `pay("x",1,5). pay("x",2,0). pay("y",3,7). late("x",4,2).
      pay(A,I,V) :- late(A,I,V).
      sum(A,S,N) :- pay(A,_,V), S = msum(V), N = mcount().`;
    expect(await tree(program, 'sum("x",S,N)')).toMatchInlineSnapshot(`
      "
      sum("x",7,3)  [by 3]
      ├─ pay("x",1,5)  [given at 1]
      ├─ pay("x",2,0)  [given at 1]
      ├─ pay("x",4,2)  [by 2]
      │  └─ late("x",4,2)  [given at 1]
      ├─ 7 = msum(5,0,2)
      └─ 3 = mcount()
      "
    `);
  });

  test("counts a contributor once, and takes contributions from all the rules that share it", async () => {
    const program = `bid("u",3). bid("u",8). gift("v",1).
      raised(T) :- bid(Who,V), T = msum(V,<Who>).
      raised(T) :- gift(Who,V), T = msum(V,<Who>).`;
    expect(await tree(program, "raised(9)")).toMatchInlineSnapshot(`
      "
      raised(9)  [by 3]
      ├─ bid("u",8)  [given at 1]
      ├─ gift("v",1)  [given at 1]
      └─ 9 = msum(8,1)
      "
    `);
  });

  test("has only the winner of a minimum, which may be a given fact", async () => {
    const program = `cost("a",0). leg("a","b",9). leg("a","c",1). leg("c","b",2). leg("b","a",1).
      cost(Y,M) :- cost(X,C), leg(X,Y,L), M = mmin(C + L).`;
    expect(await tree(program, 'cost("b",3)')).toMatchInlineSnapshot(`
      "
      cost("b",3)  [by 2]
      ├─ cost("c",1)  [by 2]
      │  ├─ cost("a",0)  [given at 1]
      │  ├─ leg("a","c",1)  [given at 1]
      │  ├─ 1 = 0 + 1
      │  └─ 1 = mmin(1)
      ├─ leg("c","b",2)  [given at 1]
      ├─ 3 = 1 + 2
      └─ 3 = mmin(3)
      "
    `);
  });

  test("in a recursion has the contributions that were there when the fact first held", async () => {
    const program = `member(1). member(2). vouch(1,3). vouch(2,3). vouch(3,4). vouch(1,4). vouch(4,3).
      member(Y) :- member(X), vouch(X,Y), N = mcount(<X>), N >= 2.`;
    const text = await tree(program, "member(3)");
    expect(text).toContain("2 = mcount()");
    expect(text).not.toContain("member(4)");
  });

  test("passes through an outgrown value where the final one would be its own premise", async () => {
    const program = "level(1). level(M) :- level(X), M = mmax(math:min(X + 1, 3)). top(X) :- level(X).";
    const text = await tree(program, "top(X)");
    expect(text.match(/(top|level)\(\d\)/g)).toEqual(["top(3)", "level(3)", "level(2)", "level(1)"]);
  });
});

test("many minima that improve at once each get their least depth", async () => {
  const legs = Array.from({ length: 300 }, (_, at) => `leg(0,${at + 1},${at + 1}). leg(${at},${at + 1},1).`);
  const program = `${legs.join(" ")} cost(0,0). cost(Y,M) :- cost(X,C), leg(X,Y,L), M = mmin(C + L).`;
  expect((await tree(program, "cost(300,300)")).match(/cost\(.*?\)/g)).toEqual(["cost(300,300)", "cost(0,0)"]);
});

describe("a fact from an external rule", () => {
  const program = "road(1,2). road(2,3).\nfar(X,Y) :- #TC(road).\nfar(Y,X) :- far(X,Y).";

  test("names the rule and what it read", async () => {
    const run = await evaluated(program, { findPremises: () => undefined });
    const explanation = run.explainer.explain(await parsePattern("far(1,3)", run.program));
    expect(sentenceOf(explanation)).toBe("since it is computed from the facts of road, then far(1,3).");
  });

  test("can be a premise of further rules", async () => {
    expect(await tree(program, "far(3,1)")).toMatchInlineSnapshot(`
      "
      far(3,1)  [by 3]
      └─ far(1,3)  [by 2]
         ├─ road(1,2)  [given at 1]
         └─ road(2,3)  [given at 1]
      "
    `);
  });

  test("has the premises that its feature finds", async () => {
    const roads = [2n, 1n].map((from) => ({ predicate: "road", values: [from, from + 1n] }));
    const run = await evaluated(program, { findPremises: () => roads });
    const explanation = run.explainer.explain(await parsePattern("far(1,3)", run.program));
    expect(sentenceOf(explanation)).toBe("since road(2,3) and road(1,2), then far(1,3).");
  });
});

describe("a fact that does not hold", () => {
  const program = `applicant("ida",17). applicant("jo",30). applicant("kim",40). debt("jo",5).
    flagged(P) :- debt(P,_).
    loan(P,"small") :- applicant(P,Age), Age >= 18, not flagged(P).
    loan(P,Size) :- applicant(P,_), backer(B,P), offers(B,Size). backer("max","ida"). offers("eve","small").`;

  test("shows, for each rule, what matches and the condition or atom that fails", async () => {
    expect(await tree(program, 'loan("ida","small")')).toMatchInlineSnapshot(`
      "
      loan("ida","small")  [does not hold]
      ├─ loan(P,"small") :- applicant(P,Age), Age >= 18, not flagged(P).  [3]
      │  ├─ applicant("ida",17)  [holds]
      │  └─ 17 >= 18  [fails]
      └─ loan(P,Size) :- applicant(P,_), backer(B,P), offers(B,Size).  [4]
         ├─ applicant("ida",17)  [holds]
         ├─ backer("max","ida")  [holds]
         └─ offers("max","small")  [fails]
            └─ column 1 of offers never holds "max"; nearest: "eve"
      "
    `);
  });

  test("derives the fact that is in the way of a negation", async () => {
    expect(await tree(program, 'loan("jo",_)')).toMatchInlineSnapshot(`
      "
      loan("jo",_)  [does not hold]
      ├─ loan(P,"small") :- applicant(P,Age), Age >= 18, not flagged(P).  [3]
      │  ├─ applicant("jo",30)  [holds]
      │  ├─ 30 >= 18  [holds]
      │  └─ not flagged("jo")  [fails]
      │     └─ flagged("jo")  [by 2]
      │        └─ debt("jo",5)  [given at 1]
      └─ loan(P,Size) :- applicant(P,_), backer(B,P), offers(B,Size).  [4]
         ├─ applicant("jo",30)  [holds]
         └─ backer(B,"jo")  [fails]
            └─ column 2 of backer never holds "jo"; nearest: "ida"
      "
    `);
  });

  test.for([
    [program, 'loan("kim","large")', 'its head loan(P,"small") does not fit'],
    [program, 'debt("kim",_)', "it is not given, and no rule derives debt"],
    ["a(1). b(X,Y) :- a(X).", "b(1,2)", "it gives Y a null, not 2"],
    ["a(1). b(X + 1) :- a(X).", "b(5)", "5 = 1 + 1  [fails]"],
    ["a(1,2). a(1,3). s(X,T) :- a(X,V), T = msum(V).", "s(1,4)", "it gives s(1,5) instead"],
    ["a(1,2). a(1,3). big(X) :- a(X,V), T = msum(V), T > 9.", "big(1)", "5 > 9  [fails]"],
    ["a(4). a(2). m(X) :- a(X). m(M) :- a(X), M = mmin(X).", "m(4)", "m(4) gave way to a better value"],
    ["a(0). b(1). q(X) :- a(X), Y = 1 / X, b(X).", "q(0)", "b(0)  [fails]"],
    ["e(1,2). t(X,Y) :- #TC(e).", "t(2,1)", "its result has no such row"],
    ["a(1). #F :- a(X), X > 1.", "#F", "1 > 1  [fails]"],
  ])("%#: says what stands in the way", async ([text, fact, reason]) => {
    expect(await tree(text, fact)).toContain(reason);
  });
});

describe("a contradiction", () => {
  test("is derived like a fact, and is still exit 2", async () => {
    const { stdout, stderr, exitCode } = await explain("a(1). b(X) :- a(X).\n#F :- b(X), X < 2.", "#F");
    expect(stdout).toMatchInlineSnapshot(`
      "#F  [by main.vada:2]
      ├─ b(1)  [by main.vada:1]
      │  └─ a(1)  [given at main.vada:1]
      └─ 1 < 2
      "
    `);
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining("this constraint is violated")]);
  });

  test("shows how each of two constants came to the same null", async () => {
    const program = `car(1). paint(1,"red"). paint(1,"blue").
      colour(C,Z) :- car(C).
      Z = P :- colour(C,Z), paint(C,P).`;
    expect(await tree(program, "car(1)")).toMatchInlineSnapshot(`
      "
      "red" = "blue"  [by 3]
      ├─ colour(1,"red")  [by 3]
      │  ├─ colour(1,z1)  [by 2]
      │  │  └─ car(1)  [given at 1]
      │  └─ z1 = "red"  [by 3]
      │     ├─ colour(1,z1)  [see above]
      │     └─ paint(1,"red")  [given at 1]
      └─ paint(1,"blue")  [given at 1]
      "
    `);
  });
});

test.for([
  ["rout(1)", "the program has no predicate rout", "did you mean route?"],
  ["route(1,2)", "route has 1 argument, not 2", "write _"],
  ["route(north)", "only values and variables", 'write "north"'],
  ["route(1", "<fact>:1:8: error", "still open"],
  ["route(1+1)", "only values and variables", "single quotes"],
  ["42", "this is not a fact", "single quotes"],
  ["", "<fact>:1:1: error", "hint"],
])("the question %j is a diagnostic", async ([fact, message, hint]) => {
  const { exitCode, stdout, stderr } = await explain("route(1).", fact);
  expect([exitCode, stdout]).toEqual([1, ""]);
  expect(stderr).toContain(message);
  expect(stderr).toContain(hint);
});

test("a question may hold every kind of value, and end in a full stop", async () => {
  const fact = 'v(-1,2.5,"a""b",#T,2024-02-29,[1,{2}],struct("k",1))';
  expect(await tree(`${fact}.`, `${fact}.`)).toContain(`${fact}  [`);
  expect(await tree("flag.", "flag")).toBe("\nflag  [given at 1]\n");
});
