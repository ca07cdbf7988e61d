import type { Predicate } from "../analysis/program.js";
import { type Job, prepareJob } from "../distributed/job.js";
import { formatSql } from "../distributed/print.js";
import { withSession } from "../distributed/session.js";
import type { Statistics } from "../exec/options.js";
import { outputTable } from "../output/table.js";
import type { Compiled } from "./compile.js";
import type { Expectation } from "./expectation.js";
import type { Host } from "./host.js";
import { type Inputs, planFor } from "./reason.js";
import type { RunRequest, Timer } from "./run.js";
import { collectOutputs, type Outputs, outputNames, writeOutputs } from "./write.js";

interface Written {
  readonly outputs: Outputs;
  readonly mismatch: Error | undefined;
  readonly facts: number;
}

/** The phases of a run after the first, on Spark. Only the facts that are printed or compared come to this process. */
export async function runDistributed(
  compiled: Compiled,
  request: RunRequest,
  expectation: Expectation | undefined,
  timed: Timer,
  host: Host,
): Promise<Statistics> {
  const { program, environment } = compiled;
  const wanted = outputNames(program, request.only);
  const job = await jobFor(compiled, wanted, request, host);
  const fetched = predicatesOf(compiled, wanted).filter((one) => expectation || !job.written.includes(one));
  const { statistics, outputs, mismatch } = await withSession(job, host.startCluster, async (session) => {
    await timed("load", () => session.load(), Number);
    const limits = { maxFacts: request.maxFacts, progress: host.progress };
    const statistics = await timed(
      "reason",
      () => session.reason(limits),
      ({ facts }) => facts,
    );
    const write = async (): Promise<Written> => {
      const outputs = collectOutputs(program, await session.fetch(fetched), request.only);
      const mismatch = expectation?.(outputs);
      const printed = outputs.printed.reduce((sum, table) => sum + table.rows.count, 0);
      return { outputs, mismatch, facts: printed + (await session.write()) };
    };
    return { statistics, ...(await timed("write", write, ({ facts }) => facts)) };
  });
  await writeOutputs({ ...outputs, bound: [] }, request, environment, host).catch((cause: unknown) => {
    throw mismatch ?? cause;
  });
  if (mismatch) throw mismatch;
  return statistics;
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
): Promise<Job> {
  const { program, environment } = compiled;
  const { inputs, headers, factsDir, only } = given;
  return prepareJob({
    program,
    plan: planFor(compiled, wanted, { ...given, distributed: true }),
    context: { ...environment, inputs, headers, factsDir, warn, temporaryFile, progress, whole: new Set(wanted) },
    written: only?.length ? [] : predicatesOf(compiled, wanted).filter(({ targets }) => targets.length > 0),
    layout: (predicate, database) => outputTable(predicate, database, "target"),
  });
}

function predicatesOf({ program }: Compiled, names: readonly string[]): Predicate[] {
  return names.flatMap((name) => program.predicates.get(name) ?? []);
}
