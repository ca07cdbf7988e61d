import { describe, expect, it } from "vitest";
import { Engine } from "../../src/exec/engine.js";
import { loadFacts } from "../../src/exec/evaluate.js";
import { Materialisation } from "../../src/exec/incremental/materialisation.js";
import { buildPlan } from "../../src/plan/build.js";
import { Database } from "../../src/store/database.js";
import { Random } from "../oracle/random.js";
import { compiled, runWith } from "../properties/engine.js";

const NO_SEARCH = { searchedRows: Number.POSITIVE_INFINITY };
const ROWS = 400;

const day = (days: number) => new Date(1.7e12 + days * 864e5).toISOString().slice(0, 10);
const VALUES: Record<string, (number: number) => string> = {
  integers: String,
  doubles: (number) => `${number}.5`,
  decimals: (number) => `${number}.25m`,
  nanoseconds: (number) => `${1_700_000_000_000_000_000n + BigInt(number)}`,
  dates: day,
  strings: (number) => `"k${String(number).padStart(5, "0")}"`,
};

/** Rows of a(Id,Key,Value) and b(Id,Key,Low,High), where a few intervals are very long. */
function facts(value: (number: number) => string): string {
  const random = new Random(7);
  return Array.from({ length: ROWS }, (_, id) => {
    const low = random.below(4000);
    const high = low + (id % 50 === 0 ? 3000 : random.below(30));
    return `a(${id},${id % 3},${value(random.below(4000))}). b(${id},${id % 3},${value(low)},${value(high)}).`;
  }).join("\n");
}

/** It must give what a test of every pair gives, and visit at most so many matches for each row. */
async function expectSearched(text: string, matchesPerRow: number) {
  const program = await compiled(`${text} @output("o").`);
  const plans: string[] = [];
  const observer = {
    performed: () => {},
    compiled: (pipeline: object) => plans.push(JSON.stringify(pipeline, (_, v) => (typeof v === "bigint" ? 0 : v))),
  };
  const database = new Database();
  loadFacts(program.program.facts, database);
  const { rules } = await new Engine(buildPlan(program.program, { wanted: ["o"] }), database, { observer }).run();
  expect(plans.join()).toContain('"kind":"range"');
  expect(rules.reduce((sum, { matches = 0 }) => sum + matches, 0)).toBeLessThan(matchesPerRow * ROWS);
  const { lines } = await runWith(program);
  expect(lines.length).toBeGreaterThan(0);
  expect(lines).toEqual((await runWith(program, { tuning: NO_SEARCH })).lines);
}

describe.each(Object.entries(VALUES))("on %s", (_, value) => {
  it.each([
    "o(I,J) :- a(I,_,X), b(J,_,L,H), L <= X, X < H.",
    "o(I,J) :- a(I,K,X), b(J,K,L,H), H > X && X >= L.",
    "o(I,J) :- a(I,_,X), b(J,_,L,H), _between_(X,L,H).",
    "o(I,J) :- b(I,_,L,H), b(J,_,M,N), L < N, M < H.",
    "o(I,P) :- a(I,K,X), b(_,K,L,_), L <= X, P = mmax(L).",
    "o(I,P) :- a(I,_,X), b(J,_,L,_), J > 99, J != I, L > X, P = mmin(L).",
    "o(I) :- a(I,_,X), b(_,_,L,_), L > X.",
    "o(I,J) :- a(I,_,X), b(J,_,L,_), as_string(X) == as_string(L).",
    "o(I) :- a(I,0,_). o(J) :- o(I), a(I,_,X), b(J,_,L,H), L <= X, X < H.",
    "o(I,X) :- a(I,0,X), I < 90. o(J,Y) :- o(I,X), o(K,Z), Z > X, I + K == 60, J = I + 1, a(J,_,Y).",
  ])("%s is searched", (rules) => expectSearched(`${facts(value)} ${rules}`, 40));
});

