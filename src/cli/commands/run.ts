import { type Command, Option } from "commander";
import { type Diagnostic, VadalogError } from "../../core/diagnostic.js";
import { FILE_ENDINGS, type FormatName } from "../../output/format-names.js";
import type { JobWorker } from "../../runtime/job-worker.js";
import type { RunRequest } from "../../runtime/request.js";
import {
  addInputOptions,
  addLimitOptions,
  addProgramOptions,
  collect,
  type InputOptions,
  inputsOf,
  type LimitOptions,
  limitsOf,
  modeOption,
  type ProgramOptions,
  reportOption,
  strictOption,
  typedProgram,
  usageError,
  watchOption,
  wholeNumber,
} from "../options.js";
import { performJob, reporting } from "../perform.js";
import { formatStats } from "../stats.js";
import { writeStderr } from "../streams.js";

interface RunOptions
  extends ProgramOptions,
    InputOptions,
    LimitOptions,
    Pick<RunRequest, "mode" | "at" | "maxViolations"> {
  readonly output?: readonly string[];
  readonly format: FormatName;
  readonly out?: string;
  readonly expect?: string;
  readonly stats?: boolean;
  readonly report?: string;
  readonly watch?: boolean;
}

const CONTRADICTIONS: readonly string[] = ["constraint-violated", "constants-clash"];

const EXAMPLES = `
Examples:
  vadalog run main.vada -p threshold=0.25
  vadalog run rules.vada -i own=shares.csv --headers -o control --format table
  cut -d, -f1,2 routes.csv | vadalog run reach.vada -i route=- --format csv
  vadalog run main.vada --expect main.expected --timeout 60`;

export function addRunCommand(program: Command, worker: JobWorker): void {
  const command = addInputOptions(
    addProgramOptions(program.command("run").description("evaluate a program and write its outputs")),
  )
    .optionsGroup("Output:")
    .option("-o, --output <pred>", "print this predicate, in place of every @output and write (repeatable)", collect)
    .addOption(new Option("--format <format>", "how to print").choices(Object.keys(FILE_ENDINGS)).default("facts"))
    .addOption(new Option("--out <dir>", "write one file for each predicate, in place of stdout").conflicts("sandbox"))
    .option("--expect <file>", "compare the output with the facts in this file")
    .option("--at <time>", "print the facts that hold at this time")
    .option("--stats", "print time and facts for each phase and rule on stderr")
    .addOption(watchOption())
    .optionsGroup("Checks:")
    .addOption(strictOption())
    .option("--max-violations <n>", "show so many matches of each constraint; 0 is all (default: 20)", wholeNumber(0))
    .addOption(reportOption());
  addLimitOptions(command)
    .addOption(modeOption())
    .addHelpText("after", EXAMPLES)
    .action((files: string[], options: RunOptions) => run(files, options, worker));
}

async function run(files: readonly string[], options: RunOptions, worker: JobWorker): Promise<void> {
  const { format, mode, at, stats } = options;
  const { readsStdin, ...inputs } = inputsOf(files, options);
  const request = {
    ...typedProgram(files, options),
    ...limitsOf(options),
    ...inputs,
    only: options.output,
    outFolder: options.out,
    expectFile: options.expect,
    format,
    mode,
    at,
    stats,
    maxViolations: options.maxViolations,
    locatesViolations: options.report !== undefined,
  };
  let isRead = true;
  const runOnce = (): Promise<void> =>
    reporting(options.report, worker, request, async (record) => {
      const surroundings = { ...options, readsStdin, record };
      const report = await performJob(worker, "run", request, surroundings).catch(offerExplanation);
      isRead = report !== undefined;
      if (report && stats) await writeStderr(formatStats(report));
    });
  if (!options.watch) return runOnce();
  if (readsStdin) throw usageError("--watch cannot read stdin again", "name a file in place of -");
  await (await import("../watch.js")).watch(
    worker,
    () => [request],
    () => runOnce().then(() => isRead),
  );
}

/** A contradiction has a derivation too, and the message says how to see it. */
function offerExplanation(cause: unknown): never {
  if (!(cause instanceof VadalogError) || !CONTRADICTIONS.includes(cause.diagnostics[0]?.code)) throw cause;
  const hint = "vadalog explain FILE '#F' shows how it came to this";
  const last = cause.diagnostics.at(-1) as Diagnostic;
  throw new VadalogError(cause.exitCode, cause.diagnostics.with(-1, { hint, ...last }));
}
