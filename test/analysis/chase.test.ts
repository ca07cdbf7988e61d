import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { accepted, check, errorCodes, errorsOf } from "./helpers.js";

const ENDLESS = "box(X) :- given(X). inside(X,B) :- box(X). box(B) :- inside(_,B).";
const chaseOf = async (text) => (await accepted(text)).chase;

describe("classes", () => {
  test.each([
    ["p(X,Z) :- p(X,Y), p(Y,Z).", "datalog", true, []],
    ["p(X,N) :- a(X). q(N) :- p(_,N).", "finite", true, []],
    ["p(N) :- a(X). q(N,M) :- p(N), p(M).", "finite", false, []],
    // The recursion passes the rule, but its nulls never reach the frontier.
    ["p(X,N) :- a(X). a(Y) :- p(X,_), e(X,Y).", "finite", true, []],
    // Both sides of the join can hold nulls, but never the same one.
    ["p(X,N) :- a(X). q(M) :- b(X). a(N) :- p(_,N), q(N).", "finite", false, []],
    ["p(X,N) :- a(X), dom(*). a(N) :- p(_,N).", "finite", true, []],
    ["p(#f(X)) :- a(X). q(#f(X)) :- p(X).", "finite", true, []],
    [ENDLESS, "warded", true, [1]],
    [`${ENDLESS} label(B,L) :- box(B).`, "warded", true, [1]],
    ["n(0). n(#next(X)) :- n(X).", "warded", true, [0]],
    ["b(X,N) :- a(X). a(M) :- c(_,M). c(N,M) :- b(_,N).", "warded", true, [0, 2]],
  ])("%s", async (text, programClass, warded, cyclic) => {
    const chase = await chaseOf(text);
    expect([chase.programClass, chase.warded, [...chase.cyclicRules].sort()]).toEqual([programClass, warded, cyclic]);
    expect(chase.reasons.length).toBeGreaterThan(0);
  });

  test("an equality can let a null through a join that would otherwise stop it", async () => {
    const text = "p(X,N) :- a(X). q(M) :- b(X). a(N) :- p(_,N), q(N). N = M :- p(_,N), q(M).";
    expect((await check(text)).program.chase.programClass).toBe("relaxed");
  });
});

describe("harmful joins", () => {
  test.each([
    ["r(X) :- given(X), inside(X,A), inside(A,B), inside(B,_).", 2],
    ["r(X) :- given(X), inside(X,A), box(B), A == B.", 2],
    ["r(X) :- given(X), inside(X,_).", undefined],
    ["r(1) :- inside(A,A).", undefined],
    ["r(#k(B)) :- box(B). s(#k(B)) :- inside(_,B).", 1],
    ["r(#k(B)) :- box(B).", undefined],
    ["r(X) :- f(X,N), f(_,N). f(X,N) :- given(X).", undefined],
  ])("%s", async (rules, count) => {
    expect((await chaseOf(`${ENDLESS} ${rules}`)).harmfulJoins.get(3)).toBe(count);
  });
});

describe("beside an endless chase", () => {
  test("a rule without a ward is refused with its dangerous variables", async () => {
    const [error] = await errorsOf(`${ENDLESS} pair(Left,Right) :- box(Left), box(Right).`);
    expect(error).toMatchObject({ code: "not-warded", message: expect.stringContaining("Left and Right") });
    expect(error.hint).toContain("@relaxedSafety");
  });

  test.each([
    ["r(B) :- box(B), inside(B,_).", "not-warded"],
    ["r(B) :- box(B), inside(C,_), B == C.", "not-warded"],
    ["r(C) :- box(B), inside(B,_), C = B.", "not-warded"],
    ["r(1) :- box(B), not given(B).", "endless-nulls"],
    ["r(N) :- box(_), N = mcount().", "endless-nulls"],
    ["r(B,M) :- inside(X,B), given(X), M = mmax(X).", "endless-nulls"],
    ["r(Y) :- box(B), Y = B + 1.", "endless-nulls"],
    ["r(1) :- inside(A,B), A != B.", "endless-nulls"],
    ["r(1) :- inside(A,B), !(A == B).", "endless-nulls"],
    ["A = B :- inside(X,A), inside(X,B).", "endless-nulls"],
  ])("refuses %s", async (rule, code) => {
    expect(await errorCodes(`${ENDLESS} ${rule}`)).toEqual([code]);
    expect((await chaseOf(`@relaxedSafety. ${ENDLESS} ${rule}`)).programClass).toBe("relaxed");
  });

  test.each([
    "r(X) :- given(X), not inside(X,_).",
    "r(N) :- box(B), dom(*), N = mcount().",
    "r(N) :- given(X), inside(X,_), N = mcount(<X>).",
    "r(M) :- given(X), inside(X,_), M = mmax(X).",
    "r(Y) :- box(B), B > 0, Y = B + 1.",
    "r(A,B) :- box(A), box(B), is_not_null(A), not is_null(B), A != B.",
    "r(B) :- box(B), is_null(B).",
    "f(X,N) :- given(X). r(1) :- f(_,A), f(_,B), A != B.",
    "#F :- inside(A,B), inside(B,A).",
  ])("allows %s", async (rule) => {
    expect((await chaseOf(`${ENDLESS} ${rule}`)).programClass).toBe("warded");
  });
});

/** Joint acyclicity straight from its definition. */
function cyclicByDefinition(rules) {
  const places = (atoms, name) =>
    atoms.flatMap(([p, ...args]) => args.flatMap((arg, at) => (arg === name ? [`${p}.${at}`] : [])));
  const namesIn = (atoms) => [...new Set(atoms.flatMap((atom) => atom.slice(1)))];
  const feeds = rules.map(({ head, body }) => {
    const fed = new Set();
    for (const existential of namesIn(head).filter((name) => !namesIn(body).includes(name))) {
      const reached = new Set(places(head, existential));
      for (let size = 0; size < reached.size; ) {
        size = reached.size;
        rules.forEach((rule, id) => {
          for (const name of namesIn(rule.body).filter((used) => namesIn(rule.head).includes(used))) {
            if (!places(rule.body, name).every((place) => reached.has(place))) continue;
            fed.add(id);
            for (const place of places(rule.head, name)) reached.add(place);
          }
        });
      }
    }
    return fed;
  });
  return [...rules.keys()].filter((id) => {
    const reached = new Set(feeds[id]);
    for (const next of reached) for (const further of feeds[next]) reached.add(further);
    return reached.has(id);
  });
}

test("the cyclic rules of random programs are those of the definition", async () => {
  const name = fc.constantFrom("X", "Y", "Z", "W");
  const atoms = fc.array(fc.tuple(fc.constantFrom("p", "q", "r", "s"), name, name), { minLength: 1, maxLength: 2 });
  const write = (list) => list.map(([predicate, ...args]) => `${predicate}(${args})`).join(", ");
  const programs = fc.array(fc.record({ head: atoms, body: atoms }), { minLength: 1, maxLength: 5 });
  const agrees = async (rules) => {
    const { program } = await check(rules.map(({ head, body }) => `${write(head)} :- ${write(body)}.`).join("\n"));
    expect([...program.chase.cyclicRules].sort()).toEqual(cyclicByDefinition(rules));
  };
  await fc.assert(fc.asyncProperty(programs, agrees), { seed: 11, numRuns: 400 });
});
