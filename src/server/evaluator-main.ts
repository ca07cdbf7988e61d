// A worker process of the server. Memory can be counted only for a whole process, so threads of one process would all
// reach the limit that one of them broke.
import { lendWorker } from "../api/threads.js";
import { MEGABYTE } from "../core/limits.js";
import { type Column, ExitCode, type JsonResult, runToJson } from "../index.js";
import { formatDiagnostics, PLAIN } from "../output/diagnostics.js";
import { asVadalogError } from "../runtime/faults.js";
import { programIn } from "./fields.js";
import type { Reply, Task, ToEvaluator } from "./protocol.js";
import { failedRun, Refusal } from "./refusal.js";

/** What a process keeps of a run counts against the next, so it retires once it holds this share of the limit. */
const RETIRING_SHARE = 0.25;
const USUAL_MB = 200;
const PIECE_BYTES = 1 << 18;

interface Response {
  readonly status: number;
  readonly parts: readonly Uint8Array[];
  readonly hasReachedLimit?: boolean;
}

const worker = lendWorker();
const dismissal = new AbortController();

async function respond({ request, options }: Task): Promise<Response> {
  try {
    const { source, parameterTexts } = await programIn(request);
    const result = await runToJson(source, { ...options, parameterTexts, sandbox: true, signal: dismissal.signal });
    return { status: 200, parts: partsOf(result) };
  } catch (cause) {
    if (cause instanceof Refusal) return refusing(cause);
    const { exitCode, diagnostics } = asVadalogError(cause);
    const { code } = diagnostics.find(({ severity }) => severity === "error") ?? diagnostics[0];
    const refusal = failedRun(code, formatDiagnostics(diagnostics, PLAIN).trimEnd());
    return { ...refusing(refusal), hasReachedLimit: exitCode === ExitCode.limit };
  }
}

function refusing({ status, body }: Refusal): Response {
  return { status, parts: [Buffer.from(body)] };
}

function partsOf({ json, columns }: JsonResult): Uint8Array[] {
  const each = (part: (column: Column) => string): string =>
    JSON.stringify(Object.fromEntries(Object.entries(columns).map(([output, all]) => [output, all.map(part)])));
  const about = `"types":${each(({ type }) => type.toUpperCase())},"columnNames":${each(({ name }) => name)}`;
  const withoutLineEnd = json.subarray(0, -1);
  return [withoutLineEnd, Buffer.from(`,${about}}\n`)];
}

function* repliesTo({ options }: Task, { status, parts, hasReachedLimit }: Response): Generator<Reply> {
  const isLean = process.memoryUsage.rss() / MEGABYTE < Math.max(options.maxMemoryMb * RETIRING_SHARE, USUAL_MB);
  const size = parts.reduce((sum, { length }) => sum + length, 0);
  for (const part of size <= PIECE_BYTES ? [Buffer.concat(parts)] : parts) {
    for (let at = 0; at < part.length; at += PIECE_BYTES) {
      yield { status, size, piece: part.subarray(at, at + PIECE_BYTES), reusable: isLean && !hasReachedLimit };
    }
  }
}

let replies: Iterator<Reply> | undefined;

async function handle(message: ToEvaluator): Promise<void> {
  if (message !== "next-piece") {
    replies = undefined;
    replies = repliesTo(message, await respond(message));
  }
  // A reply fails only if the server has stopped listening.
  process.send?.(replies?.next().value, () => {});
}

let current: Promise<void> = Promise.resolve();
process.on("message", (message: ToEvaluator) => {
  current = handle(message);
});
process.on("disconnect", () => {
  dismissal.abort();
  // An exit would wait for a thread that is stuck in native code.
  void current.then(() => (worker.stuckThreads > 0 ? process.kill(process.pid, "SIGKILL") : process.exit()));
});
// Ctrl-C reaches every process of the terminal. The server decides what ends.
process.on("SIGINT", () => {});
