import { describe, expect, test } from "vitest";
import { formatValue } from "../../src/core/literal.js";
import { accepted, check, errorCodes, errorsOf, lineAndColumn } from "./helpers.js";

function show(formula) {
  if (formula.kind === "variable") return formula.name;
  if (formula.kind === "constant") return formatValue(formula.value);
  const args = formula.args.map(show);
  return formula.kind === "binary"
    ? `(${args.join(formula.operator)})`
    : `${formula.name ?? formula.operator ?? formula.kind}(${args})`;
}

function showLiteral(literal) {
  switch (literal.kind) {
    case "atom":
    case "not":
      return `${literal.kind === "not" ? "not " : ""}${literal.predicate}(${literal.terms.map(show)})`;
    case "condition":
      return show(literal.test);
    case "aggregate":
      return `${literal.variable}:=${literal.aggregate}(${literal.argument ? show(literal.argument) : ""})`;
    case "dom":
      return "dom";
    default:
      return `${literal.variable}${literal.kind === "explode" ? "<<" : ":="}${show(literal.formula)}`;
  }
}

const ruleOf = async (text) => (await accepted(text)).rules[0];
const bodyOf = async (text) => (await ruleOf(text)).body.map(showLiteral);

function permutations(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item, at) => permutations(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

describe("equations", () => {
  test.each([
    ["p(X) :- X = 1.", ["X:=1"]],
    ["p(X) :- 1 = X.", ["X:=1"]],
    ["p(X) :- a(X), X = 1.", ["a(X)", "(X==1)"]],
    ["p(Y) :- a(X), X = Y.", ["a(X)", "Y:=X"]],
    ["p(Z) :- Z = Y * 2, Y = X + 1, a(X).", ["Z:=(Y*2)", "Y:=(X+1)", "a(X)"]],
    ["p(X) :- a(X,Y), X + 1 = Y * 2.", ["a(X,Y)", "((X+1)==(Y*2))"]],
    ["p(T) :- a(V), T = 10, T = msum(V).", ["a(V)", "(T==10)", "T:=msum(V)"]],
    ["p(X) :- a(Y), X = 2, X = Y / 2.0.", ["a(Y)", "(X==2)", "X:=(Y/2.0)"]],
    ["p(N) :- a(N), N = mcount().", ["a(N)", "(N==#1)", "#1:=mcount()"]],
  ])("%s", async (text, body) => {
    expect(await bodyOf(text)).toEqual(body);
  });

  test("the order of the body does not decide which one assigns", async () => {
    for (const items of permutations(["X = 1.0", "X = 1", "Y = X", "Y = X + 0"])) {
      expect((await bodyOf(`p(Y) :- ${items.join(", ")}.`)).sort()).toEqual(["(X==1.0)", "(Y==(X+0))", "X:=1", "Y:=X"]);
    }
  });

  test("a long chain of assignments written backwards", async () => {
    const chain = Array.from({ length: 600 }, (_, at) => `X${at} = X${at + 1} + 1`);
    const { body } = await ruleOf(`p(X0,N) :- ${chain}, a(X600), N = mcount().`);
    expect(body.filter(({ kind }) => kind === "assignment")).toHaveLength(600);
  });
});

describe("hoisting", () => {
  test.each([
    ["p(X+1) :- a(X).", ["a(X)", "#1:=(X+1)"]],
    ["p(X) :- a(X), b(X+1).", ["a(X)", "b(#1)", "#1:=(X+1)"]],
    ["p(M) :- a(V), M = msum(V) / mcount().", ["a(V)", "M:=(#1/#2)", "#1:=msum(V)", "#2:=mcount()"]],
    ["p(E) :- a(L), E = collections:explode(L).", ["a(L)", "E<<collections:explode(L)"]],
    ["p(N) :- a(_), N = count(), b(N+1).", ["a(_#1)", "N:=mcount()", "b(#3)", "(#3==(N+1))"]],
    ["p(X) :- a(X,_,_x,_x).", ["a(X,_#1,_x#2,_x#3)"]],
    ["p(X) :- X = [-(1),{2,1,2},-(0.0)].", ["X:=[-1,{1,2},0.0]"]],
    ["p(M) :- a(X,Y), M = min(X,Y).", ["a(X,Y)", "M:=math:min(X,Y)"]],
    ['@library("m:","math"). p(Y) :- a(X), Y = m:sqrt(X).', ["a(X)", "Y:=math:sqrt(X)"]],
  ])("%s", async (text, body) => {
    expect(await bodyOf(text)).toEqual(body);
  });

  test("a lone call is an atom only if the program defines its name", async () => {
    expect(await bodyOf('p(S) :- a(S), not starts_with(S,"x").')).toEqual(["a(S)", '!(starts_with(S,"x"))']);
    expect(await bodyOf('p(S) :- a(S), starts_with(S,"x"). starts_with(1,2).')).toEqual(["a(S)", 'starts_with(S,"x")']);
    expect((await ruleOf('p(S) :- starts_with(S,"x"). @input("starts_with").')).body[0].kind).toBe("atom");
  });

  test("existentials and the frontier", async () => {
    expect(await ruleOf("p(X+Y,N), q(N,W) :- a(X,Y,Z), W = Z * 2.")).toMatchObject({
      existentials: ["N"],
      frontier: ["X", "Y", "W"],
    });
    expect(await ruleOf("p(K,msum(V)) :- a(K,V).")).toMatchObject({ existentials: [], frontier: ["K", "#1"] });
  });

  test("ground facts become blocks, and computed ones rules", async () => {
    const { facts, rules } = await accepted("@note(1) p([1,-(2)]). @note(2) p({}). q(1+2).");
    expect(facts.flatMap((block) => block.values.map((value) => formatValue(value)))).toEqual(["[1,-2]", "{}"]);
    expect(rules.map((rule) => rule.body.map(showLiteral))).toEqual([["#1:=(1+2)"]]);
  });
});

describe("mistakes", () => {
  test.each([
    ["p(X).", "variable-in-fact", "1:3"],
    ["p(rome).", "bare-word", "1:3"],
    ["a(1,2). p(X) :- a(X).", "arity-mismatch", "1:17"],
    ["p(X) :- a(X), Y > 1.", "unbound-variable", "1:15"],
    ["p(Z) :- a(X), Z = Y + X.", "unbound-variable", "1:19"],
    ["p(Y+1) :- a(X).", "unbound-variable", "1:3"],
    ["p(N) :- a(X), N = mcount(Y).", "unbound-variable", "1:26"],
    ["p(X) :- a(X), not b(Y), Y > 1.", "unbound-variable", "1:21"],
    ["X = Y :- a(X).", "unbound-variable", "1:5"],
    ["p(X) :- X = Y + 1, Y = X - 1.", "circular-assignment", "1:9"],
    ["p(X) :- X = X + 1.", "circular-assignment", "1:9"],
    ["p(X,Y) :- a(X), not b(Y).", "unsafe-negation", "1:23"],
    ["p(X) :- a(X), not b(Y), not c(Y).", "unsafe-negation", "1:21"],
    ["p(T) :- a(X), T = msum(mmax(X)).", "nested-aggregate", "1:24"],
    ["p(T) :- a(X), M = mmax(X), T = msum(M).", "nested-aggregate", "1:32"],
    ["p(Y) :- a(X), Y = lenght(X).", "unknown-function", "1:19"],
    ["p(Y) :- a(X), Y = math:sqrt(X,2).", "wrong-argument-count", "1:19"],
    ["p(X) :- a(X), X + 1.", "not-a-condition", "1:15"],
    ["p(Y) :- a(X), Y = msum().", "wrong-argument-count", "1:19"],
  ])("%s", async (text, code, place) => {
    expect((await errorsOf(text)).map((error) => [error.code, lineAndColumn(error)])).toEqual([[code, place]]);
  });

  test.each([
    ["p(Y) :- a(X), Y = math:sqr(X).", "did you mean sqrt?"],
    ["p(Y) :- a(X), Y = collections:nope(X).", "collections: has "],
    ["p(X) :- size(X).", "calls the function collections:size"],
    ["p(true).", "write #T"],
    ["p(X) :- a(X), X == null.", "is_null(X)"],
    ["p(X) :- X in [1,2].", "X = collections:explode"],
    ["p(X) :- a([X,2]).", "collections:get"],
    ["a(1). p(X) :- a(X), !a(X).", "negated with `not`"],
    ["p(keeper(X)) :- a(X).", "#keeper(…) names a null"],
    ["p(N) :- a(X,Y), N = count(X,Y).", "angle brackets"],
  ])("the hint for %s", async (text, hint) => {
    expect((await errorsOf(text))[0].hint).toContain(hint);
  });

  test("the facts of a wrong arity get one message, in however many runs they stand", async () => {
    const run = "p(1,2).\n".repeat(40);
    expect(await errorCodes(`p(1). ${run} % more\n${run} p(1,"a").`)).toEqual(["arity-mismatch"]);
  });

  test("one run finds them all, in the order of the text", async () => {
    const text = 'p(X) :- a(X), not p(X).\nq(X) :- a(X,X).\n@outpt("p").\nr(oslo). a(1).';
    expect(await errorCodes(text)).toEqual(["negation-cycle", "arity-mismatch", "unknown-annotation", "bare-word"]);
  });
});

describe("warnings", () => {
  const warnings = async (text, options = {}) =>
    (await check(text, options)).diagnostics.map(({ code, hint }) => `${code}: ${hint}`);
  const printed = { extraOutputs: ["p"] };

  test("an undefined predicate, unless the caller supplies it", async () => {
    const text = "parent(1). p(X) :- parnet(X).";
    expect(await warnings(text, printed)).toEqual(["undefined-predicate: did you mean parent?"]);
    expect(await warnings(text, { ...printed, suppliedPredicates: ["parnet"] })).toEqual([]);
  });

  test("no output", async () => {
    expect(await warnings("a(1). p(X) :- a(X).")).toEqual(['no-output: add @output("p"). or run it with -o p']);
  });

  test("a head variable one typo from an unused one, but not short or numbered names", async () => {
    expect(await warnings("a(1). p(Onwer) :- a(Owner).", printed)).toEqual(["likely-typo: did you mean Owner?"]);
    expect(await warnings("a(1,2). p(Y,Part2) :- a(X,Part1).", printed)).toEqual([]);
    expect(await warnings("a(1). p(Owner,Owners) :- a(Owner).", printed)).toEqual([]);
  });

  test("an annotation that lacks its @, but not a predicate that only has its name", async () => {
    expect(await warnings('p(1). output("p").', printed)).toEqual([
      "missing-at-sign: for the annotation, write @output",
    ]);
    expect(await warnings('input("p"). p(X) :- input(X).', printed)).toEqual([]);
    expect(await warnings('p(1). output("socket").', printed)).toEqual([]);
  });

  test("a head expression that hides a variable of the group", async () => {
    const withHead = (head) => warnings(`a(1,2). ${head} :- a(K,V), S = msum(V), Ten = K / 10.`, printed);
    expect(await withHead("p(K / 10,S)")).toEqual([expect.stringMatching(/^computed-group/)]);
    for (const head of ["p(Ten,S)", "p(K,K / 10,S)", "p(K,S / 10)", "p(#f(K),S)"])
      expect(await withHead(head)).toEqual([]);
  });

  test("an = that was meant as an operand of && or ||", async () => {
    const withTest = (test) => warnings(`a(1,2). p(X) :- a(X,Y), ${test}.`, printed);
    for (const test of ["X > 0 || Y = 1", "X = 1 && Y > 0 && Y < 3"]) {
      expect(await withTest(test)).toEqual([expect.stringMatching(/^split-condition/)]);
    }
    expect(await withTest("B = X > 0 || Y == 1")).toEqual([]);
  });

  test("a date in a spelling that makes it arithmetic", async () => {
    for (const date of ["2024-1-5", "2024-01-5", "2024/03/14", "14/03/2024", "1-3-2024"])
      expect(await warnings(`p(${date}).`, printed)).toEqual([expect.stringMatching(/^misspelt-date/)]);
    expect(await warnings("p(2024 - 1 - 5). p(3600/60-1). p(100/5/2).", printed)).toEqual([]);
  });

  test("an annotation that lacks its full stop", async () => {
    expect(await warnings('@output("p") p(1).', printed)).toEqual([expect.stringMatching(/^attached-annotation/)]);
  });
});
