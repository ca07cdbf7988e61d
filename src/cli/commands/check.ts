import { type Command, Option } from "commander";
import type { ChaseAnalysis } from "../../analysis/program.js";
import { counted } from "../../core/counts.js";
import { ExitCode, VadalogError } from "../../core/diagnostic.js";
import { diagnosticAsJson } from "../../output/diagnostics.js";
import { printable } from "../../output/printable.js";
import type { JobWorker } from "../../runtime/job-worker.js";
import type { CheckReport } from "../../runtime/jobs.js";
import { reportDiagnostics } from "../diagnostics.js";
import { addProgramOptions, type ProgramOptions, reportOption, strictOption, typedProgram } from "../options.js";
import { performJob, reporting } from "../perform.js";
import { writeStderr, writeStdout } from "../streams.js";

interface CheckOptions extends ProgramOptions {
  readonly format: "text" | "json";
  readonly report?: string;
}

const CLASSES: Readonly<Record<ChaseAnalysis["programClass"], string>> = {
  datalog: "plain Datalog",
  finite: "existential rules with a finite chase",
  warded: "existential rules whose chase may be endless",
  relaxed: "outside the guarantee, by @relaxedSafety",
};

const EXAMPLES = `
Examples:
  vadalog check main.vada
  vadalog check main.vada -I lib --format json`;

export function addCheckCommand(program: Command, worker: JobWorker): void {
  addProgramOptions(program.command("check").description("report errors, warnings and wardedness; reads no data"))
    .optionsGroup("Output:")
    .addOption(new Option("--format <format>", "how to report").choices(["text", "json"]).default("text"))
    .addOption(strictOption())
    .addOption(reportOption())
    .addHelpText("after", EXAMPLES)
    .action((files: string[], options: CheckOptions) => check(files, options, worker));
}

function check(files: readonly string[], options: CheckOptions, worker: JobWorker): Promise<void> {
  const request = typedProgram(files, options);
  return reporting(options.report, worker, request, async (record) => {
    const surroundings = { ...options, readsStdin: files.includes("-") };
    const found = await performJob(worker, "check", request, surroundings).catch(asReport);
    if (!found) return;
    record?.(found.diagnostics);
    const diagnostics = found.diagnostics.filter(({ severity }) => !options.quiet || severity === "error");
    if (!found.chase) process.exitCode = ExitCode.program;
    await (options.format === "json" ? reportAsJson : reportAsText)({ ...found, diagnostics });
  });
}

/** A file that cannot be read is one more error of the program, in whichever format was asked for. */
function asReport(cause: unknown): CheckReport {
  if (cause instanceof VadalogError && cause.exitCode === ExitCode.program) return { diagnostics: cause.diagnostics };
  throw cause;
}

async function reportAsText({ diagnostics, chase }: CheckReport): Promise<void> {
  await reportDiagnostics(diagnostics);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length - errors;
  const tally =
    (errors > 0 ? counted(errors, "error") : "no errors") + (warnings > 0 ? `, ${counted(warnings, "warning")}` : "");
  if (!chase) return writeStderr(`${tally}\n`);
  const verdict = `The program is ${chase.warded ? "warded" : "not warded"}: ${CLASSES[chase.programClass]}.`;
  const lines = [tally, verdict, ...chase.reasons.map((reason) => `  ${printable(reason)}`)];
  await writeStdout(`${lines.join("\n")}\n`);
}

function reportAsJson({ diagnostics, chase }: CheckReport): Promise<void> {
  const report = {
    ok: chase !== undefined,
    class: chase?.programClass ?? null,
    warded: chase?.warded ?? null,
    reasons: chase?.reasons ?? [],
    diagnostics: diagnostics.map(diagnosticAsJson),
  };
  return writeStdout(`${JSON.stringify(report)}\n`);
}
