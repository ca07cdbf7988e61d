import { type ChildProcess, fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Reply, Task, ToEvaluator } from "./protocol.js";
import { failedRun } from "./refusal.js";

/** How long a process may take to end a run by itself, and to remove its temporary files. */
const GRACE_MS = 5000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Answer extends Pick<Reply, "status" | "size"> {
  readonly pieces: AsyncIterable<Uint8Array>;
}

/** One worker process, which performs one task at a time. */
export class Evaluator {
  private readonly child: ChildProcess;
  private hasEnded: boolean = false;
  private isFit: boolean = true;
  private waiting: { resolve(reply: Reply): void; reject(cause: Error): void } | undefined;

  constructor() {
    const script = fileURLToPath(new URL("./evaluator.cjs", import.meta.url));
    this.child = fork(script, {
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      execArgv: [],
    });
    const onEnd = (): void => {
      this.hasEnded = true;
      this.giveUp("worker-failed", "the worker process ended before it had an answer");
    };
    this.child.on("exit", onEnd).on("error", onEnd);
    this.child.on("message", (reply: Reply) => this.waiting?.resolve(reply));
  }

  get isReusable(): boolean {
    return this.isFit && !this.hasEnded;
  }

  /** If the process is stuck or dies, this or the next piece fails with a `Refusal`. */
  async perform(task: Task, signal: AbortSignal): Promise<Answer> {
    const limitMs = Math.min(task.options.timeoutSeconds * 1000 + GRACE_MS, LONGEST_TIMER_MS);
    const first = await this.ask(task, limitMs, signal);
    const next = (): Promise<Reply> => this.ask("next-piece", limitMs, signal);
    async function* pieces(): AsyncGenerator<Uint8Array> {
      for (let { piece } = first, left = first.size; ; { piece } = await next()) {
        yield piece;
        left -= piece.length;
        if (left === 0) return;
      }
    }
    return { status: first.status, size: first.size, pieces: pieces() };
  }

  /** Asks the process to stop what it does and end, and kills it if it does not. */
  dismiss(): void {
    if (this.child.connected) this.child.disconnect();
    setTimeout(() => this.child.kill("SIGKILL"), GRACE_MS).unref();
  }

  private async ask(message: ToEvaluator, limitMs: number, signal: AbortSignal): Promise<Reply> {
    signal.throwIfAborted();
    const onAbort = (): void => this.giveUp("interrupted", "the client went away");
    const timer = setTimeout(() => this.giveUp("timeout", "the time limit was reached"), limitMs);
    signal.addEventListener("abort", onAbort);
    this.isFit = false;
    try {
      const reply = await new Promise<Reply>((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.child.send(message);
      });
      this.isFit = reply.reusable;
      return reply;
    } finally {
      this.waiting = undefined;
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
    }
  }

  private giveUp(code: string, message: string): void {
    this.waiting?.reject(failedRun(code, message));
  }
}
