import { Evaluator } from "./evaluator.js";
import type { Outcome, Task } from "./protocol.js";

/** At most `size` worker processes, started as they are needed. Tasks wait for one in the order of their arrival. */
export class Pool {
  private readonly idle: Evaluator[] = [new Evaluator()];
  private readonly waiting: Set<() => void> = new Set();
  private busy: number = 0;

  constructor(private readonly size: number) {}

  /** Aborting the signal takes the task out of the queue, or stops its run. */
  async perform(task: Task, signal: AbortSignal): Promise<Outcome> {
    await this.turn(signal);
    try {
      const evaluator = this.takeEvaluator();
      const { outcome, reusable } = await evaluator.perform(task, signal);
      if (reusable) this.idle.push(evaluator);
      else evaluator.dismiss();
      return outcome;
    } finally {
      this.busy--;
      const [next] = this.waiting;
      next?.();
    }
  }

  /** Call it when no task is left. */
  close(): void {
    for (const evaluator of this.idle.splice(0)) evaluator.dismiss();
  }

  private turn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const start = (): void => {
        this.waiting.delete(start);
        this.busy++;
        resolve();
      };
      signal.addEventListener("abort", () => this.waiting.delete(start) && reject(signal.reason));
      if (this.busy < this.size) start();
      else this.waiting.add(start);
    });
  }

  /** The one that worked last is the warmest. */
  private takeEvaluator(): Evaluator {
    let evaluator = this.idle.pop();
    while (evaluator && !evaluator.isAlive) evaluator = this.idle.pop();
    return evaluator ?? new Evaluator();
  }
}
