import { type Diagnostic, ExitCode, VadalogError } from "../core/diagnostic.js";
import type { ResultSet } from "../runtime/result-set.js";
import type { TestReport } from "../runtime/test-program.js";
import type { CheckOptions, ProgramOptions, Source, TestOptions } from "./interfaces.js";
import { badArgument, checkOptions, engineLimits, FLAG, TEXT, TEXT_RECORD } from "./options.js";
import { PROGRAM_CHECKS, requestFor } from "./recipe.js";
import { callOnce, performOnce } from "./threads.js";

// Each takes sources to a result in one visit to a thread, and keeps no program.

type Sources = Source | readonly Source[];

export interface JsonResult extends ResultSet {
  readonly warnings: readonly Diagnostic[];
}

/** The errors and warnings of `vadalog check`. Unlike `compile`, it does not fail for a mistake in the program. */
export async function check(sources: Sources, options: CheckOptions = {}): Promise<readonly Diagnostic[]> {
  checkOptions(options, { ...PROGRAM_CHECKS, unsaved: TEXT_RECORD });
  const request = { ...requestFor(sources, options), unsavedTexts: new Map(Object.entries(options.unsaved ?? {})) };
  return callOnce("check", request, options).catch((cause: unknown) => {
    if (cause instanceof VadalogError && cause.exitCode === ExitCode.program) return cause.diagnostics;
    throw cause;
  });
}

/** Does what `vadalog run --format json` does, and gives the bytes in place of printing them. */
export async function runToJson(sources: Sources, options: ProgramOptions = {}): Promise<JsonResult> {
  checkOptions(options, PROGRAM_CHECKS);
  let warnings: readonly Diagnostic[] = [];
  const onWarnings = (found: readonly Diagnostic[]): void => {
    warnings = warnings.concat(found);
  };
  const request = { ...requestFor(sources, options), ...engineLimits(options) };
  return { ...(await performOnce("resultSet", request, { ...options, onWarnings })), warnings };
}

/** Runs one test as `vadalog test` does. A difference is the error `unexpected-output`, after the run's warnings. */
export async function runTest(sources: Sources, options: TestOptions): Promise<TestReport> {
  checkOptions(options, { ...PROGRAM_CHECKS, expectedFile: TEXT, update: FLAG, strict: FLAG, coverage: FLAG });
  const { expectedFile, update, strict, coverage } = options;
  if (expectedFile === undefined) throw badArgument("the option expectedFile is missing");
  let warnings: readonly Diagnostic[] = [];
  const onWarnings = (found: readonly Diagnostic[]): void => {
    warnings = warnings.concat(found);
  };
  const request = { ...requestFor(sources, options), ...engineLimits(options), expectedFile, update, strict, coverage };
  return performOnce("test", request, { ...options, onWarnings }).catch((cause: unknown) => {
    if (!(cause instanceof VadalogError) || cause.exitCode === ExitCode.interrupted) throw cause;
    throw new VadalogError(cause.exitCode, [...warnings, ...cause.diagnostics]);
  });
}
