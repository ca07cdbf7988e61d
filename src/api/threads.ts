import { availableParallelism } from "node:os";
import type { Diagnostic } from "../core/diagnostic.js";
import { Semaphore } from "../core/semaphore.js";
import type { Phase } from "../runtime/host.js";
import { JobWorker } from "../runtime/job-worker.js";
import type { JobName, JobRequest, JobResult } from "../runtime/jobs.js";
import type { CallName, CallRequest, CallResult } from "../runtime/library/calls.js";
import { checkNamedOptions, engineLimits, type Limits, throwIfAborted, wholeNumber } from "./options.js";

/** How long a thread that has nothing to do stays warm. */
const IDLE_MS = 30_000;
/** With fewer, a couple of long calls would hold up all others. Each thread costs about 15 MB. */
const [LEAST_POOL_SIZE, GREATEST_POOL_SIZE] = [4, 16];

const turns = new Semaphore(Math.min(Math.max(availableParallelism(), LEAST_POOL_SIZE), GREATEST_POOL_SIZE));
const idle: { readonly worker: JobWorker; readonly timer?: NodeJS.Timeout }[] = [];
const lent: WeakSet<JobWorker> = new WeakSet();

export interface Supervised extends Limits {
  readonly onWarnings?: (warnings: readonly Diagnostic[]) => void;
}

export interface Settings {
  /** The most calls that work at once, each on a thread. Others wait their turn. Sessions are not counted. */
  readonly poolSize?: number;
}

/** Changes what all the programs of this process share. It may be called at any time. */
export function configure(settings: Settings): void {
  checkNamedOptions(settings, { poolSize: wholeNumber(1) });
  turns.resize(settings.poolSize ?? turns.size);
  dropSpareThreads();
}

/** For a process that starts a thread ahead of its first call. The thread stays warm, and the process must end it. */
export function lendWorker(worker: JobWorker = new JobWorker()): JobWorker {
  worker.start();
  lent.add(worker);
  releaseWorker(worker);
  return worker;
}

/** A thread of its own for the caller, warm if there is one. It keeps the process alive only while it works. */
export function takeWorker(): JobWorker {
  const warm = idle.pop();
  clearTimeout(warm?.timer);
  return warm?.worker ?? new JobWorker();
}

export function releaseWorker(worker: JobWorker): void {
  const end = (): void => {
    idle.splice(idle.indexOf(entry), 1);
    void worker.close();
  };
  const entry = { worker, timer: lent.has(worker) ? undefined : setTimeout(end, IDLE_MS).unref() };
  idle.push(entry);
  dropSpareThreads();
}

function dropSpareThreads(): void {
  while (idle.length > turns.size) void takeWorker().close();
}

async function performOn<Name extends JobName>(
  worker: JobWorker,
  name: Name,
  request: JobRequest<Name>,
  options: Supervised,
  phase?: Phase,
): Promise<JobResult<Name>> {
  const { signal, timeoutSeconds, onWarnings } = options;
  throwIfAborted(signal);
  const thread = worker.start();
  try {
    const { maxMemoryBytes } = engineLimits(options);
    const supervision = { signal, timeoutSeconds, onWarnings, maxMemoryBytes, phase };
    return (await worker.perform(name, request, supervision)) as JobResult<Name>;
  } finally {
    thread.unref();
  }
}

/** Performs one job that leaves nothing behind on its thread, when the pool has one free. */
export function performOnce<Name extends JobName>(
  name: Name,
  request: JobRequest<Name>,
  options: Supervised,
): Promise<JobResult<Name>> {
  return turns.run(options.signal, () => {
    const worker = takeWorker();
    return performOn(worker, name, request, options).finally(() => releaseWorker(worker));
  });
}

export function callOn<Name extends CallName>(
  worker: JobWorker,
  name: Name,
  request: CallRequest<Name>,
  options: Supervised,
  phase?: Phase,
): Promise<CallResult<Name>> {
  return performOn(worker, "library", { name, request }, options, phase) as Promise<CallResult<Name>>;
}

export function callOnce<Name extends CallName>(
  name: Name,
  request: CallRequest<Name>,
  options: Supervised,
): Promise<CallResult<Name>> {
  return performOnce("library", { name, request }, options) as Promise<CallResult<Name>>;
}
