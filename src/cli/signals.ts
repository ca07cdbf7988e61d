const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Runs a task that is told of Ctrl-C and of a request to terminate, so that it can tidy up. A second signal ends the
 * process at once.
 */
export async function interruptible<Result>(task: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const release = (): void => {
    for (const name of STOP_SIGNALS) process.off(name, onSignal);
  };
  const onSignal = (name: NodeJS.Signals): void => {
    release();
    controller.abort(name);
  };
  for (const name of STOP_SIGNALS) process.on(name, onSignal);
  try {
    return await task(controller.signal);
  } finally {
    release();
    // Whoever sent another signal than Ctrl-C expects to see the process end by it.
    const { aborted, reason } = controller.signal;
    if (aborted && reason !== "SIGINT") process.kill(process.pid, reason);
  }
}
