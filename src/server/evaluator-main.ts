import { lendWorker } from "../api/threads.js";
import { formatDiagnostics } from "../cli/diagnostics.js";
import { PLAIN } from "../cli/terminal.js";
import { MEGABYTE } from "../core/limits.js";
import { ExitCode, runToJson } from "../index.js";
import { asVadalogError } from "../runtime/faults.js";
import type { Reply, Task } from "./protocol.js";

// A worker process of the server. Memory can be counted only for a whole process, so threads of one process would all
// reach the limit that one of them broke.

/** What a process keeps of a run counts against the next, so it retires once it holds this share of the limit. */
const RETIRING_SHARE = 0.25;
const USUAL_MB = 200;

const worker = lendWorker();
const dismissal = new AbortController();

async function perform({ source, options }: Task): Promise<Reply> {
  const isLean = (): boolean =>
    process.memoryUsage.rss() / MEGABYTE < Math.max(options.maxMemoryMb * RETIRING_SHARE, USUAL_MB);
  try {
    const { json, columns } = await runToJson(source, { ...options, signal: dismissal.signal });
    return { outcome: { result: { json, columns } }, reusable: isLean() };
  } catch (cause) {
    const { exitCode, diagnostics } = asVadalogError(cause);
    const { code } = diagnostics.find(({ severity }) => severity === "error") ?? diagnostics[0];
    const message = formatDiagnostics(diagnostics, PLAIN).trimEnd();
    return { outcome: { code, message }, reusable: exitCode !== ExitCode.limit && isLean() };
  }
}

let current: Promise<unknown> = Promise.resolve();
process.on("message", (task: Task) => {
  // A reply fails only if the server has stopped listening.
  current = perform(task).then((reply) => process.send?.(reply, () => {}));
});
process.on("disconnect", () => {
  dismissal.abort();
  // An exit would wait for a thread that is stuck in native code.
  void current.then(() => (worker.stuckThreads > 0 ? process.kill(process.pid, "SIGKILL") : process.exit()));
});
// Ctrl-C reaches every process of the terminal. The server decides what ends.
process.on("SIGINT", () => {});
