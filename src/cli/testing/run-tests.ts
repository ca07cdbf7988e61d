import { basename, dirname, resolve } from "node:path";
import { ExitCode, runTest } from "../../index.js";
import { asVadalogError } from "../../runtime/faults.js";
import { enterDirectory, type LimitOptions, libraryLimitsOf, type ProgramOptions } from "../options.js";
import { interruptible } from "../signals.js";
import { writeStdout } from "../streams.js";
import { paletteFor } from "../terminal.js";
import { expectedFileOf, findTests } from "./find-tests.js";
import { isFailure, REPORTERS, type ReporterName, type TestOutcome } from "./reporters.js";

export interface TestOptions extends LimitOptions, Omit<ProgramOptions, "eval" | "param" | "params"> {
  readonly update?: boolean;
  readonly reporter: ReporterName;
}

/** Runs the tests one after another, and reports each as it ends. */
export async function runTests(paths: readonly string[], options: TestOptions): Promise<void> {
  enterDirectory(options.directory);
  const programs = findTests(paths.length > 0 ? paths : ["."], options.update ?? false);
  const reporter = REPORTERS[options.reporter];
  const palette = await paletteFor(1);
  const outcomes: TestOutcome[] = [];
  await writeStdout(reporter.start?.(programs.length) ?? "");
  await interruptible(async (signal) => {
    for (const program of programs) {
      const outcome = await outcomeOf(program, options, signal);
      outcomes.push(outcome);
      const hidden = options.quiet && options.reporter === "text" && !isFailure(outcome);
      if (!hidden) await writeStdout(reporter.each?.(outcome, outcomes.length, palette) ?? "");
    }
  });
  await writeStdout(reporter.end?.(outcomes) ?? "");
  const exitCodes = outcomes.map(({ exitCode }) => exitCode);
  const mismatch = exitCodes.includes(ExitCode.unexpectedOutput) ? ExitCode.unexpectedOutput : undefined;
  process.exitCode = mismatch ?? exitCodes.find((code) => code !== ExitCode.done) ?? ExitCode.done;
}

async function outcomeOf(program: string, options: TestOptions, signal: AbortSignal): Promise<TestOutcome> {
  const settings = {
    ...libraryLimitsOf(options),
    signal,
    workingDirectory: resolve(dirname(program)),
    expectedFile: expectedFileOf(basename(program)),
    includeFolders: options.include?.map((folder) => resolve(folder)),
    configFile: options.config && resolve(options.config),
    sandbox: options.sandbox,
    update: options.update,
  };
  const started = Date.now();
  const ended = (): Pick<TestOutcome, "name" | "seconds"> => ({
    name: program,
    seconds: (Date.now() - started) / 1000,
  });
  try {
    const report = await runTest({ file: basename(program) }, settings);
    return { ...ended(), status: report.updated ? "updated" : "passed", exitCode: ExitCode.done, diagnostics: [] };
  } catch (cause) {
    const { exitCode, diagnostics } = asVadalogError(cause);
    if (exitCode === ExitCode.interrupted) throw cause;
    const status = exitCode === ExitCode.unexpectedOutput ? "failed" : "broken";
    return { ...ended(), status, exitCode, diagnostics };
  }
}
