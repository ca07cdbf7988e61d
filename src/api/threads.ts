import type { Diagnostic } from "../core/diagnostic.js";
import { JobWorker } from "../runtime/job-worker.js";
import type { CallName, CallRequest, CallResult } from "../runtime/library/calls.js";
import { engineLimits, type Limits, throwIfAborted } from "./options.js";

/** How long a thread that has nothing to do stays warm. */
const IDLE_MS = 30_000;

const idle: { readonly worker: JobWorker; readonly timer: NodeJS.Timeout }[] = [];

export interface Supervised extends Limits {
  readonly onWarnings?: (warnings: readonly Diagnostic[]) => void;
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
  const entry = { worker, timer: setTimeout(end, IDLE_MS).unref() };
  idle.push(entry);
}

export async function callOn<Name extends CallName>(
  worker: JobWorker,
  name: Name,
  request: CallRequest<Name>,
  options: Supervised,
): Promise<CallResult<Name>> {
  const { signal, timeoutSeconds, onWarnings } = options;
  throwIfAborted(signal);
  const thread = worker.start();
  try {
    const supervision = { signal, timeoutSeconds, onWarnings, maxMemoryBytes: engineLimits(options).maxMemoryBytes };
    return (await worker.perform("library", { name, request }, supervision)) as CallResult<Name>;
  } finally {
    thread.unref();
  }
}

/** Makes one call that leaves nothing behind on its thread. */
export async function callOnce<Name extends CallName>(
  name: Name,
  request: CallRequest<Name>,
  options: Supervised,
): Promise<CallResult<Name>> {
  const worker = takeWorker();
  return callOn(worker, name, request, options).finally(() => releaseWorker(worker));
}
