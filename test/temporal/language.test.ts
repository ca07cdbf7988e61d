import { beforeAll, describe, expect, test, vi } from "vitest";
import { printed, run } from "../support/run.js";

/** The facts of `o`, on one line. */
const answer = async (program: string, at?: string) => (await printed(`${program} @output("o").`, { at })).join(" ");

async function refusal(program: string) {
  const { exitCode, diagnostics, stderr } = await run(`${program} @output("o").`);
  return { exitCode, stderr, code: diagnostics.find(({ severity }) => severity === "error")?.code };
}

describe("results", () => {
  test.for([
    ["touching intervals merge", "o@[1,2). o@[2,3). o@(3,4].", "o@[1,3). o@(3,4]."],
    [
      "a fact with no interval holds always",
      "o(1). o(1)@[1,2]. o(2)@(-infty,infty). o(3)@[-infty,0].",
      "o(1). o(2). o(3)@(-infty,0].",
    ],
    [
      "not subtracts from all of time",
      "a(1). a(2). b(1,7)@[3,4). b(1,8)@[4,5]. o(X) :- a(X), not b(X,_).",
      "o(1)@(-infty,3). o(1)@(5,infty). o(2).",
    ],
    [
      "the other spellings",
      "a@(0,4). o(1) :- ◆[1,1] a. o(2) :- ■[0,1] a. o(3) :- © a.",
      "o(1)@(1,5). o(2)@(1,4). o(3)@[0,4].",
    ],
    ["_ under a box is one value throughout", "a(1)@[0,2]. a(2)@[2,9]. o :- [-][0,3] a(_).", "o@[5,9]."],
    ["an expression under an operator", "n(1). a(2)@[0,1]. o(X) :- n(X), <->[1,1] a(X+1).", "o(1)@[1,2]."],
    [
      "since at distance 0 takes a value from the body",
      "n(5). n(6). a(5)@(1,9]. b@[1,1]. o(X) :- n(X), a(X) <S>[0,2] b.",
      "o(5)@[1,3]. o(6)@[1,1].",
    ],
    [
      "decimals add up exactly",
      "o@[0.1,0.1]. o :- <->[0.1,0.1] o. @temporal(0,0.3).",
      "o@[0.1,0.1]. o@[0.2,0.2]. o@[0.3,0.3].",
    ],
    ["a fraction makes times doubles", "a@[1,2]. o :- <->[0,0.5] a.", "o@[1.0,2.5]."],
    ["a declared type", 'o@[1,2]. @temporalType("double"). @config("merge","always").', "o@[1.0,2.0]."],
    ["a finer time from a head", "a@[1,2]. e(1.25). b@[S,9] :- a, e(S). o :- a, b.", "o@[1.25,2.0]."],
    [
      "a window leaves timeless facts timeless",
      "o(1). o(2)@[0,infty). o(X+2) :- <->[1,1] o(X), X < 3. @temporal(5,9).",
      "o(1). o(2)@[5,9]. o(3). o(4)@[6,9].",
    ],
    [
      "a failed expression counts only where the facts overlap",
      "v(6)@[0,5]. d(0)@[6,9]. d(2)@[4,9]. o(Q) :- v(V), d(D), Q = V / D.",
      "o(3)@[4,5].",
    ],
    [
      "and only where no negation rules it out",
      "d(0)@[0,9]. d(2)@[0,1]. x(0)@[0,5]. y(0)@(5,9]. o(Q) :- d(D), not x(D), not y(D), Q = 6 / D.",
      "o(3)@[0,1].",
    ],
    ["a null is the same at every instant", "a(1)@[0,1]. a(1)@[5,6]. o(X,Z) :- a(X).", "o(1,z1)@[0,1]. o(1,z1)@[5,6]."],
    [
      "an endless chase under an operator",
      "m(1)@[0,9]. up(X,Z) :- m(X). m(Z) :- [-][0,2] up(X,Z). o :- up(1,A), up(A,B), up(B,C).",
      "o@[4,9].",
    ],
    ["an endless chase of Skolem terms", "m(1)@[0,9]. m(Z) :- m(X), Z = #f(X). o(X) :- m(X), X == 1.", "o(1)@[0,9]."],
    ["a timeless total in a window", "a(5). a(3)@[2,4]. o(M) :- a(V), M = mmax(V). @temporal(0,9).", "o(5)."],
    [
      "a given fact competes for a minimum",
      "o(4)@[0,9]. a(2)@[3,5]. a(7)@[8,12]. o(M) :- a(V), M = mmin(V).",
      "o(2)@[3,5]. o(4)@[0,3). o(4)@(5,9]. o(7)@(9,12].",
    ],
    [
      "@temporalAtom lists maximal intervals",
      "a(1)@[1,2). a(1)@[2,3]. a(1)@(7,infty). o(S,E,L,R) :- a(1)@temporalAtom(S,E,L,R).",
      "o(1,3,#T,#T). o(7,z1,#F,#F).",
    ],
    [
      "and builds them in a head",
      "a@[1,3). a@(7,infty). o@temporalAtom(S+1,E,L,R) :- a@temporalAtom(S,E,L,R).",
      "o@[2,3). o@(8,infty).",
    ],
    [
      "a head's interval in a recursion",
      "o(1)@[0,0]. e(1,2,5). e(2,3,9). o(Y)@[T,T+1) :- o(X), e(X,Y,T).",
      "o(1)@[0,0]. o(2)@[5,6). o(3)@[9,10).",
    ],
    ["an aggregate in a head with an interval", "a(1,2). a(1,3). o(S)@[T,T] :- a(T,V), S = msum(V).", "o(5)@[1,1]."],
  ])("%s", async ([, program, wanted]) => expect(await answer(program)).toBe(wanted));
});

