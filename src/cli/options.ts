import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { MEGABYTE } from "../core/limits.js";
import type { Limits as LibraryLimits } from "../index.js";
import type { Limits } from "../runtime/evaluate.js";
import type { Inputs } from "../runtime/load.js";
import type { ProgramArguments } from "../runtime/program-arguments.js";
import { defaultMemoryBytes } from "../runtime/threads.js";

const MAX_THREADS = 256;

export interface ProgramOptions {
  readonly eval?: readonly string[];
  readonly param?: readonly Assignment[];
  readonly params?: string;
  readonly include?: readonly string[];
  readonly directory?: string;
  readonly config?: string;
  readonly sandbox?: boolean;
  readonly quiet?: boolean;
  readonly strict?: boolean;
}

export interface InputOptions extends Pick<Inputs, "headers" | "factsDir" | "inputFormat"> {
  readonly input?: readonly Assignment[];
}

export interface LimitOptions {
  readonly threads?: number;
  readonly timeout?: number;
  readonly maxFacts?: number;
  readonly maxMemory?: number;
}

export type Assignment = readonly [name: string, value: string];

/** Adds the arguments and options that say what the program is. */
export function addProgramOptions(command: Command): Command {
  return command
    .argument("[file...]", "program files, which together form one program; - is stdin")
    .optionsGroup("Program:")
    .option("-e, --eval <text>", "add program text (repeatable)", collect)
    .option("-p, --param <name=value>", "set a parameter; what is no literal is a string (repeatable)", assign)
    .option("--params <file>", "set parameters from a JSON object")
    .option("-I, --include <dir>", "also look for modules in this folder (repeatable)", collect)
    .option("-C, --directory <dir>", "work in this folder")
    .option("--config <file>", "read connections from this file (default: vadalog.properties)")
    .option("--sandbox", "allow no @implement, no write, no unconfigured connection, no file outside the folder")
    .option("-q, --quiet", "print no warnings");
}

export function addInputOptions(command: Command): Command {
  return command
    .optionsGroup("Input:")
    .option("-i, --input <pred=file>", "read a predicate from a file, or from stdin (-) (repeatable)", assign)
    .option("--input-format <kind>", "the kind of the -i files whose ending does not tell, such as json (default: csv)")
    .option("--facts-dir <dir>", "read each unbound input from DIR/PRED.facts or DIR/PRED.csv")
    .option("--headers", "the files of -i, and CSV and TSV output, have a header");
}

export function addLimitOptions(command: Command): Command {
  return command
    .optionsGroup("Resources:")
    .option("--threads <n>", "use at most this many threads (default: one for each core)", wholeNumber(1))
    .option("--timeout <seconds>", "stop after this time", positiveNumber)
    .option("--max-facts <n>", "stop when the rules have derived more facts", wholeNumber(0))
    .option("--max-memory <mb>", "stop at this much memory (default: 80% of the machine's)", positiveNumber);
}

export function strictOption(): Option {
  return new Option("--strict", "make every warning an error");
}

export function reportOption(): Option {
  return new Option("--report <file>", "also write the diagnostics to a .json, .xml (JUnit) or .sarif file");
}

export function watchOption(): Option {
  return new Option("--watch", "run again when a program file or a local source changes");
}

export function modeOption(): Option {
  return new Option("--mode <mode>", "in place of @executionMode").choices(["streaming", "distributed"]);
}

/** Enters the working directory, and gives the program that the command line describes. */
export function typedProgram(files: readonly string[], options: ProgramOptions): ProgramArguments {
  const texts = options.eval ?? [];
  if (files.length + texts.length === 0) {
    throw usageError("no program was given", "name a file, give - to read stdin, or give the text with -e");
  }
  enterDirectory(options.directory);
  return {
    files,
    texts,
    assignments: new Map(options.param),
    parameterFile: options.params,
    workingDirectory: process.cwd(),
    includeFolders: options.include,
    configFile: options.config,
    sandbox: options.sandbox,
    strict: options.strict,
  };
}

export function enterDirectory(directory: string | undefined): void {
  try {
    if (directory !== undefined) process.chdir(directory);
  } catch {
    throw usageError(`cannot work in ${directory}: there is no such folder, or it may not be entered`);
  }
}

/** The data that the command line names, and whether that or one of the program's `files` is stdin. */
export function inputsOf(files: readonly string[], options: InputOptions): Inputs & { readonly readsStdin: boolean } {
  const { input = [], headers, factsDir, inputFormat } = options;
  const stdinReaders = Number(files.includes("-")) + input.filter(([, file]) => file === "-").length;
  if (stdinReaders > 1) throw usageError("stdin can be read only once", "give - for one program file or one -i");
  return { inputs: filesByPredicate(input), headers, factsDir, inputFormat, readsStdin: stdinReaders > 0 };
}

function filesByPredicate(assignments: readonly Assignment[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const [predicate, file] of assignments) {
    if (file === "") throw usageError(`-i ${predicate}= names no file`, `write -i ${predicate}=FILE, or - for stdin`);
    files.set(predicate, collect(file, files.get(predicate)));
  }
  return files;
}

export function limitsOf({ threads, maxFacts, maxMemory }: LimitOptions): Limits {
  return {
    threads: Math.min(threads ?? availableParallelism(), MAX_THREADS),
    maxFacts,
    maxMemoryBytes: maxMemory === undefined ? defaultMemoryBytes() : Math.ceil(maxMemory * MEGABYTE),
  };
}

/** The same limits, and the time limit, as the library takes them. */
export function libraryLimitsOf(options: LimitOptions): LibraryLimits {
  const { threads, maxFacts } = limitsOf(options);
  return { threads, maxFacts, maxMemoryMb: options.maxMemory, timeoutSeconds: options.timeout };
}

export function usageError(message: string, hint?: string): VadalogError {
  return failure(ExitCode.program, "usage", message, { hint });
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function assign(text: string, earlier: readonly Assignment[] = []): Assignment[] {
  const sign = text.indexOf("=");
  if (sign < 1) throw new InvalidArgumentError("It needs a name, then =, then the value.");
  return [...earlier, [text.slice(0, sign), text.slice(sign + 1)]];
}

export function wholeNumber(least: number): (text: string) => number {
  return (text: string): number => {
    const number = decimal(text);
    if (Number.isInteger(number) && number >= least) return number;
    throw new InvalidArgumentError(`It must be a whole number, at least ${least}.`);
  };
}

export function positiveNumber(text: string): number {
  const number = decimal(text);
  if (Number.isFinite(number) && number > 0) return number;
  throw new InvalidArgumentError("It must be a number above 0.");
}

function decimal(text: string): number {
  return /^\d*\.?\d+(e\d+)?$/i.test(text) ? Number(text) : Number.NaN;
}
