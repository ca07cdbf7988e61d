import { basename, dirname, resolve } from "node:path";
import { ExitCode, runTest } from "../../index.js";
import { asVadalogError } from "../../runtime/faults.js";
import { enterDirectory, type LimitOptions, libraryLimitsOf, type ProgramOptions } from "../options.js";
import { interruptible } from "../signals.js";
import { writeStderr, writeStdout } from "../streams.js";
import { paletteFor } from "../terminal.js";
import type { WatchedProgram } from "../watch.js";
import { Coverage } from "./coverage.js";
import { expectedFileOf, findTests } from "./find-tests.js";
import { isFailure, REPORTERS, type ReporterName, type TestOutcome } from "./reporters.js";

export interface TestOptions extends LimitOptions, Omit<ProgramOptions, "eval" | "param" | "params"> {
  readonly update?: boolean;
  readonly coverage?: boolean;
  readonly watch?: boolean;
  readonly reporter: ReporterName;
}

/** Calls `run` now, and again whenever a file that the programs read has changed. */
type Watch = (programs: () => WatchedProgram[], run: () => Promise<boolean>) => Promise<void>;

export async function testCommand(paths: readonly string[], options: TestOptions, watch: Watch): Promise<void> {
  enterDirectory(options.directory);
  const find = (): string[] => findTests(paths.length > 0 ? paths : ["."], options.update ?? false);
  if (!options.watch) return runTests(find(), options);
  let programs = find();
  const requests = (): WatchedProgram[] => {
    try {
      programs = find();
    } catch {
      // An editor may remove a file for a moment while it saves.
    }
    return programs.map((program) => {
      const { expectedFile, ...place } = surroundingsOf(program, options);
      return { ...place, files: [basename(program)], texts: [], expectFile: expectedFile };
    });
  };
  await watch(requests, () => runTests(programs, options).then(() => true));
}

/** Runs the tests one after another, and reports each as it ends. */
async function runTests(programs: readonly string[], options: TestOptions): Promise<void> {
  const coverage = new Coverage();
  const reporter = REPORTERS[options.reporter];
  const palette = await paletteFor(1);
  const outcomes: TestOutcome[] = [];
  await writeStdout(reporter.start?.(programs.length) ?? "");
  await interruptible(async (signal) => {
    for (const program of programs) {
      const outcome = await outcomeOf(program, options, signal, coverage);
      outcomes.push(outcome);
      const hidden = options.quiet && options.reporter === "text" && !isFailure(outcome);
      if (!hidden) await writeStdout(reporter.each?.(outcome, outcomes.length, palette) ?? "");
    }
  });
  await writeStdout(reporter.end?.(outcomes) ?? "");
  // TAP and JUnit have no place for it.
  const writeCoverage = options.reporter === "text" ? writeStdout : writeStderr;
  if (options.coverage) await writeCoverage(coverage.describe(outcomes.some(isFailure)));
  const exitCodes = outcomes.map(({ exitCode }) => exitCode);
  const mismatch = exitCodes.includes(ExitCode.unexpectedOutput) ? ExitCode.unexpectedOutput : undefined;
  process.exitCode = mismatch ?? exitCodes.find((code) => code !== ExitCode.done) ?? ExitCode.done;
}

function surroundingsOf(
  program: string,
  options: TestOptions,
): Pick<WatchedProgram, "workingDirectory" | "includeFolders" | "configFile" | "sandbox"> & {
  expectedFile: string;
} {
  return {
    workingDirectory: resolve(dirname(program)),
    expectedFile: expectedFileOf(basename(program)),
    includeFolders: options.include?.map((folder) => resolve(folder)),
    configFile: options.config && resolve(options.config),
    sandbox: options.sandbox,
  };
}

async function outcomeOf(
  program: string,
  options: TestOptions,
  signal: AbortSignal,
  coverage: Coverage,
): Promise<TestOutcome> {
  const { update, strict } = options;
  const settings = {
    ...libraryLimitsOf(options),
    ...surroundingsOf(program, options),
    signal,
    update,
    strict,
    coverage: options.coverage,
  };
  const started = Date.now();
  const ended = (): Pick<TestOutcome, "name" | "seconds"> => ({
    name: program,
    seconds: (Date.now() - started) / 1000,
  });
  try {
    const report = await runTest({ file: basename(program) }, settings);
    coverage.add(settings.workingDirectory, report.rules ?? []);
    return { ...ended(), status: report.updated ? "updated" : "passed", exitCode: ExitCode.done, diagnostics: [] };
  } catch (cause) {
    const { exitCode, diagnostics } = asVadalogError(cause);
    if (exitCode === ExitCode.interrupted) throw cause;
    const status = exitCode === ExitCode.unexpectedOutput ? "failed" : "broken";
    return { ...ended(), status, exitCode, diagnostics };
  }
}
