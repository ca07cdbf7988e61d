/** How a thread that another one may end keeps that from happening inside native code, where it would hang or crash. */
export interface StopShield {
  /** The thread is not ended while the task runs. One that is slow to give up says in `graceMs` how long it may need. */
  readonly protect: <Result>(task: () => Promise<Result>, graceMs?: number) => Promise<Result>;
  /** Whether somebody is waiting to end the thread, so that a protected task should give up. */
  readonly isStopWanted: () => boolean;
}

let shield: StopShield = { protect: (task) => task(), isStopWanted: () => false };

export function setStopShield(next: StopShield): void {
  shield = next;
}

export function stopShield(): StopShield {
  return shield;
}

const STOP_CHECK_MS = 20;

/** Runs a call into native code. While a stop is waiting for it, `interrupt` is called again and again. */
export function inNativeCode<Result>(call: () => Promise<Result>, interrupt?: () => void): Promise<Result> {
  const { protect, isStopWanted } = shield;
  return protect(async () => {
    const watch = interrupt && setInterval(() => isStopWanted() && interrupt(), STOP_CHECK_MS);
    try {
      return await call();
    } finally {
      clearInterval(watch);
    }
  });
}
