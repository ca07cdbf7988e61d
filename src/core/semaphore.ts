import { ExitCode, failure } from "./diagnostic.js";

/** Lets a bounded number of tasks run at once. The others wait in the order of their arrival. */
export class Semaphore {
  private readonly waiting: Set<() => void> = new Set();
  private running: number = 0;

  constructor(private permits: number) {}

  get size(): number {
    return this.permits;
  }

  /** Tasks that are running go on, however many they are. */
  resize(permits: number): void {
    this.permits = permits;
    this.admit();
  }

  /** A task whose signal is aborted while it waits fails at once, and never starts. */
  async run<Result>(signal: AbortSignal | undefined, task: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start, fail) => {
      const giveUp = (): void => {
        this.waiting.delete(begin);
        fail(failure(ExitCode.interrupted, "interrupted", "interrupted"));
      };
      const begin = (): void => {
        signal?.removeEventListener("abort", giveUp);
        start();
      };
      if (signal?.aborted) return giveUp();
      signal?.addEventListener("abort", giveUp);
      this.waiting.add(begin);
      this.admit();
    });
    try {
      return await task();
    } finally {
      this.running--;
      this.admit();
    }
  }

  private admit(): void {
    for (const begin of this.waiting) {
      if (this.running >= this.permits) return;
      this.waiting.delete(begin);
      this.running++;
      begin();
    }
  }
}
