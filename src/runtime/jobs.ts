import type { ChaseAnalysis } from "../analysis/program.js";
import { type Diagnostic, hasErrors } from "../core/diagnostic.js";
import type { CompileRequest } from "./compile.js";
import { compile, diagnose } from "./compile.js";
import type { Limits } from "./evaluate.js";
import type { ExplainFactRequest } from "./explaining/explain-fact.js";
import type { Host } from "./host.js";
import type { InspectRequest } from "./inspect.js";
import type { LibraryCall } from "./library/calls.js";
import { type Inputs, planFor } from "./load.js";
import type { LocalFiles, LocalFilesRequest } from "./local-files.js";
import { type ProgramArguments, withProgram } from "./program-arguments.js";
import { isDistributed, type RunRequest } from "./request.js";
import type { ResultSet } from "./result-set.js";
import { type RunReport, runProgram } from "./run.js";
import type { TestReport, TestRequest } from "./test-program.js";
import { outputNames } from "./write.js";

export interface CheckReport {
  readonly diagnostics: readonly Diagnostic[];
  /** Absent if the program has an error. */
  readonly chase?: Pick<ChaseAnalysis, "programClass" | "warded" | "reasons">;
}

type PlanRequest = ProgramArguments &
  Inputs &
  Limits &
  Pick<RunRequest, "only" | "mode"> & { readonly format: "text" | "dot"; readonly physical?: boolean };

/** What a worker can be asked to do. Requests and results are plain data, since they cross threads. */
export const JOBS = {
  async run(request: ProgramArguments & Omit<RunRequest, "entries">, host: Host): Promise<RunReport> {
    return runProgram(await withProgram(request, host), host);
  },

  async check(request: ProgramArguments, host: Host): Promise<CheckReport> {
    const { program, diagnostics } = await diagnose(await withProgram(request, host));
    const { programClass, warded, reasons } = program.chase;
    return hasErrors(diagnostics) ? { diagnostics } : { diagnostics, chase: { programClass, warded, reasons } };
  },

  async plan(request: PlanRequest, host: Host): Promise<void> {
    const supplied = { extraOutputs: request.only, suppliedPredicates: [...(request.inputs?.keys() ?? [])] };
    const compiled = await compile({ ...(await withProgram(request, host)), ...supplied });
    const { program, diagnostics } = compiled;
    for (const diagnostic of diagnostics) host.warn(diagnostic);
    const outputs = outputNames(program, request.only);
    const wanted = outputs.length > 0 ? outputs : [...program.predicates.keys()];
    if (isDistributed(request, program) && request.format === "text") {
      return host.stdout(await (await import("./distributed.js")).distributedPlan(compiled, wanted, host));
    }
    if (request.physical) {
      return host.stdout(await (await import("./physical-plan.js")).physicalPlan(compiled, wanted, request, host));
    }
    const plan = planFor(compiled, wanted, request);
    const { formatPlan, formatPlanAsDot } = await import("../plan/print.js");
    await host.stdout(request.format === "dot" ? formatPlanAsDot(plan) : formatPlan(plan));
  },

  async explain(request: ProgramArguments & Omit<ExplainFactRequest, "entries">, host: Host): Promise<void> {
    return (await import("./explaining/explain-fact.js")).explainFact(await withProgram(request, host), host);
  },

  async localFiles(request: LocalFilesRequest, host: Host): Promise<LocalFiles> {
    return (await import("./local-files.js")).localFiles(request, host);
  },

  async inspect(request: InspectRequest, host: Host): Promise<void> {
    return (await import("./inspect.js")).inspectSources(request, host);
  },

  async resultSet(request: CompileRequest & Limits, host: Host): Promise<ResultSet> {
    return (await import("./result-set.js")).runToResultSet(request, host);
  },

  async test(request: TestRequest, host: Host): Promise<TestReport> {
    return (await import("./test-program.js")).testProgram(request, host);
  },

  async library(call: LibraryCall, host: Host): Promise<unknown> {
    return (await import("./library/calls.js")).CALLS[call.name](call.request as never, host);
  },
};

export type JobName = keyof typeof JOBS;
export type JobRequest<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
