import type { Diagnostic } from "../core/diagnostic.js";
import type { JobWorker } from "../runtime/job-worker.js";
import type { JobName, JobRequest, JobResult } from "../runtime/jobs.js";
import type { LocalFilesRequest } from "../runtime/local-files.js";
import { reportDiagnostics } from "./diagnostics.js";
import { type LimitOptions, limitsOf, type ProgramOptions } from "./options.js";
import { interruptible } from "./signals.js";
import { Spinner } from "./spinner.js";
import { isTerminal } from "./terminal.js";

interface Surroundings extends LimitOptions, Pick<ProgramOptions, "quiet"> {
  readonly readsStdin?: boolean;
  /** Gets the warnings, even if they are not printed. */
  readonly record?: (warnings: readonly Diagnostic[]) => void;
}

/** Runs a task, with the file of `--report` if one is asked for. */
export async function reporting(
  file: string | undefined,
  worker: JobWorker,
  request: LocalFilesRequest,
  task: (record?: Surroundings["record"]) => Promise<void>,
): Promise<void> {
  if (file === undefined) return task();
  // A program on stdin can be read only once, so its bindings stay unknown.
  const named = { ...request, files: request.files.filter((name) => name !== "-") };
  const usedFiles = async (): Promise<string[]> =>
    Object.values((await worker.perform("localFiles", named, {})) ?? {}).flat();
  return (await import("./reports/report-file.js")).withReportFile(file, usedFiles, task);
}

/** Performs a job with warnings, a spinner, limits and Ctrl-C. The result is undefined if stdout was closed. */
export async function performJob<Name extends JobName>(
  worker: JobWorker,
  name: Name,
  request: JobRequest<Name>,
  surroundings: Surroundings,
): Promise<JobResult<Name> | undefined> {
  const { quiet, timeout, readsStdin } = surroundings;
  const spinner = new Spinner();
  // A spinner would overwrite what the user types.
  if (quiet || (readsStdin && (await isTerminal(0)))) await spinner.end();
  let warningsShown: Promise<void> = Promise.resolve();
  const freeTerminal = (): Promise<void> => warningsShown.then(() => spinner.end());
  return interruptible((signal) =>
    worker
      .perform(name, request, {
        signal,
        timeoutSeconds: timeout,
        maxMemoryBytes: limitsOf(surroundings).maxMemoryBytes,
        onWarnings: (diagnostics) => {
          surroundings.record?.(diagnostics);
          if (quiet) return;
          warningsShown = warningsShown.then(() => spinner.clear()).then(() => reportDiagnostics(diagnostics));
        },
        onProgress: (activity) => void warningsShown.then(() => spinner.show(activity.describe())),
        beforeOutput: freeTerminal,
      })
      .finally(freeTerminal),
  );
}
