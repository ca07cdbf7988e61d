import fc from "fast-check";
import { expect, test } from "vitest";
import { printed, run } from "../support/run.js";
import { contains, evaluate, sampled, steps } from "./model.js";
import { DERIVED, EVERYTHING, programs, programText, ranges, rangeText } from "./programs.js";

/** TEMPORAL_RUNS makes the search longer. */
const SCALE = Number(process.env.TEMPORAL_RUNS ?? 1);
const LONG = { timeout: 60_000 * SCALE };
const settings = (numRuns: number) => ({ seed: 9 * SCALE, numRuns: numRuns * SCALE });
const LAST = 16;

const SHAPES = [
  ["every operator", EVERYTHING],
  ["the past", { ...EVERYTHING, operators: ["<->", "[-]", "<S>"] }],
  ["the future", { ...EVERYTHING, operators: ["<+>", "[+]", "<U>"] }],
] as const;

test.for(SHAPES)("programs over %s agree with the model inside a window", LONG, async ([, shape]) => {
  await fc.assert(
    fc.asyncProperty(programs(shape), async (program) => {
      const text = `${programText(program)}\n@temporal(0,${LAST}).`;
      const wanted = [...evaluate(program, LAST)].filter(([fact]) => DERIVED.includes(fact[0]));
      expect(sampled(await printed(text), -2, LAST + 2), text).toEqual(new Map(wanted));
    }),
    settings(15),
  );
});

test.for(SHAPES)("programs over %s without a window end, and agree with a wide one", LONG, async ([, shape]) => {
  await fc.assert(
    fc.asyncProperty(programs({ ...shape, unbounded: false }), async (program) => {
      const text = programText(program);
      const { exitCode, stdout, stderr } = await run(text);
      const wide = await printed(`${text}\n@temporal(-400,400).`);
      if (exitCode === 0) {
        expect(sampled(stdout.split("\n").slice(0, -1), -200, 200), text).toEqual(sampled(wide, -200, 200));
        return;
      }
      expect(stderr, text).toContain("repeats without end");
      const far = [...sampled(wide, 150, 250).values(), ...sampled(wide, -250, -150).values()];
      expect(
        far.some((times) => times.length < 201),
        text,
      ).toBe(true);
    }),
    settings(10),
  );
});

const edges = fc.array(fc.tuple(fc.nat(3), fc.nat(3), fc.constantFrom(10, 30, 45, 60, 0.5), ranges(5, 4)), {
  minLength: 4,
  maxLength: 10,
});

test.for([
  "o(X,S,N,A) :- e(X,Y,W), S = msum(W), N = mcount(), A = mavg(W).",
  "o(X,S) :- e(X,Y,W), S = msum(W,<Y>). o(Y,S) :- e(X,Y,W), not e(Y,X,_), S = msum(W,<X>).",
  "o(L,H,M,S) :- e(_,Y,W), L = mmin(W), H = mmax(W), M = mmedian(W), S = munion({Y}).",
  "o(X,N) :- e(X,_,_), N = maxcount().",
  "o(X,X) :- e(X,_,_). o(X,Z) :- o(X,Y), e(Y,Z,W), S = msum(W,<Y>), S > 50.",
  "o(X,Y,W) :- e(X,Y,W). o(X,Z,D) :- o(X,Y,V), e(Y,Z,W), D = mmin(V + W).",
  "d(Y,D) :- e(0,Y,W), D = mmin(W). n(Y,V) :- d(X,D), e(X,Y,W), V = D + W. d(Y,D) :- n(Y,V), D = mmin(V). o(Y,V) :- n(Y,V).",
  "m(X) :- e(X,_,_). up(X,Z) :- m(X). m(Z) :- up(X,Z). o(Y) :- e(X,Y,_), up(X,A), up(A,B), up(B,C), not e(Y,Y,_).",
  'o(X,W) :- e(X,_,W). @post("o","max(2)").',
])("at each instant, %s gives what it gives without time", LONG, async (rules) => {
  await fc.assert(
    fc.asyncProperty(edges, async (list) => {
      const program = (facts: string[]) => `${facts.join(" ")} ${rules} @output("o").`;
      const timed = await printed(program(list.map(([x, y, w, range]) => `e(${x},${y},${w})@${rangeText(range)}.`)));
      for (const time of steps(1, 7, 1.5)) {
        const snapshot = list.filter(([, , , range]) => contains(range, time)).map(([x, y, w]) => `e(${x},${y},${w}).`);
        const facts = [...sampled(timed, time, time).keys()].map((fact) => `${fact}.`);
        expect(facts).toEqual(await printed(program(snapshot)));
      }
    }),
    settings(3),
  );
});
