import { expect, test } from "vitest";
import { ExitCode, VadalogError } from "../../src/core/diagnostic.js";
import { formatFact } from "../../src/core/literal.js";
import { holdsNull, type Value } from "../../src/core/value.js";
import { evaluate } from "../../src/exec/evaluate.js";
import { Materialisation } from "../../src/exec/incremental/materialisation.js";
import { compareUpToRenaming } from "../../src/output/expect/null-facts.js";
import { valuesOfRow } from "../../src/output/row-values.js";
import { buildPlan } from "../../src/plan/build.js";
import { Database } from "../../src/store/database.js";
import { parseValue } from "../../src/syntax/parse.js";
import { aggregateProblem, FAMILY_NAMES } from "../oracle/aggregate-problems.js";
import { withNullFeatures } from "../oracle/null-features.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { type Atom, atom, factText, type Program, programText } from "../oracle/program.js";
import { Random } from "../oracle/random.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { compiled, expectSameFacts, SETTINGS } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

const STEPS = 8;
const MAX_FACTS = 30_000;
const FAILS = "fails";

const rowsOf = ({ terms }: Atom, { dictionary }: Database) => ({
  arity: terms.length,
  count: 1,
  data: Int32Array.from(terms, (term) => dictionary.encode(parseValue(term) as Value)),
});

function factsIn(database: Database, names: readonly string[]) {
  return names.flatMap((predicate) => {
    const rows = database.find(predicate);
    const count = rows?.count ?? 0;
    return Array.from({ length: count }, (_, row) => ({
      predicate,
      values: valuesOfRow(rows, row, database.dictionary),
    }));
  });
}

async function orFailure<Result>(step: Promise<Result>) {
  return step.catch((cause) => {
    if (cause instanceof VadalogError && cause.exitCode === ExitCode.reasoning) return FAILS;
    throw cause;
  });
}

/** Edits the program's facts at random, those of derived predicates too, and compares after each update. */
async function compare(text: string, original: readonly Atom[], seed: number, invents = true): Promise<string> {
  const random = new Random(seed);
  const checked = (await compiled(text)).program;
  const names = [...checked.predicates.keys()];
  const plan = buildPlan(checked, { wanted: names, given: names, keepsRelations: true });
  const facts = new Materialisation(plan, new Database());
  const options = { tuning: random.pick(SETTINGS).tuning, maxFacts: MAX_FACTS };
  const given = new Map<string, Atom>();
  const log: string[] = [];
  const edit = (kind: "added" | "removed", fact: Atom) => {
    const differs = given.has(factText(fact)) === (kind === "removed");
    expect(facts.edit(kind, fact.predicate, rowsOf(fact, facts.database)).count).toBe(Number(differs));
    if (kind === "added") given.set(factText(fact), fact);
    else given.delete(factText(fact));
    log.push(`${kind} ${factText(fact)}`);
  };
  const values = original.flatMap(({ terms }) => terms);
  const freshFact = () => {
    const name = random.chance(0.8) ? random.pick(original).predicate : random.pick(names);
    const arity = plan.arities.get(name) ?? 0;
    return atom(name, ...random.some(arity, arity, () => random.pick(values)));
  };

  for (const fact of original) edit("added", fact);
  log.length = 0;
  let verdict = "agreed, recomputed";
  for (let step = 0; step < STEPS; step++) {
    const update = await orFailure(facts.update(options));
    const fresh = new Database();
    for (const fact of given.values()) fresh.relation(fact.predicate, fact.terms.length).insertAll(rowsOf(fact, fresh));
    const stated = [...given.values()].map(({ predicate }) => predicate);
    const outcome = await orFailure(evaluate(buildPlan(checked, { wanted: names, given: stated }), fresh, options));
    const where = `${log.join("\n")}\n${text.slice(-3000)}`;
    expect(update === FAILS, where).toBe(outcome === FAILS);
    if (update !== FAILS) {
      expectSameModel(factsIn(facts.database, names), factsIn(fresh, names), checked.chase.programClass, where);
      if (step > 0 && update.derived > 0 && update.recomputed.length === 0) verdict = "agreed, followed";
    }
    log.push("update");
    for (let left = random.pick([1, 1, 2, 4, 12]); left > 0; left--) {
      if (given.size > 0 && random.chance(0.5)) edit("removed", random.pick([...given.values()]));
      else
        edit(
          random.chance(0.9) ? "added" : "removed",
          invents && random.chance(0.5) ? freshFact() : random.pick(original),
        );
    }
  }
  return verdict;
}

