import { rmSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { type Diagnostic, ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import { Activity } from "./activity.js";
import { asVadalogError } from "./faults.js";
import type { Phase } from "./host.js";
import type { JobName, JobRequest, JobResult } from "./jobs.js";
import type { FromWorker, ToWorker } from "./protocol.js";
import { StopGate } from "./stop-gate.js";
import { threadOptions } from "./threads.js";

export interface Supervision {
  readonly timeoutSeconds?: number;
  /** The most that the whole process may hold. */
  readonly maxMemoryBytes?: number;
  readonly signal?: AbortSignal;
  /** What the job does until it says otherwise, which spares a short job a message. */
  readonly phase?: Phase;
  readonly onWarnings?: (diagnostics: readonly Diagnostic[]) => void;
  /** Called several times a second. */
  readonly onProgress?: (activity: Activity) => void;
  /** The job's first write to stdout waits for it. */
  readonly beforeOutput?: () => Promise<void>;
}

const WATCH_MS = 50;
/** How long a stop waits for a commit. One that takes longer is stuck, on a full pipe or a silent server. */
const COMMIT_GRACE_MS = 10_000;
/** The same for DuckDB and SQLite, which heed an interrupt between rows, and not inside one call of a function. */
const NATIVE_GRACE_MS = 3000;

/** A thread that performs jobs one after another, watched from this one. After a stop, the next job gets a new thread. */
export class JobWorker {
  /** The threads that a stop has left behind in native code. They keep the process from exiting. */
  stuckThreads: number = 0;
  private thread: Worker | undefined;

  /** `onStrayOutput` gets what the functions of `@implement` print, which must not mix with the results. */
  constructor(private readonly onStrayOutput?: (chunk: Uint8Array) => void) {}

  /** Starts the thread ahead of its first job. */
  start(): Worker {
    if (this.thread) return this.thread;
    // A captured stream keeps the process alive, which an idle thread of the library must not.
    const captures = this.onStrayOutput !== undefined;
    const thread = new Worker(new URL("./worker.cjs", import.meta.url), {
      ...threadOptions(),
      stdout: captures,
      stderr: captures,
    });
    for (const stream of captures ? [thread.stdout, thread.stderr] : [])
      stream.on("data", (chunk) => this.onStrayOutput?.(chunk));
    // A job that is under way listens for errors itself.
    thread.on("error", () => {});
    thread.once("exit", () => {
      if (this.thread === thread) this.thread = undefined;
    });
    this.thread = thread;
    return thread;
  }

  /** The job's result, or undefined if the reader of stdout went away. Failures and stops are `VadalogError`s. */
  async perform<Name extends JobName>(
    name: Name,
    request: JobRequest<Name>,
    supervision: Supervision,
  ): Promise<JobResult<Name> | undefined> {
    const thread = this.start();
    const activity = new Activity(supervision.phase);
    const gate = new StopGate();
    const temporaryFiles: string[] = [];
    const post = (message: ToWorker): void => thread.postMessage(message);
    let settle: (outcome: Outcome) => void = () => {};
    const outcome = new Promise<Outcome>((resolve) => {
      settle = resolve;
    });
    const stop = (reason: VadalogError): void => settle({ type: "stop", reason });

    const onMessage = (message: FromWorker): void => {
      if (message.type === "warnings") supervision.onWarnings?.(message.diagnostics);
      else if (message.type === "temporary-file") temporaryFiles.push(message.path);
      else if (message.type === "need-terminal") {
        void Promise.resolve(supervision.beforeOutput?.()).then(() => post({ type: "terminal-free" }));
      } else if (message.type === "done" || message.type === "failed" || message.type === "closed-pipe")
        settle(message);
      else activity.record(message);
    };
    const onError = (cause: NodeJS.ErrnoException): void =>
      stop(cause.code === "ERR_WORKER_OUT_OF_MEMORY" ? activity.outOfMemory() : asVadalogError(cause));
    const onExit = (): void =>
      stop(failure(ExitCode.reasoning, "ended-early", "the run was ended by code that the program loaded"));
    thread.on("message", onMessage).on("error", onError).on("exit", onExit);
    const endWatch = watch(activity, supervision, stop);
    const forgetExit = onProcessExit(() => stopBeforeExit(gate, temporaryFiles));
    try {
      post({ type: "job", name, request, progress: activity.progress.buffer, gate: gate.buffer });
      const ended = await outcome;
      if (ended.type === "failed") throw new VadalogError(ended.exitCode, ended.diagnostics);
      if (ended.type !== "stop") return ended.type === "done" ? (ended.result as JobResult<Name>) : undefined;
      await waitUntil(() => gate.beginStop() || !gate.isCommitting, COMMIT_GRACE_MS);
      const graceMs = Math.max(NATIVE_GRACE_MS, gate.graceMs);
      if (!(await waitUntil(() => gate.beginStop(true), graceMs))) this.abandon(thread, gate);
      // Messages that are still on their way arrive before the thread has ended, so the list is complete.
      await this.close();
      for (const path of temporaryFiles) removeQuietly(path);
      throw ended.reason;
    } finally {
      endWatch();
      forgetExit();
      thread.off("message", onMessage).off("error", onError).off("exit", onExit);
    }
  }

  async close(): Promise<void> {
    const thread = this.thread;
    this.thread = undefined;
    await thread?.terminate();
  }

  /** To end a thread inside native code would abort the process, so it is ended once it has come out. */
  private abandon(thread: Worker, gate: StopGate): void {
    this.thread = undefined;
    this.stuckThreads++;
    void waitUntil(() => gate.beginStop(true), Infinity)
      .then(() => thread.terminate())
      .then(() => this.stuckThreads--);
  }
}

type Outcome =
  | Extract<FromWorker, { type: "done" | "failed" | "closed-pipe" }>
  | { readonly type: "stop"; readonly reason: VadalogError };

/** Calls `stop` at a limit or an abort, until the function that it gives is called. */
function watch(activity: Activity, supervision: Supervision, stop: (reason: VadalogError) => void): () => void {
  const { timeoutSeconds = Infinity, maxMemoryBytes = Infinity, signal, onProgress } = supervision;
  const started = process.uptime();
  const timer = setInterval(() => {
    if (process.uptime() - started >= timeoutSeconds) stop(activity.outOfTime(timeoutSeconds));
    else if (process.memoryUsage.rss() > maxMemoryBytes) stop(activity.outOfMemory(maxMemoryBytes));
    else onProgress?.(activity);
  }, WATCH_MS);
  const onAbort = (): void => stop(failure(ExitCode.interrupted, "interrupted", "interrupted"));
  if (signal?.aborted) onAbort();
  signal?.addEventListener("abort", onAbort);
  return (): void => {
    clearInterval(timer);
    signal?.removeEventListener("abort", onAbort);
  };
}

async function waitUntil(isDone: () => boolean, graceMs: number): Promise<boolean> {
  for (let waited = 0; !isDone(); waited += WATCH_MS) {
    if (waited >= graceMs) return false;
    await new Promise((resume) => setTimeout(resume, WATCH_MS));
  }
  return true;
}

/** `process.exit` ends every thread where it stands, and nothing asynchronous runs any more. */
function stopBeforeExit(gate: StopGate, temporaryFiles: readonly string[]): void {
  const sleeper = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  for (let waited = 0; !gate.beginStop() && waited < COMMIT_GRACE_MS; waited += WATCH_MS) {
    Atomics.wait(sleeper, 0, 0, WATCH_MS);
  }
  for (const path of temporaryFiles) removeQuietly(path);
}

const exitTasks: Set<() => void> = new Set();

/** Until the function that it gives is called. One listener serves all jobs, since Node warns of more than ten. */
function onProcessExit(task: () => void): () => void {
  if (exitTasks.size === 0) process.on("exit", runExitTasks);
  exitTasks.add(task);
  return (): void => {
    exitTasks.delete(task);
    if (exitTasks.size === 0) process.off("exit", runExitTasks);
  };
}

function runExitTasks(): void {
  for (const task of exitTasks) task();
}

function removeQuietly(path: string): void {
  try {
    rmSync(path, { force: true, recursive: true });
  } catch {
    // The reason for the stop matters more than a leftover file.
  }
}
