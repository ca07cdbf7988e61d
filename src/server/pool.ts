import { Semaphore } from "../core/semaphore.js";
import { type Answer, Evaluator } from "./evaluator.js";
import type { Task } from "./protocol.js";

/** At most `size` worker processes, started as they are needed. Tasks wait for one in the order of their arrival. */
export class Pool {
  private readonly idle: Evaluator[] = [new Evaluator()];
  private readonly turns: Semaphore;

  constructor(size: number) {
    this.turns = new Semaphore(size);
  }

  /** The worker is busy until `deliver` has ended. Aborting the signal takes the task out of the queue, or stops it. */
  perform(task: Task, signal: AbortSignal, deliver: (answer: Answer) => Promise<void>): Promise<void> {
    return this.turns.run(signal, async () => {
      const evaluator = this.takeEvaluator();
      try {
        await deliver(await evaluator.perform(task, signal));
      } finally {
        if (evaluator.isReusable) this.idle.push(evaluator);
        else evaluator.dismiss();
      }
    });
  }

  /** Call it when no task is left. */
  close(): void {
    for (const evaluator of this.idle.splice(0)) evaluator.dismiss();
  }

  /** The one that worked last is the warmest. */
  private takeEvaluator(): Evaluator {
    let evaluator = this.idle.pop();
    while (evaluator && !evaluator.isReusable) evaluator = this.idle.pop();
    return evaluator ?? new Evaluator();
  }
}