type Facts = ReturnType<typeof factsIn>;

/** An endless chase is cut at a point that depends on the order of the rows, so there only the certain facts count. */
function expectSameModel(maintained: Facts, fresh: Facts, programClass: string, where: string) {
  const hasNull = ({ values }: Facts[number]) => values.some(holdsNull);
  const lines = (facts: Facts) => facts.map(({ predicate, values }) => formatFact(predicate, values));
  const certain = (facts: Facts) => lines(facts.filter((fact) => !hasNull(fact)));
  expectSameFacts(certain(maintained), certain(fresh), where);
  if (programClass !== "finite") return;
  const { left, right } = compareUpToRenaming(maintained.filter(hasNull), fresh.filter(hasNull));
  expect({ invented: lines(left), lost: lines(right) }, where).toEqual({ invented: [], lost: [] });
}

function verdictOn(program: Program, seed: number): Promise<string> {
  return compare(programText(program), program.facts, seed).catch((cause) => {
    if (cause instanceof VadalogError && cause.exitCode === ExitCode.limit) return "skipped: too large";
    if (cause instanceof VadalogError && cause.code === "endless-nulls") return "refused";
    throw cause;
  });
}

test.for([
  { size: "tiny", count: 50 },
  { size: "medium", count: 10 },
] as const)("additions and removals on $size data give the facts of a fresh run", OPEN_ENDED, async (run) => {
  const { expectShare } = await forSeeds(run.count, (seed) => verdictOn(plainProgram(seed, { size: run.size }), seed));
  expectShare("agreed, followed", 0.5);
});

test("so do they with nulls, equalities and constraints", OPEN_ENDED, async () => {
  const programOf = (seed: number) => wardedProgram(seed, { equalities: seed % 2 === 0, layered: seed % 3 !== 0 });
  const { expectShare } = await forSeeds(30, (seed) => verdictOn(programOf(seed), seed));
  expectShare("agreed, recomputed", 0.3);
});

test("so do they with Skolem terms and expressions on nulls", OPEN_ENDED, async () => {
  const programOf = (seed: number) => withNullFeatures(wardedProgram(seed, { layered: true }), seed);
  const { expectShare } = await forSeeds(25, (seed) => verdictOn(programOf(seed), seed));
  expectShare("agreed, recomputed", 0.3);
});

test("so do they with aggregates in a recursion", OPEN_ENDED, async () => {
  await forSeeds(20, (seed) => {
    const { text } = aggregateProblem(seed, FAMILY_NAMES[seed % FAMILY_NAMES.length]);
    const facts = [...text.matchAll(/\b(e|node)\(([-\d.,]+)\)\./g)].map(([, name, terms]) =>
      atom(name, ...terms.split(",")),
    );
    expect(facts).not.toEqual([]);
    // A made-up edge could close a cycle around which a sum grows for ever.
    return compare(text, facts, seed, false);
  });
});

const RECURSIONS = [
  "p(X,Z) :- p(X,Y), e(Y,Z).",
  "p(X,Z) :- e(X,Y), p(Y,Z).",
  "p(X,Z) :- p(X,Y), p(Y,Z), X != Z.",
  "q(X,Z) :- p(X,Y), e(Y,Z). p(X,Z) :- q(X,Y), e(Y,Z).",
];

test("so do they in closures with many values a key, close together or far apart", OPEN_ENDED, async () => {
  const { expectShare } = await forSeeds(8, (seed) => {
    const random = new Random(seed);
    const nodes = Array.from({ length: 60 }, (_, node) => String(node * (seed % 8 < 4 ? 1 : 100_003)));
    const edges = random.some(90, 150, () => atom("e", random.pick(nodes), random.pick(nodes)));
    const text = `${edges.map(factText).join("\n")}\np(X,Y) :- e(X,Y). ${RECURSIONS[seed % RECURSIONS.length]}`;
    return compare(text, edges, seed);
  });
  expectShare("agreed, followed", 0.5);
});