describe.each(["integers", "doubles", "decimals", "nanoseconds"])("with arithmetic on %s", (kind) => {
  it.each([
    "o(I,J) :- a(I,_,X), a(J,_,Y), math:abs(X - Y) < 9.",
    "o(I,J) :- a(I,_,X), a(J,_,Y), D = X - Y, D > 0, 20 >= D * 2.",
    "o(I,J) :- a(I,_,X), a(J,_,Y), Y - X == 3.",
    "o(I,J) :- a(I,_,X), b(J,_,L,H), L <= X, X < L + (H - L) / 2.",
    "o(I,G) :- a(I,_,X), a(_,_,Y), Y < X, G = mmin(X - Y).",
  ])("%s is searched", (rules) => expectSearched(`${facts(VALUES[kind])} ${rules}`, 40));
});

it("searches a window of days", () =>
  expectSearched(`${facts(day)} o(I,J) :- a(I,_,T), a(J,_,U), date:diff(U,T) <= 7, date:add(T,1) <= U.`, 10));

it("counts the rows of a range, with or without missing values", () =>
  expectSearched(
    `${facts(String)} a(I,0,Z) :- b(I,0,_,_). o(I,N) :- a(I,_,X), a(_,_,Y), Y > X + 1, N = mcount().`,
    ROWS,
  ));

it.each([
  [
    "an overflow at the far end of the index",
    "a(0,0,9223372036854775807). o(I) :- a(I,_,X), a(_,_,Y), Y + 9 < X.",
    /overflow/,
  ],
  ["a value of another type", 'a(0,0,"x"). o(I,J) :- b(I,_,X,_), a(J,_,Y), Y < X, Y > X - 2.', /cannot compare/],
  ["a key that fails", 'a(0,0,"x"). o(I,J) :- b(I,_,X,_), a(J,_,Y), math:mod(Y,977) == X + 1.', /needs a number/],
])("reports %s, as a test of every pair does", async (_, rules, message) => {
  const program = await compiled(`${facts(String)} ${rules} @output("o").`);
  for (const tuning of [{}, NO_SEARCH]) await expect(runWith(program, { tuning })).rejects.toThrow(message);
});

it("does not take + on texts for an order", async () => {
  const words = Array.from({ length: ROWS }, (_, at) => `w("${at.toString(3)}").`).join(" ");
  const program = await compiled(`${words} o(X,N) :- w(X), w(Y), Y + X < X + "1", N = mcount(). @output("o").`);
  expect((await runWith(program)).lines).toEqual((await runWith(program, { tuning: NO_SEARCH })).lines);
});

it("keeps an ordered index right while rows come and go, and while their values are freed", async () => {
  const { program } = await compiled(
    `@input("a"). @input("b"). o(X,Y) :- a(X), b(Y), Y > X, Y <= X + 2.5. @output("o").`,
  );
  const database = new Database();
  const { dictionary } = database;
  const facts = new Materialisation(buildPlan(program, { wanted: [], given: ["a", "b"], keepAll: true }), database);
  const random = new Random(3);
  const held = { a: new Set<number>(), b: new Set<number>() };
  const toggle = (name: "a" | "b", number: number) => {
    const kind = held[name].delete(number) ? "removed" : "added";
    if (kind === "added") held[name].add(number);
    facts.edit(kind, name, { arity: 1, count: 1, data: Int32Array.of(dictionary.encodeDouble(number)) });
  };
  for (let step = 0; step < 60; step++) {
    for (let edit = 0; edit < (step === 0 ? 600 : 12); edit++)
      toggle(random.pick(["a", "b"]), random.below(500) + 0.25);
    if (step % 20 === 10) {
      for (let garbage = 0; garbage < 60_000; garbage++) dictionary.encodeDouble(-garbage - 0.5);
      facts.collectGarbage();
      expect(dictionary.size).toBeLessThan(600);
    }
    await facts.update({});
    const { count, data } = database.relation("o", 2);
    const found = Array.from(
      { length: count },
      (_, row) => `${dictionary.decode(data[2 * row])} ${dictionary.decode(data[2 * row + 1])}`,
    );
    const pairs = [...held.a].flatMap((x) => [...held.b].filter((y) => y > x && y <= x + 2.5).map((y) => `${x} ${y}`));
    expect(found.sort()).toEqual(pairs.sort());
  }
});
