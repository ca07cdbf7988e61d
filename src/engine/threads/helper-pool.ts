import type { Worker } from "node:worker_threads";
import type { Job, ShardReport } from "./job.js";

/** A report, and which helper sent it. */
export interface Delivery {
  readonly helper: number;
  readonly report: ShardReport;
}

/** The helper threads of one run. They start when they are first needed. */
export class HelperPool {
  /** Whether a helper has died, so that a shard it took may never come back. */
  isBroken: boolean = false;
  /** The helpers that have finished a shard. */
  readonly useful: Set<number> = new Set();
  private readonly workers: Worker[] = [];
  private readonly inbox: Delivery[] = [];
  private notify: (() => void) | undefined;
  private jobs: number = 0;

  constructor(
    readonly size: number,
    private readonly start: () => Worker,
  ) {}

  /** Hands a job to up to `helpers` threads, and gives its id. */
  offer(job: Omit<Job, "id">, helpers: number): number {
    const id = this.jobs++;
    const count = Math.min(helpers, this.size);
    while (this.workers.length < count) this.workers.push(this.launch(this.workers.length));
    for (const worker of this.workers.slice(0, count)) worker.postMessage({ ...job, id });
    return id;
  }

  /** The reports that have come, after waiting for at least one. Empty only if the pool is broken. */
  async receive(): Promise<Delivery[]> {
    while (this.inbox.length === 0 && !this.isBroken) {
      await new Promise<void>((resolve) => {
        this.notify = resolve;
      });
    }
    return this.inbox.splice(0);
  }

  close(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  private launch(helper: number): Worker {
    const broke = (): void => {
      this.isBroken = true;
      this.notify?.();
    };
    const received = (report: ShardReport): void => {
      this.inbox.push({ helper, report });
      this.notify?.();
    };
    return this.start().on("message", received).on("error", broke).on("exit", broke);
  }
}
