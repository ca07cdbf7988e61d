import type { Predicate } from "../analysis/program.js";
import { prepareJob, type SparkJob } from "../distributed/job.js";
import { formatSql } from "../distributed/print.js";
import { withSession } from "../distributed/session.js";
import { outputTable } from "../output/output-table.js";
import type { Compiled } from "./compile.js";
import type { Host } from "./host.js";
import { type Inputs, planFor } from "./load.js";
import type { Executor } from "./phases.js";
import type { RunRequest } from "./request.js";
import { checkingConstraints } from "./violations.js";
import { collectOutputs, countFacts, outputNames } from "./write.js";

/** Lends an executor on Spark. Only the facts that are printed or compared come to this process. */
export async function withSpark<Result>(
  compiled: Compiled,
  request: RunRequest,
  host: Host,
  use: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  const { program } = compiled;
  const wanted = outputNames(program, request.only);
  const job = await jobFor(compiled, wanted, request, host);
  const isCompared = request.expectFile !== undefined;
  const fetched = predicatesOf(compiled, wanted).filter((one) => isCompared || !job.written.includes(one));
  const violations = [...program.predicates.values()].filter(({ holdsViolations }) => holdsViolations);
  return withSession(job, host.startCluster, (session) =>
    use({
      load: () => session.load(),
      evaluate: () =>
        checkingConstraints(
          program,
          () => session.reason({ maxFacts: request.maxFacts, progress: host.progress }),
          async () => ({ database: await session.fetch(violations), maxViolations: request.maxViolations }),
          host.warn,
        ),
      collect: async () => collectOutputs(program, await session.fetch(fetched), request.only),
      finish: async (outputs) => ({
        outputs: { ...outputs, bound: [] },
        facts: countFacts(outputs.printed) + (await session.write()),
      }),
    }),
  );
}

/** The Spark SQL that derives the `wanted` predicates. */
export async function distributedPlan(compiled: Compiled, wanted: readonly string[], host: Host): Promise<string> {
  const job = await jobFor(compiled, wanted, {}, host);
  return formatSql(job.survey ?? (await withSession(job, host.startCluster, (session) => session.survey())));
}

function jobFor(
  compiled: Compiled,
  wanted: readonly string[],
  given: Inputs & Pick<RunRequest, "only">,
  { warn, temporaryFile, loading: progress }: Host,
): Promise<SparkJob> {
  const { program, environment } = compiled;
  const { inputs, headers, inputFormat, factsDir, only } = given;
  return prepareJob({
    program,
    plan: planFor(compiled, wanted, { ...given, distributed: true }),
    context: {
      ...environment,
      inputs,
      headers,
      inputFormat,
      factsDir,
      warn,
      temporaryFile,
      progress,
      whole: new Set(wanted),
    },
    written: only?.length ? [] : predicatesOf(compiled, wanted).filter(({ targets }) => targets.length > 0),
    layout: (predicate, database) => outputTable(predicate, database, "target"),
  });
}

function predicatesOf({ program }: Compiled, names: readonly string[]): Predicate[] {
  return names.flatMap((name) => program.predicates.get(name) ?? []);
}