describe("dates", () => {
  // The rule for month ends must not depend on the machine's zone, or on its change to summer time.
  beforeAll(() => {
    vi.stubEnv("TZ", "America/St_Johns");
    return () => void vi.unstubAllEnvs();
  });

  test.for([
    ["a month after the 31st", "a@[2024-01-31,2024-01-31]. o :- <->[#P1M,#P1M] a.", "o@[2024-02-29,2024-02-29]."],
    [
      "a year after a leap day",
      "a@[2024-02-29 08:00:00,2024-03-01). o :- <->[#P1Y,#P1Y] a.",
      "o@[2025-02-28 08:00:00,2025-03-01).",
    ],
    [
      "a month before the 31st",
      'a@[2023-03-31,2023-03-31]. o :- <+>[1,1] a. @timeGranularity("months").',
      "o@[2023-02-28,2023-02-28].",
    ],
    ["numbers count days", "a@[2024-03-30,2024-03-30]. o :- <->[1,1.5] a.", "o@[2024-03-31,2024-03-31 12:00:00]."],
    [
      "every part of a duration",
      "a@[2020-01-01,2020-01-01]. o :- <->[#PT0.5S,#P1Y1M1W1DT1H1M1S] a.",
      "o@[2020-01-01 00:00:00.500,2021-02-09 01:01:01].",
    ],
    ["some instant of a quarter", "a@[2024-02-10,2024-04-01]. o :- /\\ 3 months a.", "o@[2024-01-01,2024-07-01)."],
    ["every instant of a day", "a@(1969-12-29,1970-01-02 10:00:00]. o :- \\/ 1 days a.", "o@[1969-12-30,1970-01-02)."],
    ["a week starts on Monday", "a@[2024-05-05,2024-05-05]. o :- /\\ 7 days a.", "o@[2024-04-29,2024-05-06)."],
  ])("%s", async ([, program, wanted]) => expect(await answer(program)).toBe(wanted));
});

