import { expect, test } from "vitest";
import { TypeInference } from "../../src/analysis/types/inference.js";
import { programTypes, typesOfFacts } from "../../src/analysis/types/program.js";
import { VadalogError } from "../../src/core/diagnostic.js";
import { formatValue } from "../../src/core/literal.js";
import { ANY, describeType, typeOfValue } from "../../src/core/types.js";
import { evaluate, loadFacts } from "../../src/exec/evaluate.js";
import { buildPlan } from "../../src/plan/build.js";
import { inferredRules } from "../../src/plan/types.js";
import { Database } from "../../src/store/database.js";
import { aggregateProblem, FAMILY_NAMES } from "../oracle/aggregate-problems.js";
import { withNullFeatures } from "../oracle/null-features.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { valueProgram } from "../oracle/value-programs.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { compiled } from "./engine.js";
import { forSeeds, OPEN_ENDED } from "./seeds.js";

/** The values in these relations that their types leave out. */
function strays(database: Database, names: readonly string[], types: { columnsOf(name: string) }): string[] {
  return names.flatMap((name) => {
    const { data, arity, count } = database.find(name) ?? { count: 0 };
    const columns = types.columnsOf(name);
    if (count > 0 && !columns) return `${name} has facts`;
    return Array.from(data?.subarray(0, arity * count) ?? [], (id: number) => database.dictionary.decode(id)).flatMap(
      (value, at) =>
        typeOfValue(value) & ~columns[at % arity]
          ? `${formatValue(value)} in column ${at % arity} of ${name}, which is ${describeType(columns[at % arity])}`
          : [],
    );
  });
}

/** Runs the program, and holds every relation against the types of the plan and those of the program. */
async function verdictOn(text: string, keepAll: boolean): Promise<string> {
  const { program } = await compiled(text);
  const planned = buildPlan(program, { wanted: program.outputs, keepAll });
  const plan = { ...planned, strata: planned.strata.map((stratum) => ({ ...stratum, lastUses: [] })) };
  const database = new Database();
  loadFacts(program.facts, database);
  try {
    await evaluate(plan, database, { maxFacts: 20_000 });
  } catch (cause) {
    if (cause instanceof VadalogError) return "stopped";
    throw cause;
  }
  const types = new TypeInference(plan.implemented);
  for (const block of program.facts) types.widen(block.predicate, typesOfFacts(block));
  for (const stratum of plan.strata) types.addRules(inferredRules(stratum, plan));
  expect(strays(database, database.names(), types), text).toEqual([]);
  if (keepAll) expect(strays(database, [...program.predicates.keys()], programTypes(program)), text).toEqual([]);
  return database.names().some((name) => types.columnsOf(name)?.includes(ANY)) ? "vague" : "typed";
}

test.each([
  ["programs that compute with mixed values", (seed: number) => programText(valueProgram(seed)), 0.5],
  ["plain programs", (seed: number) => programText(plainProgram(seed)), 0.8],
  [
    "programs with nulls and equalities",
    (seed: number) => programText(withNullFeatures(wardedProgram(seed), seed)),
    0.7,
  ],
  [
    "recursive aggregates",
    (seed: number) => aggregateProblem(seed, FAMILY_NAMES[seed % FAMILY_NAMES.length]).text,
    0.9,
  ],
])("the types of %s hold every value that a run derives", OPEN_ENDED, async (_, textOf, share) => {
  const refusing = (cause: unknown) => (cause instanceof VadalogError ? "refused" : Promise.reject(cause));
  const { expectShare } = await forSeeds(50, (seed) => verdictOn(textOf(seed), seed % 2 === 0).catch(refusing));
  expectShare("typed", share);
});
