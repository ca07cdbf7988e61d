import type { Worker } from "node:worker_threads";
import { ExitCode, failure } from "../core/diagnostic.js";
import { Semaphore } from "../core/semaphore.js";
import type { JobWorker } from "../runtime/job-worker.js";
import type { CallName, CallRequest, CallResult, Visit } from "../runtime/library/calls.js";
import type { Version } from "./history.js";
import { engineLimits, type Limits, throwIfAborted } from "./options.js";
import { callOn, releaseWorker } from "./threads.js";

export type SessionCall = Exclude<CallName, "compile" | "check" | "run" | "open" | "close">;
export type SessionRequest<Name extends SessionCall> = Omit<CallRequest<Name>, keyof Visit>;

/** The thread of a session and of its snapshots and layers. It holds one version of the facts at a time. */
export class Connection {
  private readonly turns: Semaphore = new Semaphore(1);
  private closing: Promise<void> | undefined;
  private thread: Worker;

  constructor(
    private readonly worker: JobWorker,
    private readonly resume: NonNullable<Visit["resume"]>,
    /** The version that the thread has. */
    public current: Version,
  ) {
    this.thread = worker.start();
  }

  /** Runs tasks in the order of the calls. One that is aborted while it waits fails at once, and never starts. */
  inTurn<Result>(signal: AbortSignal | undefined, task: () => Promise<Result>): Promise<Result> {
    return this.closing ? Promise.reject(closed()) : this.turns.run(signal, task);
  }

  /** Makes a call about one version. Only a task that has its turn may do so. */
  async call<Name extends SessionCall>(
    version: Version,
    name: Name,
    request: SessionRequest<Name>,
    limits: Limits,
  ): Promise<CallResult<Name>> {
    throwIfAborted(limits.signal);
    const thread = this.worker.start();
    const isNew = thread !== this.thread;
    const visit: Visit = {
      resume: isNew ? this.resume : undefined,
      edits: version.editsFrom(isNew ? undefined : this.current),
      limits: engineLimits(limits),
      hasTimeout: limits.timeoutSeconds !== undefined,
    };
    this.thread = thread;
    this.current = version;
    return callOn(this.worker, name, { ...request, ...visit } as CallRequest<Name>, limits, "reason");
  }

  /** Lets the calls that were made before it finish. */
  close(): Promise<void> {
    this.closing ??= this.turns.run(undefined, async () => {
      await callOn(this.worker, "close", undefined, {}).catch(() => this.worker.close());
      releaseWorker(this.worker);
    });
    return this.closing;
  }
}

export function closed(): Error {
  return failure(ExitCode.program, "closed", "this session, layer or snapshot has been closed");
}