describe("recursion through time", () => {
  test.for([
    ["spreads into the past", "o@[0,0]. o :- <+>(0,1] o.", "o@(-infty,0]."],
    ["spreads both ways", "o@[0,0]. o :- <+>[0,1] o. o :- <->[0,1] o.", "o."],
    ["fills its gaps in the end", "o@[0,0]. o :- <->[2,3] o.", "o@[0,0]. o@[2,3]. o@[4,infty)."],
    ["goes back to go forth", "o@[0,2). a :- <+>[1,1] o. o :- <->[3,3] a.", "o@[0,infty)."],
    ["spreads by calendar units", "o@[2024-01-31,2024-02-01). o :- /\\ 1 months <->[1,1] o.", "o@[2024-01-31,infty)."],
    ["lets a box see that it never ends", "a@[0,0]. a :- <->[0,1] a. a :- o. o :- [+][5,infty) a.", "o."],
    ["ends long after the data", "n(0)@[0,0]. n(X+1) :- <->[1,1] n(X), X < 500. o :- n(500).", "o@[500,500]."],
    [
      "repeats only until the data ends",
      "a@[0,0]. live@[0,95]. a :- <->[30,30] a, live. o :- (s)[50,999] a.",
      "o@[60,60]. o@[90,90].",
    ],
  ])("%s", async ([, program, wanted]) => expect(await answer(program)).toBe(wanted));

  test.for([
    "o@[0,1]. o :- <->[7,7] o.",
    "o@[0,1]. o :- <+>[7,7] o.",
    "o@[0,0]. a :- <+>[1,1] o. o :- <->[3,3] a.",
    "o@[0.1,0.2]. o :- <->[0.3,0.3] o.",
    "o@[2024-01-31,2024-01-31]. o :- <->[#P1M,#P1M] o.",
  ])("%s needs a window", async (program) => {
    const { exitCode, code, stderr } = await refusal(program);
    expect({ exitCode, code }).toEqual({ exitCode: 3, code: "periodic" });
    expect(stderr).toMatch(/main\.vada:1:\d+: error: [ao] repeats.*@temporal/);
  });

  test("facts with periods of their own need not repeat together first", async () => {
    const rules = [997, 1009, 13].map((step) => `o(${step})@[0,1). o(${step}) :- <->[${step},${step}] o(${step}).`);
    const { diagnostics } = await run(`${rules.join(" ")} @output("o").`, { maxFacts: 20_000 });
    expect(diagnostics.map(({ code }) => code)).toEqual(["periodic"]);
  });

  test("a count that runs away is stopped by a limit, with a word about the window", async () => {
    const { exitCode, stderr } = await run('o(0)@[0,0]. o(X+1) :- <->[1,1] o(X). @output("o").', { maxFacts: 500 });
    expect(exitCode).toBe(3);
    expect(stderr).toContain("@temporal");
  });

  test.for(["o :- <->[0,1] o, not stop.", "a :- <->[0,1] o. o :- a, not stop.", "a :- [-][1,1] o. o :- a, not stop."])(
    "%s leaps to the next change",
    async (rules) => {
      const program = `o@[0,1). stop@[1000000000,1000000005]. ${rules} @output("o").`;
      expect(await printed(program, { maxFacts: 500 })).toEqual(["o@[0,1000000000)."]);
    },
  );

  test("states with and without keys feed each other second by second", async () => {
    const program = `
      rate(2)@[0,0]. newRate(3)@[4,4]. held("a",1)@[0,0]. held("b",10)@[0,0]. payDay@[2,2]. payDay@[6,6].
      rate(R) :- [-][1,1] rate(R), not newRate(_).
      rate(R) :- newRate(R).
      held(A,V) :- [-][1,1] held(A,V), not payDay.
      held(A,V * R + F) :- [-][1,1] held(A,V), payDay, rate(R), [-][1,1] fund(F).
      fund(0)@[0,0].
      fund(F) :- [-][1,1] fund(F), not payDay.
      fund(V) :- payDay, held("a",V).
      o(A,V,F) :- held(A,V), fund(F). @temporal(0,3000).`;
    expect(await answer(program, "3000")).toBe('o("a",8,8). o("b",62,8).');
  });

  test("a total feeds the next step, and may fall", async () => {
    const program = `
      held("a",8)@[0,1). held("b",4)@[0,1).
      o(T) :- held(_,V), T = msum(V).
      held(A,V - T / 6) :- [-][1,1] held(A,V), [-][1,1] o(T).`;
    expect(await answer(program)).toBe("o(4)@[3,infty). o(6)@[2,3). o(8)@[1,2). o(12)@[0,1).");
  });

  test("a running maximum", async () => {
    const program = "bid(5)@[1,1]. bid(3)@[2,2]. bid(8)@[3,3]. o(M) :- bid(V), M = mmax(V). o(M) :- [-][1,1] o(M).";
    expect(await answer(`${program} @temporal(0,4).`)).toBe("o(5)@[1,1]. o(5)@[2,2]. o(8)@[3,3]. o(8)@[4,4].");
  });
});

