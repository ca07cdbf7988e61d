import { expect, test } from "vitest";
import { VadalogError } from "../../src/core/diagnostic.js";
import { aggregateProblem, FAMILY_NAMES, randomEdges } from "../oracle/aggregate-problems.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { atom, type Program, programText, type Rule } from "../oracle/program.js";
import { Random } from "../oracle/random.js";
import { valueProgram } from "../oracle/value-programs.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { forSeeds, OPEN_ENDED } from "../properties/seeds.js";
import { faultsOf, type ProofStep } from "./proof-checker.js";
import { evaluated } from "./support.js";

const MAX_FACTS = 400;
const IMPLIED = "both were made from values that are equal";

/** A step for every fact of a program, or undefined if it has too many to check. */
async function everyDerivation(text: string, maxFacts = MAX_FACTS) {
  const { program, engine, explainer } = await evaluated(text);
  const relations = [...program.predicates.keys()].map(engine.scope.relation);
  if (relations.reduce((sum, { count }) => sum + count, 0) > maxFacts) return undefined;
  const derivations = explainer.startDerivations();
  const final = relations.flatMap(({ name, arity, count, data }) =>
    Array.from({ length: count }, (_, row) => derivations.derive(name, data.subarray(row * arity, (row + 1) * arity))),
  );
  return { steps: derivations.steps, final };
}

async function check(program: Program): Promise<string> {
  const text = programText(program);
  const found = await everyDerivation(text).catch((cause) => {
    if (!(cause instanceof VadalogError)) throw cause;
  });
  if (!found) return "skipped: refused, contradictory or too large";
  if (found.steps.some(({ fact }) => fact === IMPLIED)) return "skipped: an equality that no rule states";
  expect(faultsOf(program, found.steps, found.final), text).toEqual([]);
  return found.steps.some(({ kind, fact }) => kind === "derived" && fact.includes(" = "))
    ? "checked, with equalities"
    : "checked";
}

test(
  "each step of a plain program is an instance of its rule, from inputs, at the least depth",
  OPEN_ENDED,
  async () => {
    (await forSeeds(120, (seed) => check(plainProgram(seed)))).expectShare("checked", 0.8);
  },
);

test("so is each step of a program with ranges and computed values", OPEN_ENDED, async () => {
  (await forSeeds(40, (seed) => check(valueProgram(seed)))).expectShare("checked", 0.5);
});

test("so is each step of a warded program", OPEN_ENDED, async () => {
  (await forSeeds(40, (seed) => check(wardedProgram(seed)))).expectShare("checked", 0.5);
});

test("so is each step of a program with equality rules", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(80, (seed) => check(wardedProgram(seed, { layered: true, equalities: true })));
  expectShare("checked, with equalities", 0.05);
});

test.for(FAMILY_NAMES.map((name) => ({ name })))(
  "every fact of $name is traced to given facts",
  OPEN_ENDED,
  async ({ name }) => {
    const { expectShare } = await forSeeds(6, async (seed) => {
      const { text } = aggregateProblem(seed, name);
      const found = await everyDerivation(text, 3000).catch((cause) => {
        if (!(cause instanceof VadalogError && cause.diagnostics[0].code === "max-facts")) throw cause;
      });
      if (!found) return "skipped: too large";
      const unfounded = found.steps.filter(({ kind, origin }) => kind === "note" || (kind === "given" && !origin));
      expect(unfounded, text).toEqual([]);
      return "checked";
    });
    expectShare("checked", 0.3);
  },
);

const START = { heads: [atom("c", "X", "X")], body: [atom("e", "X", "_", "_")] };
const ONWARDS = [atom("c", "X", "Y"), atom("e", "Y", "Z", "W")];
const RECURSIONS: Record<string, Rule[]> = {
  "a least sum": [
    { heads: [atom("r", "X", "Y", "W")], body: [atom("e", "X", "Y", "W")] },
    {
      heads: [atom("r", "X", "Z", "D")],
      body: [atom("r", "X", "Y", "C"), atom("e", "Y", "Z", "W")],
      assignments: [["S", ["C", "+", "W"]]],
      aggregates: [{ result: "D", name: "mmin", value: "S" }],
    },
  ],
  "a sum above a threshold": [
    START,
    {
      heads: [atom("c", "X", "Z")],
      body: ONWARDS,
      aggregates: [{ result: "S", name: "msum", value: "W", contributor: "Y" }],
      conditions: [["S", ">", "50"]],
    },
  ],
  "a count that another rule tests": [
    START,
    { heads: [atom("r", "X", "Z", "N")], body: ONWARDS, aggregates: [{ result: "N", name: "mcount", value: "Y" }] },
    { heads: [atom("c", "X", "Z")], body: [atom("r", "X", "Z", "N")], conditions: [["N", ">=", "1"]] },
  ],
};

test.for(Object.keys(RECURSIONS))("each step of a recursion through %s adds up", OPEN_ENDED, async (name) => {
  const { expectShare } = await forSeeds(12, (seed) => {
    const edges = randomEdges(new Random(seed), [0, 1, 2, 3, 4, 5, 6]);
    return check({ facts: edges.map((edge) => atom("e", ...edge.map(String))), rules: RECURSIONS[name], outputs: [] });
  });
  expectShare("checked", 0.9);
});

test("the checker refuses a total that is short of its threshold", () => {
  const faults = (share: string) => {
    const facts = [atom("e", "0", "1", share)];
    const steps = [
      { kind: "given", fact: `e(0,1,${share})`, premises: [] },
      { kind: "derived", fact: "c(0,0)", premises: [0], rule: { place: ":2" } },
      { kind: "derived", fact: "c(0,1)", premises: [1, 0], rule: { place: ":3" } },
    ];
    return faultsOf({ facts, rules: RECURSIONS["a sum above a threshold"], outputs: [] }, steps, [0, 1, 2]);
  };
  expect(faults("51")).toEqual([]);
  expect(faults("50")).toEqual(["c(0,1) does not follow by :3"]);
});

test("the checker refuses a wrong step, a false input and a detour", () => {
  const rules = [
    { heads: [atom("p", "X")], body: [atom("e", "X")] },
    { heads: [atom("q", "X")], body: [atom("e", "X")] },
    { heads: [atom("q", "X")], body: [atom("p", "X")] },
  ];
  const program = { facts: [atom("e", "1")], rules, outputs: [] };
  const by = (line: number, fact: string, premise: number) => ({
    kind: "derived",
    fact,
    premises: [premise],
    rule: { place: `:${line}` },
  });
  const faults = (last: ProofStep) =>
    faultsOf(program, [{ kind: "given", fact: "e(1)", premises: [] }, by(2, "p(1)", 0), last], [0, 1, 2]);
  expect(faults(by(3, "q(1)", 0))).toEqual([]);
  expect(faults(by(3, "q(1)", 1))).toContain("q(1) does not follow by :3");
  expect(faults({ kind: "given", fact: "q(1)", premises: [] })).toEqual(["q(1) is wrongly told as given"]);
  expect(faults(by(4, "q(1)", 1))).toEqual(["q(1). follows at depth 1"]);
});
