import type { Binding } from "../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { LoadContext } from "../connectors/index.js";
import { sourcesOf } from "../connectors/sources.js";
import { VadalogError } from "../core/diagnostic.js";
import { dateOf } from "../core/value.js";
import type { Plan } from "../plan/plan.js";
import { Database } from "../store/database.js";
import type { FileStore } from "./cluster.js";
import { addFactTypes } from "./data/facts.js";
import { castCells, type Layout, layoutFor } from "./data/final-facts.js";
import { guessSourceTypes } from "./data/load.js";
import { remoteTargetsOf } from "./data/remote-targets.js";
import { isRemote, type Samples, sampleSources } from "./data/samples.js";
import { SparkSchema } from "./evaluation/database.js";
import { prepareStratum } from "./evaluation/typing.js";
import { SqlBody } from "./queries/bodies.js";
import { isRefusal, refuseWhatCannotRun, refusing } from "./refusals.js";
import { columnsOf } from "./sql/values.js";

export interface SparkJobRequest {
  readonly program: CheckedProgram;
  readonly plan: Plan;
  readonly context: LoadContext;
  /** The outputs that go to their targets. */
  readonly written: readonly Predicate[];
  readonly layout: Layout;
}

/** What the first rows of a job's sources show. */
export interface Survey {
  readonly samples: Samples;
  /** Has the types of the relations that those rows lead to. */
  readonly schema: SparkSchema;
  readonly bodies: ReadonlyMap<ExternalRule, SqlBody>;
}

/** A program that Spark can run, as far as this machine can tell without it. */
export interface SparkJob extends SparkJobRequest {
  readonly sources: ReadonlyMap<Predicate, readonly Binding[]>;
  /** Undefined if it takes Spark to look at a source. */
  readonly survey?: Survey;
}

/** Does all that needs no Spark. It throws for whatever cannot run there. */
export async function prepareJob(request: SparkJobRequest): Promise<SparkJob> {
  const { program, plan, context, written } = request;
  const sources = sourcesOf(program, new Database(), context, plan.needed);
  const bindings = [...sources.values()].flat();
  refuseWhatCannotRun(program, plan, { sources: bindings, written }, context);
  remoteTargetsOf(written, context);
  const job = { ...request, sources };
  if (!bindings.some((binding) => isRemote(binding, context))) return { ...job, survey: await surveyOf(job) };
  // This one is made only for its refusals. The whole survey will give the warnings.
  await surveyOf({ ...job, context: { ...context, warn: (): void => {} } });
  return job;
}

/** Without `files`, it knows of a remote source only what the program declares. */
export async function surveyOf(job: SparkJob, files?: FileStore): Promise<Survey> {
  const { program, plan, context, sources } = job;
  const database = new Database();
  const samples = await sampleSources(program, sources, database, context, files);
  const schema = new SparkSchema(plan, dateOf(Date.now()));
  addFactTypes(program, schema);
  guessSourceTypes(program, samples, schema);
  const bodies = new Map<ExternalRule, SqlBody>();
  await checkTypes(job, schema, async (rule) => {
    try {
      bodies.set(rule, await SqlBody.prepare(rule, program, database, schema));
    } catch (thrown) {
      // The names that it misses may be in a header that nobody has seen yet.
      if (samples.unseen.length === 0 || !(thrown instanceof VadalogError) || isRefusal(thrown)) throw thrown;
    }
  });
  return { samples, schema, bodies };
}

/** Carries the types of the given relations through the whole program, and throws the refusals that they lead to. */
export async function checkTypes(
  { plan, written, layout }: SparkJobRequest,
  schema: SparkSchema,
  typeBody: (rule: ExternalRule) => Promise<unknown>,
): Promise<void> {
  for (const stratum of plan.strata) {
    for (const rule of stratum.externals) await typeBody(rule);
    prepareStratum(stratum, schema);
  }
  for (const predicate of written) {
    const { types } = schema.relations.get(predicate.name);
    const declared = types && layoutFor(predicate, types.length, layout).columnTypes;
    if (declared) refusing(predicate.targets[0].span, () => castCells(columnsOf(types), declared));
  }
}