describe("mistakes", () => {
  test.for([
    ["o@[5,3].", 1, "empty-interval", "main.vada:1:3: error: this interval is reversed"],
    ["o@[5,5).", 1, "empty-interval", "is empty"],
    ["o@[infty,infty].", 1, "empty-interval", "is empty"],
    ["a. o :- <->[3,1] a.", 1, "empty-interval", "1:12"],
    ["a. o :- <->[#P30D,#P1M] a.", 1, "empty-interval", "reversed"],
    ["o. @temporal(9,1).", 1, "empty-interval", "reversed"],
    ["a. o :- <->[-1,1] a.", 1, "bad-distance", "1:13"],
    ["a(1). o :- a(X), <->[0,X] a(X).", 1, "bad-distance", "not a distance"],
    ['a. o :- <->[0,0.5] a. @timeGranularity("months").', 1, "bad-distance", "must be whole"],
    ['o@["a",2].', 1, "bad-time", "not a time"],
    ["o@[1,2024-01-01].", 1, "mixed-times", "1:6"],
    ["a@[1,2]. o :- <->[0,#P1D] a.", 1, "mixed-times", "as at main.vada:1"],
    ["a@[1,2]. o :- /\\ 1 days a.", 1, "mixed-times", "needs dates"],
    ['o@[1,2.5]. @temporalType("int").', 1, "mixed-times", "integers"],
    ["a. o :- /\\ 1 monts a.", 1, "bad-unit", "did you mean months?"],
    ['o. @temporalType("text").', 1, "bad-annotation", '"int", "double" or "date"'],
    ["o. @temporal(1,2). @temporal(1,3).", 1, "bad-annotation", "another @temporal"],
    ["a. o :- a@temporalAtom(S,E).", 1, "bad-annotation", "4 arguments"],
    ['a("x"). o :- a(X), [-][0,1] starts_with(X,"x").', 1, "function-over-time", "starts_with is a function"],
    ['a("x"). o :- a(X) <S>[1,2] starts_with(X,"x").', 1, "function-over-time", "starts_with is a function"],
    ["a(1). o :- a(X), <->[0,1] abs(X) > 0.", 1, "syntax", "applies to an atom"],
    ["a(1). o :- a(X), <->[0,1] X > 0.", 1, "syntax", "applies to an atom"],
    ["a(1). o :- a(X), <->[0,1] collections:contains([1],X).", 1, "syntax", "applies to an atom"],
    ["a. o :- a@[1,2].", 1, "interval-in-body", "(s)"],
    ["a(1)@[1,2]. o :- <->[0,1] a(1,2).", 1, "arity-mismatch", "a has 2 arguments"],
    ["a(1). b. o(X) :- a(X) <S>[0,1] b.", 1, "unbound-variable", "at distance 0"],
    ["o@[0,0]. o :- <->[1,1] o, not [-][2,2] o.", 1, "negation-cycle", "its own negation"],
    ["o@[0,0]. o@[E+1,E+1] :- o@temporalAtom(_,E,_,_).", 1, "query-cycle", "maximal only once"],
    ["a(1,2)@[0,1]. o(X,Y) :- #TC(a).", 1, "not-temporal", "knows nothing of time"],
    ["a(1)@[0,1]. o(X) :- SELECT a_0 FROM a.", 1, "not-temporal", "knows nothing of time"],
    ["o(1,2)@[0,1]. X = Y :- o(X,Y).", 1, "not-temporal", "equality"],
    ["o(1)@[0,1]. o(M) :- <->[0,1] o(V), M = mmax(V).", 1, "not-temporal", "distances above 0"],
    ["a(1). o(S) :- a(V), S = mmax(V). o(V) :- [-][1,1] o(V).", 3, "no-beginning", "@temporal"],
    ["o(1)@[0,0]. up(X,Z) :- o(X). o(Z) :- <->[1,1] up(_,Z).", 3, "endless-nulls", "@temporal"],
    ["a@[2024-01-01,2024-01-02]. o :- <->[0,#P999999999Y] a.", 3, "time-out-of-range", "infty"],
    ["a(4,2). o@[S,E] :- a(S,E).", 2, "bad-interval", "main.vada:1:9: error: the interval [4,2] is reversed"],
    ["a(2024-01-01). b@[1,2]. o@[S,S] :- a(S), b.", 2, "bad-interval", "is a date"],
    ["o@[0,5]. b@(3,9]. #F :- o, b.", 2, "constraint-violated", "during (3,5]"],
    ["d(0)@[0,9]. x(0)@[0,9). o(Q) :- d(D), not x(D), Q = 6 / D.", 2, "evaluation-failed", "D = 0"],
    ["o@[0,9000000000000000000].", 1, "bad-interval", "limit"],
  ] as const)("%s", async ([program, exitCode, code, text]) => {
    expect(await refusal(program)).toEqual({ exitCode, code, stderr: expect.stringContaining(text) });
  });
});

test("a week runs from Monday to Monday", async () => {
  const program = 'p@[2024-02-07,2024-02-07]. q :- /\\ 1 weeks p. @output("q").';
  expect(await printed(program)).toEqual(["q@[2024-02-05,2024-02-12)."]);
});
