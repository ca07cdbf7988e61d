import { type ChildProcess, fork } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Reply, Task } from "./protocol.js";

/** How long a process may take to end a run by itself, and to remove its temporary files. */
const GRACE_MS = 5000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One worker process, which performs one task at a time. */
export class Evaluator {
  private readonly child: ChildProcess;
  private hasEnded: boolean = false;
  private onReply: ((reply: Reply) => void) | undefined;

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
    this.child.on("message", (reply: Reply) => this.onReply?.(reply));
  }

  get isAlive(): boolean {
    return !this.hasEnded;
  }

  /** It never rejects, and answers even if the process is stuck or dies. */
  async perform(task: Task, signal: AbortSignal): Promise<Reply> {
    const onAbort = (): void => this.giveUp("interrupted", "the client went away");
    const onSilence = (): void => this.giveUp("timeout", "the time limit was reached");
    const timer = setTimeout(onSilence, Math.min(task.options.timeoutSeconds * 1000 + GRACE_MS, LONGEST_TIMER_MS));
    signal.addEventListener("abort", onAbort);
    const reply = await new Promise<Reply>((resolve) => {
      this.onReply = resolve;
      this.child.send(task);
    });
    clearTimeout(timer);
    signal.removeEventListener("abort", onAbort);
    return reply;
  }

  /** Asks the process to stop what it does and end, and kills it if it does not. */
  dismiss(): void {
    if (this.child.connected) this.child.disconnect();
    setTimeout(() => this.child.kill("SIGKILL"), GRACE_MS).unref();
  }

  private giveUp(code: string, message: string): void {
    this.onReply?.({ outcome: { code, message }, reusable: false });
  }
}
