import { type Command, Option } from "commander";
import { FILE_ENDINGS, type FormatName } from "../../output/format-names.js";
import type { JobWorker } from "../../runtime/job-worker.js";
import type { RunRequest } from "../../runtime/run.js";
import {
  type Assignment,
  addLimitOptions,
  addProgramOptions,
  assign,
  collect,
  type LimitOptions,
  limitsOf,
  modeOption,
  type ProgramOptions,
  typedProgram,
  usageError,
} from "../options.js";
import { performJob } from "../perform.js";
import { formatStats } from "../stats.js";
import { writeStderr } from "../streams.js";

interface RunOptions extends ProgramOptions, LimitOptions, Pick<RunRequest, "headers" | "factsDir" | "mode" | "at"> {
  readonly input?: readonly Assignment[];
  readonly output?: readonly string[];
  readonly format: FormatName;
  readonly out?: string;
  readonly expect?: string;
  readonly stats?: boolean;
}

const EXAMPLES = `
Examples:
  vadalog run main.vada -p threshold=0.25
  vadalog run rules.vada -i own=shares.csv --headers -o control --format table
  cut -d, -f1,2 routes.csv | vadalog run reach.vada -i route=- --format csv
  vadalog run main.vada --expect main.expected --timeout 60`;

export function addRunCommand(program: Command, worker: JobWorker): void {
  const command = addProgramOptions(program.command("run").description("evaluate a program and write its outputs"))
    .optionsGroup("Input:")
    .option("-i, --input <pred=file>", "read a predicate from a file, or from CSV on stdin (-) (repeatable)", assign)
    .option("--facts-dir <dir>", "read each unbound input from DIR/PRED.facts or DIR/PRED.csv")
    .option("--headers", "the files of -i, and CSV and TSV output, have a header")
    .optionsGroup("Output:")
    .option("-o, --output <pred>", "print this predicate, in place of every @output and write (repeatable)", collect)
    .addOption(new Option("--format <format>", "how to print").choices(Object.keys(FILE_ENDINGS)).default("facts"))
    .addOption(new Option("--out <dir>", "write one file for each predicate, in place of stdout").conflicts("sandbox"))
    .option("--expect <file>", "compare the output with the facts in this file")
    .option("--at <time>", "print the facts that hold at this time")
    .option("--stats", "print time and facts for each phase and rule on stderr");
  addLimitOptions(command)
    .addOption(modeOption())
    .addHelpText("after", EXAMPLES)
    .action((files: string[], options: RunOptions) => run(files, options, worker));
}

async function run(files: readonly string[], options: RunOptions, worker: JobWorker): Promise<void> {
  const { input = [], headers, factsDir, format, mode, at } = options;
  const stdinReaders = Number(files.includes("-")) + input.filter(([, file]) => file === "-").length;
  if (stdinReaders > 1) throw usageError("stdin can be read only once", "give - for one program file or one -i");
  const request = {
    ...typedProgram(files, options),
    ...limitsOf(options),
    inputs: filesByPredicate(input),
    only: options.output,
    outFolder: options.out,
    expectFile: options.expect,
    ...{ headers, factsDir, format, mode, at },
  };
  const report = await performJob(worker, "run", request, { ...options, readsStdin: stdinReaders > 0 });
  if (report && options.stats) await writeStderr(formatStats(report));
}

function filesByPredicate(assignments: readonly Assignment[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const [predicate, file] of assignments) {
    if (file === "") throw usageError(`-i ${predicate}= names no file`, `write -i ${predicate}=FILE, or - for stdin`);
    files.set(predicate, collect(file, files.get(predicate)));
  }
  return files;
}
