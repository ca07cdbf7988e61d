import type { CheckedProgram, Predicate } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { LoadContext } from "../connectors/index.js";
import { sourcesOf } from "../connectors/sources.js";
import { dateOf } from "../core/value.js";
import { Database } from "../engine/storage/database.js";
import type { Plan } from "../plan/plan.js";
import { prepare } from "./chase/driver.js";
import { Catalogue } from "./chase/workspace.js";
import { addFactTypes } from "./data/facts.js";
import { castCells, type Layout, layoutFor } from "./data/final-facts.js";
import { guessSourceTypes } from "./data/load.js";
import { type Samples, sampleSources } from "./data/samples.js";
import { SqlBody } from "./queries/bodies.js";
import { refuseWhatCannotRun, refusing } from "./refusals.js";
import { columnsOf } from "./sql/values.js";

export interface JobRequest {
  readonly program: CheckedProgram;
  readonly plan: Plan;
  readonly context: LoadContext;
  /** The outputs that go to their targets. */
  readonly written: readonly Predicate[];
  readonly layout: Layout;
}

/** A program that Spark can run, as far as the first rows of its sources show. */
export interface Job extends JobRequest {
  readonly samples: Samples;
  /** Has the types of the relations that those rows lead to. */
  readonly catalogue: Catalogue;
  readonly bodies: ReadonlyMap<ExternalRule, SqlBody>;
}

/** Does all that needs no Spark. It throws for whatever cannot run there. */
export async function prepareJob(request: JobRequest): Promise<Job> {
  const { program, plan, context, written, layout } = request;
  const database = new Database();
  const sources = sourcesOf(program, database, context, plan.needed);
  refuseWhatCannotRun(program, plan, { sources: [...sources.values()].flat(), written }, context);
  const samples = await sampleSources(program, sources, database, context);

  const catalogue = new Catalogue(plan, dateOf(Date.now()));
  addFactTypes(program, catalogue);
  guessSourceTypes(program, samples, catalogue);
  const bodies = new Map<ExternalRule, SqlBody>();
  for (const stratum of plan.strata) {
    for (const rule of stratum.externals) bodies.set(rule, await SqlBody.prepare(rule, program, database, catalogue));
    prepare(stratum, catalogue);
  }
  for (const predicate of written) {
    const { types } = catalogue.relations.get(predicate.name);
    const declared = types && layoutFor(predicate, types.length, layout).columnTypes;
    if (declared) refusing(predicate.targets[0].span, () => castCells(columnsOf(types), declared));
  }
  return { ...request, samples, catalogue, bodies };
}
