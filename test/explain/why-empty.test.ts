import { expect, test } from "vitest";
import { explain, tree } from "./support.js";

const FIRMS = 'firm("a","Dormant",10). firm("b","Active",20). firm("c","Active",40). uk("b").\n';

test("a failing atom is followed down to the constant that nothing has", async () => {
  const rules = 'live(F) :- uk(F), firm(F,"active",_).\nout(F) :- firm(F,_,_), live(F).';
  expect(await tree(FIRMS + rules, "out(_)")).toBe(`
out(_)  [does not hold]
└─ out(F) :- firm(F,_,_), live(F).  [3]
   ├─ firm("a","Dormant",10)  [holds]
   └─ live("a")  [fails]
      └─ live(F)  [does not hold]
         └─ live(F) :- uk(F), firm(F,"active",_).  [2]
            ├─ uk("b")  [holds]
            └─ firm("b","active",_)  [fails]
               └─ firm(F,"active",_)  [does not hold]
                  └─ column 2 of firm never holds "active"; nearest: "Active" and "Dormant"
`);
});

test.for([
  ["out(F) :- firm(F,_,N), N > 50.", "no match passes this test; nearest: 40, 20 and 10"],
  ["out(F) :- firm(F,_,N), 5 > msum(N).", "no match passes this test; nearest: 10, 20 and 40"],
  ["out(F) :- firm(F,_,20.0).", "column 3 of firm never holds 20.0; nearest: 20, 10 and 40"],
  ['out(F) :- firm(F,_,"40").', 'column 3 of firm never holds "40"; nearest: 40,'],
  ['out(N) :- firm("a","Active",N).', 'with the other values as they are, column 2 of firm holds "Dormant"'],
  ["out(F) :- link(F).", "link has no facts and no rules"],
])("%s ends in its cause", async ([rule, cause]) => {
  expect(await tree(FIRMS + rule, "out(_)")).toContain(cause);
});

test("levels stop it sooner", async () => {
  const program = `${FIRMS}a(F) :- firm(F,"x",_). b(F) :- a(F). c(F) :- b(F).`;
  const rulesShown = async (levels?: number) =>
    (await explain(program, "c(_)", { levels })).stdout.match(/:-/g)?.length;
  expect([await rulesShown(1), await rulesShown(2), await rulesShown()]).toEqual([1, 2, 3]);
});

test("it ends in a recursion, in rules that branch at every level, and in a very long chain", async () => {
  const ladder = Array.from(
    { length: 250 },
    (_, at) => `p${at + 1}(X) :- p${at}(X). p${at + 1}(X) :- p${at}(X), X > 1.`,
  );
  const program = `${ladder.join("\n")} p0(X) :- p250(X).`;
  expect(await tree(program, "p40(_)")).toContain("ask about this atom to go further down");
  expect(await tree("a(X) :- b(X). b(X) :- a(X).", "a(1)")).toMatch(/└─ a\(1\) {2}\[fails\]\n$/);
});

test("it goes through time and through alternatives", async () => {
  const timed = 'state("a","Open")@[1,2]. live(F) :- <->[0,1] state(F,"open"). out(F) :- live(F).';
  expect(await tree(timed, "out(_)")).toContain('never holds "open"; nearest: "Open"');
  const sides = 'out(N) :- (firm(F,"active",_) ; firm(F,"dormant",_)), N = mcount().';
  expect(await tree(FIRMS + sides, "out(_)")).toMatch(/never holds "active".*never holds "dormant"/s);
});
