// `--watch`. It polls, which also sees a file that an editor replaces, or one on a mounted folder.
import { readdirSync, statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { ExitCode } from "../core/diagnostic.js";
import { asVadalogError } from "../runtime/faults.js";
import type { JobWorker } from "../runtime/job-worker.js";
import type { LocalFilesRequest } from "../runtime/local-files.js";
import { reportDiagnostics } from "./diagnostics.js";
import { interruptible } from "./signals.js";
import { writeStderr } from "./streams.js";

export type WatchedProgram = LocalFilesRequest;

const POLL_MS = 200;

/** Runs a task now, and again whenever its programs or their local sources change, until Ctrl-C or until it gives false. */
export async function watch(
  worker: JobWorker,
  findPrograms: () => readonly LocalFilesRequest[],
  task: () => Promise<boolean>,
): Promise<void> {
  for (;;) {
    const paths = await pathsRead(worker, findPrograms());
    const state = (): string => JSON.stringify([findPrograms().length, paths.map(stateOf)]);
    // Taken before the run, so that a change during it is not lost.
    const before = state();
    try {
      if (!(await task())) return;
    } catch (cause) {
      const { exitCode, diagnostics } = asVadalogError(cause);
      if (exitCode === ExitCode.interrupted) throw cause;
      await reportDiagnostics(diagnostics);
    }
    // A new thread loads the modules of `@implement` afresh.
    await worker.close();
    if (!(await interruptible((signal) => awaitChange(state, before, signal)))) break;
  }
  process.exitCode = ExitCode.interrupted;
}

/** A file that a program also writes is left out, or each run would start the next. */
async function pathsRead(worker: JobWorker, programs: readonly LocalFilesRequest[]): Promise<string[]> {
  const paths = new Set<string>();
  for (const program of programs) {
    const { read = [], written = [] } = (await worker.perform("localFiles", program, {})) ?? {};
    for (const path of read) if (!written.includes(path.replace(/-wal$/, ""))) paths.add(path);
  }
  return [...paths];
}

/** Waits until the files have changed and come to rest, so that none is read half written. */
async function awaitChange(stateNow: () => string, before: string, signal: AbortSignal): Promise<boolean> {
  await writeStderr("watching for changes; Ctrl-C ends it\n");
  for (let last = before; !signal.aborted; ) {
    await setTimeout(POLL_MS);
    const state = stateNow();
    if (state !== before && state === last) return true;
    last = state;
  }
  return false;
}

/** A folder counts by its names, since its time changes whenever the run replaces an output in it. */
function stateOf(path: string): unknown {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? readdirSync(path) : [stats.ino, stats.size, stats.mtimeMs];
  } catch {
    return "absent";
  }
}
