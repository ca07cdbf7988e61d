import { type Tuning, tuningFrom } from "../tuning.js";
import type { Job, ShardReport } from "./job.js";

/** What the executor needs of a worker thread. */
export interface HelperThread {
  postMessage(task: Task): void;
  on(event: "message", listener: (report: ShardReport) => void): this;
  on(event: "error" | "exit", listener: () => void): this;
  terminate(): unknown;
}

export interface Threading {
  /** The most threads to use, this one included. The default is 1. */
  readonly threads?: number;
  /** Starts a thread that runs `runtime/helper-main`. */
  readonly startHelper?: () => HelperThread;
  readonly tuning?: Partial<Tuning>;
}

/** What a helper is sent: the kind of work, and all that it needs for it. */
export interface Task<Kind extends string = string, Work = unknown> {
  readonly kind: Kind;
  readonly work: Work;
  /** The number of this helper, from 0. */
  readonly helper: number;
}

/** A report, and which helper sent it. */
export interface Delivery {
  readonly helper: number;
  readonly report: ShardReport;
}

/** The helper threads of one phase of a run. They start when they are first needed. */
export class HelperPool {
  /** Whether a helper has died, so that a shard it took may never come back. */
  isBroken: boolean = false;
  /** The helpers that have finished a shard. */
  readonly useful: Set<number> = new Set();
  private readonly workers: HelperThread[] = [];
  private readonly inbox: Delivery[] = [];
  private notify: (() => void) | undefined;
  private jobs: number = 0;

  private constructor(
    readonly size: number,
    private readonly start: () => HelperThread,
    /** Whether work waits for them. Tests choose that, so that helpers take part in tiny runs. */
    readonly comeFirst: boolean,
  ) {}

  /** Undefined if this thread must do all the work. */
  static of({ threads = 1, startHelper, tuning }: Threading): HelperPool | undefined {
    if (threads < 2 || !startHelper) return undefined;
    return new HelperPool(threads - 1, startHelper, tuningFrom(tuning).helperMs === 0);
  }

  /** Hands a stratum's shards to up to `helpers` threads, and gives the id of their reports. */
  offer(job: Omit<Job, "id">, helpers: number): number {
    const id = this.jobs++;
    this.send("shards", { ...job, id }, helpers);
    return id;
  }

  send(kind: string, work: unknown, helpers: number): void {
    const count = Math.min(helpers, this.size);
    while (this.workers.length < count) this.workers.push(this.launch(this.workers.length));
    for (const [helper, worker] of this.workers.slice(0, count).entries())
      worker.postMessage({ kind, work, helper } satisfies Task);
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

  private launch(helper: number): HelperThread {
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
