import { describe, expect, test } from "vitest";
import { opened } from "../api/library.js";
import { explain } from "../explain/support.js";
import { type RunOptions, run } from "../support/run.js";

/** The exit code, and then the message and notes of each diagnostic on one line. */
async function verdict(program: string, options?: RunOptions): Promise<(number | string)[]> {
  const { exitCode, diagnostics } = await run(program, options);
  return [exitCode, ...diagnostics.map(({ message, notes = [] }) => [message, ...notes].join(" | "))];
}

test("every violated constraint is reported, whatever stratum it is in, and nothing is written", async () => {
  const program = `edge(2,3). edge(1,2). path(X,Y) :- edge(X,Y). path(X,Z) :- path(X,Y), edge(Y,Z).
    hops(1,0). hops(Y,H) :- hops(X,G), edge(X,Y), H = mmin(G + 1).
    @message("[X] leads to [Y] [sic]") #F :- path(X,Y), not edge(Y,_).
    #F :- edge(1,Y), edge(Y,Z), W = Y + Z.
    #F :- edge(9,_).
    #F :- hops(_,H), msum(H) > 2.
    @output("path").`;
  expect(await verdict(program)).toEqual([
    2,
    "this constraint is violated 2 times | 1 leads to 3 [sic] | 2 leads to 3 [sic]",
    "this constraint is violated | by the fact edge(1,2) | by the fact edge(2,3) | with Y = 2, Z = 3, W = 5",
    "this constraint is violated | where the aggregate is 3",
  ]);
  expect((await run(program)).stdout).toBe("");
});

test.for([
  [undefined, 20],
  [3, 3],
  [0, 30],
])("--max-violations %s shows the first %i matches in sorted order", async ([maxViolations, shown]) => {
  const program = 'n(30). n(X - 1) :- n(X), X > 1. @message("[X]") #F :- n(X).';
  const [{ violation }] = (await run(program, { maxViolations })).diagnostics;
  expect(violation?.count).toBe(30);
  expect(violation?.matches.map(({ message }) => +message)).toEqual(
    Array.from({ length: shown ?? 0 }, (_, at) => at + 1),
  );
});

describe("a violated constraint stops what it guards", () => {
  const CYCLE = `edge(1,2). edge(2,1). depth(1,0). depth(Y,D + 1) :- depth(X,D), edge(X,Y).
    @message("cycle") #F :- edge(X,Y), edge(Y,X), X < Y.`;

  test("an endless recursion", async () => {
    expect(await verdict(`${CYCLE} @output("depth").`)).toEqual([2, "this constraint is violated | cycle"]);
  });

  test("an endless recursion that another constraint needs, and says so", async () => {
    expect(await verdict(`${CYCLE}\n#F :- depth(_,D), D < 0.`)).toEqual([
      2,
      "this constraint is violated | cycle | the constraint at main.vada:3 was not checked, as it may depend on this",
    ]);
  });

  test("a division by zero", async () => {
    const program = 'd(0). q(1 / D) :- d(D). #F :- q(Q), Q > 1.\n@message("zero") #F :- d(D), D == 0.';
    expect(await verdict(program)).toEqual([2, expect.stringMatching(/zero \| the constraint at main.vada:1 was not/)]);
  });

  test("but no recursion on other data", async () => {
    const program = `a(1). #F :- a(_). e(1,2). n(1,0). n(Y,D + 1) :- n(X,D), e(X,Y). #F :- n(_,1).`;
    expect(await verdict(program)).toHaveLength(3);
  });
});

test("a constraint that only warns lets the run go on, unless it is strict", async () => {
  const program = 'old("a"). @onViolation("warn") @message("[P] is old") #F :- old(P). @output("old").';
  expect(await run(program)).toMatchObject({ exitCode: 0, stdout: 'old("a").\n', stderr: /warning.*a is old/s });
  expect(await run(program, { strict: true })).toMatchObject({ exitCode: 2, stdout: "" });
  expect((await explain(program, "#F")).stdout).toMatch(/^#F .*\n└─ old\("a"\)/);
});

test("the sides of an alternative are one constraint", async () => {
  expect(await verdict('a(2). b(1). @message("[X]") #F :- a(X) ; b(X).')).toEqual([
    2,
    "this constraint is violated 2 times | 1 | 2",
  ]);
});

test("a match over time has its interval, and can be explained", async () => {
  const program = 'open("a")@[0,5]. open("b")@[8,12]. shut@(3,9]. @message("[D]") #F :- open(D), shut.';
  expect(await verdict(program)).toEqual([
    2,
    "this constraint is violated 2 times | a, during (3,5] | b, during [8,9]",
  ]);
  expect((await explain(program, "#F")).stdout).toMatch(/^#F@\(3,5\] .*\n├─ open\("a"\)/);
});

test("a match on the nulls of an endless chase is found", async () => {
  const program = "p(1). boss(X,Y), p(Y) :- p(X). #F :- boss(1,A), boss(A,B), boss(B,_).";
  expect(await verdict(program)).toEqual([2, expect.stringContaining("by the fact boss(1,z1)")]);
});

test("a message warns of a variable that has no value", async () => {
  const program = 'own("a",60). @message("[Firm] has [Totl] [OK]") #F :- own(Firm,S), Total = msum(S), Total > 100.';
  expect((await run(program)).diagnostics.map(({ hint }) => hint)).toEqual([
    expect.stringContaining("with Firm in its head"),
    "did you mean Total?",
  ]);
});

test("a session reports the violations of its present facts", async () => {
  const program = `@input("a"). @input("b"). @input("d"). q(1 / D) :- d(D). #F :- q(2).
    @message("a [X]") #F :- a(X), X * 2 > 0. @message("b [X]") #F :- b(X). @onViolation("warn") #F :- d(1).`;
  const session = await opened(program);
  const notes = (): Promise<unknown> =>
    session.run().then(
      ({ warnings }) => warnings?.length,
      ({ diagnostics }) => diagnostics.flatMap(({ notes }: { notes: string[] }) => notes),
    );
  expect(await notes()).toBeUndefined();
  await session.add("a(1). b(1). b(2).");
  expect(await notes()).toEqual(["a 1", "b 1", "b 2"]);
  await session.remove("a(1). b(1). b(2).");
  await session.add("d(0).");
  expect(await notes()).toEqual(["with D = 0"]);
  await session.remove("d(0).");
  await session.add("d(1).");
  expect(await notes()).toBe(1);
});
