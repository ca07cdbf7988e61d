import { describe, expect, it } from "vitest";
import { explain } from "../explain/support.js";
import { printed, run } from "../support/run.js";
import { check } from "./helpers.js";

const facts = 'n(1). n(2). n(3). n(4). a(1). a(2). b(2). b(3). e(1,"x"). e(1,"y"). e(3,"x").';
const q = async (rules: string): Promise<string> => (await printed(`${facts} ${rules} @output("q").`)).join(" ");
/** Enough further alternatives, all of which hold, for a body to be evaluated in stages. */
const padding = (name: string): string => `(n(${name}) ; a(${name})), `.repeat(4);

describe("alternatives", () => {
  it.each([
    ["q(X) :- a(X) ; b(X).", "q(1). q(2). q(3)."],
    ["q(X) :- a(X), X > 1 ; n(X), X > 3.", "q(2). q(4)."],
    ['q(X) :- n(X), (X < 2 ; not a(X), (X == 4 ; e(X,Local), Local == "y")).', "q(1). q(4)."],
    ["q(X,Y) :- b(X), (e(X,Y) ; not e(X,_), Y = 0).", 'q(2,0). q(3,"x").'],
    ["q(X) :- ((a(X), b(X))).", "q(2)."],
    ['q(X) :- e(X,S), (starts_with(S,"y") ; b(X)).', "q(1). q(3)."],
    ["q(1). q(Y) :- q(X), (Y = X + 2 ; Y = X * 4), Y < 7.", "q(1). q(3). q(4). q(5). q(6)."],
  ])("%s", async (rules, expected) => expect(await q(rules)).toBe(expected));

  it("makes one null for a frontier, however many sides hold", async () => {
    expect(await q("q(X,New) :- (a(X) ; b(X)).")).toBe("q(1,z1). q(2,z2). q(3,z3).");
  });

  it.each([
    ["q(S) :- (a(X) ; b(X)), S = msum(X).", "q(6)."],
    ["q(N) :- n(X), (e(X,Local) ; b(X)), N = mcount().", "q(3)."],
    ["q(N) :- e(X,_), (a(X) ; n(X)), N = mcount().", "q(3)."],
    ["q(M) :- (a(X) ; b(X)), M = mmax(X).", "q(3)."],
    ["q(S) :- (a(X) ; b(X)), S = set(X).", "q({1,2,3})."],
    ["q(mcount()) :- (a(X) ; b(X)).", "q(1)."],
    ['q(X,L) :- e(X,_), N = mcount(), (N > 1, L = "many" ; N <= 1, L = "one").', 'q(1,"many"). q(3,"one").'],
    ["q(S) :- n(X), S = msum(X), (S = 10 ; S = 3).", "q(10)."],
    ["q(S) :- n(X), S = msum(X), (S = X * 5 ; a(S)).", "q(10)."],
  ])("counts each combination of the outer variables once: %s", async (rules, expected) => {
    expect(await q(rules)).toBe(expected);
  });

  it("works in a recursion through totals", async () => {
    const own = 'own("a","b",60). own("a","c",30). own("b","c",30). own("c","d",1). golden("a","d").';
    const rule = "q(X,Z) :- (q(X,Y) ; own(X,_,_), Y = X), own(Y,Z,W), T = msum(W,<Y>), (T > 50 ; golden(X,Z)).";
    expect(await q(`${own} ${rule}`)).toBe('q("a","b"). q("a","c"). q("a","d").');
  });

  it("lets a guard in one pair of brackets protect another, also in stages", async () => {
    const body = "z(X,D), (Q = X / D ; Q = 0), (D > 0 ; D < 0)";
    for (const more of ["", padding("X")])
      expect(await q(`z(4,0). z(4,2). q(Q) :- ${more}${body}.`)).toBe("q(0). q(2).");
  });

  it("compares where an atom in other brackets binds the variable, also in stages", async () => {
    for (const more of ["", padding("X")])
      expect(await q(`d(1.0). q(V) :- ${more}a(X), V = 1, (d(V), V > 0 ; d(V), V < 0).`)).toBe("q(1.0).");
  });

  it("grows with the text", async () => {
    const chain = Array.from({ length: 40 }, (_, at) => `(s(X${at},X${at + 1}) ; s(X${at + 1},X${at}))`);
    const text = `s(1,2). q(X0,X40) :- ${chain}. @output("q").`;
    expect((await check(text)).program.rules.length).toBeLessThan(100);
    expect(await printed(text)).toEqual(["q(1,1).", "q(2,2)."]);
    const nested = `${"n(X), (b(X) ; ".repeat(40)}a(X)${")".repeat(40)}`;
    expect(await q(`q(X) :- ${nested}.`)).toBe("q(1). q(2). q(3).");
  });

  it("holds at the times when either side does", async () => {
    const text = 'a(1)@[0,4]. b(1)@[2,6]. q(N) :- (a(X) ; <->[0,1] b(X)), X > 0, N = mcount(). @output("q").';
    expect(await printed(text)).toEqual(["q(1)@[0,7]."]);
  });

  it("explains by the side that holds", async () => {
    const { stdout } = await explain(`${facts} q(S) :- n(X), (a(X) ; X > 3), S = msum(X).`, "q(7)");
    for (const premise of ["n(1)", "a(2)", "4 > 3"]) expect(stdout).toContain(premise);
    expect(stdout).not.toContain("{");
  });

  it.each([
    ["q(X,Y) :- (e(X,Y) ; a(X)).", "Y is used outside the alternatives, and this side gives it no value"],
    ["q(X) :- n(X), (a(X) ; Y > 1).", "nothing gives Y a value"],
    ["q(S) :- a(X), S = msum(X) ; S = 0.", "msum cannot stand inside alternatives"],
    ["q(X) :- n(X), not (a(X) ; b(X)).", "alternatives cannot be negated"],
    ["q(X) :- <->[0,1] (a(X) ; b(X)).", "not to alternatives"],
    ["q(X) ; r(X) :- a(X).", "only a body can have alternatives"],
    ["q(X) :- a(X) or b(X).", "separated by `;`"],
    ["q(X) :- a(X), (b(X) ; ).", "expected an atom or a condition after `;`"],
    ["q(X) :- a(X), (b(X) ; not q(X)).", "q depends on its own negation"],
    ["q(S) :- a(X), S = msum(X). q(S) :- b(X), S = msum(X), (S > 1 ; a(S)).", "other rules or facts have a part in"],
    ["q(X,S) :- e(X,_), (q(_,V) ; V = 1), S = msum(V).", "give V a value that the recursion is still improving"],
  ])("refuses %s", async (rules, message) => {
    expect(await run(`${facts} ${rules} @output("q").`)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(message),
    });
  });

  it("counts a violation once, however many sides hold", async () => {
    const { stderr } = await run(`${facts} @message("[X] is listed") #F :- a(X) ; b(X).`);
    expect(stderr).toMatch(/violated 3 times.*1 is listed\s+2 is listed\s+3 is listed/s);
  });

  it("reports a mistake outside the brackets once", async () => {
    const { diagnostics } = await run(`${facts} q(X) :- (a(X) ; b(X)), X > Limit. @output("q").`);
    expect(diagnostics.map(({ code }) => code)).toEqual(["unbound-variable"]);
  });
});
