/** How a thread that another one may end keeps that from happening inside native code, where it would hang or crash. */
export interface StopShield {
  /** The thread is not ended while the task runs. */
  readonly protect: <Result>(task: () => Promise<Result>) => Promise<Result>;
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
