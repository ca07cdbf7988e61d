import { asksForExplanations } from "../analysis/explanation-annotations.js";
import type { Statistics } from "../exec/options.js";
import { announce, type Compiled, compile } from "./compile.js";
import type { Expectation } from "./expectation.js";
import type { Host } from "./host.js";
import { LocalExecutor, type LocalOptions } from "./local-executor.js";
import { refuseToOverwriteProgram } from "./out-folder.js";
import { deriveOutputs, type Executor, PhaseClock, type PhaseReport } from "./phases.js";
import { readNamedFile } from "./read-text.js";
import { isDistributed, type RunRequest } from "./request.js";
import { type RuleFigures, ruleFiguresOf } from "./rule-figures.js";
import { parseMoment } from "./time.js";
import { heedingWarnings } from "./warnings.js";
import { outputNames, writeOutputs } from "./write.js";

export interface RunReport {
  readonly phases: readonly PhaseReport[];
  readonly statistics: Statistics;
  /** Empty unless the request asks for `stats`. */
  readonly rules: readonly RuleFigures[];
}

/**
 * A run from start to end, on this thread. Every failure that a user can cause is a `VadalogError`. `ready` is the
 * request's program, if that was compiled before.
 */
export async function runProgram(request: RunRequest, host: Host, ready?: Compiled): Promise<RunReport> {
  const clock = new PhaseClock(host);
  clock.begin("compile");
  const supplied = { extraOutputs: request.only, suppliedPredicates: [...(request.inputs?.keys() ?? [])] };
  const compiled = ready ?? (await compile({ ...request, ...supplied }));
  clock.end(compiled.program.facts.reduce((sum, block) => sum + block.offsets.length, 0));
  announce(compiled, host);
  const run = await heedingWarnings(compiled, request.strict, host, (heeding) =>
    runCompiled(compiled, request, heeding),
  );
  return { ...run, phases: [...clock.reports, ...run.phases] };
}

async function runCompiled(compiled: Compiled, request: RunRequest, host: Host): Promise<RunReport> {
  const { program, environment } = compiled;
  const clock = new PhaseClock(host);
  const moment = request.at === undefined ? undefined : parseMoment(request.at);
  refuseToOverwriteProgram(compiled, outputNames(program, request.only), request);
  const expectation = await readExpectation(request);
  for (const path of [request.expectFile, request.configFile]) if (path !== undefined) environment.filesRead?.add(path);
  const result = await withExecutor(compiled, { ...request, moment }, host, async (executor) => {
    const { statistics, outputs } = await deriveOutputs(executor, clock);
    return { statistics, mismatch: expectation?.(outputs), ...(await executor.finish(outputs)) };
  });

  // The outputs are written even if they are not the expected ones, but that fault is the one to report.
  await writeOutputs(result.outputs, request, environment, host).catch((cause: unknown) => {
    throw result.mismatch ?? cause;
  });
  if (result.mismatch) throw result.mismatch;
  clock.end(result.facts);
  const { statistics } = result;
  return { phases: clock.reports, statistics, rules: request.stats ? ruleFiguresOf(program, statistics) : [] };
}

/** Chooses the executor, which may hold a cluster until `use` has ended. */
async function withExecutor<Result>(
  compiled: Compiled,
  request: RunRequest & LocalOptions,
  host: Host,
  use: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  const { program } = compiled;
  if (isDistributed(request, program))
    return (await import("./distributed.js")).withSpark(compiled, request, host, use);
  // `only` stands in place of every write, and so of the explanations too.
  if (request.only?.length || !asksForExplanations(program.explanations)) {
    return use(new LocalExecutor(compiled, request, host));
  }
  const { ExplainingExecutor } = await import("./explaining/explaining-executor.js");
  return use(new ExplainingExecutor(compiled, request, host));
}

async function readExpectation({ expectFile, workingDirectory }: RunRequest): Promise<Expectation | undefined> {
  if (expectFile === undefined) return undefined;
  return (await import("./expectation.js")).expectationOf(readNamedFile(expectFile, workingDirectory));
}
