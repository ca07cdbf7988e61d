import { type MessagePort, parentPort, Worker } from "node:worker_threads";
import type { Diagnostic } from "../core/diagnostic.js";
import { setPlatform } from "../core/platform.js";
import { setStopShield } from "../core/stopping.js";
import { Progress } from "../exec/progress.js";
import { NODE_PLATFORM } from "../system/node-platform.js";
import { ruleSpansOf } from "./externals.js";
import { asVadalogError } from "./faults.js";
import type { Host } from "./host.js";
import { JOBS } from "./jobs.js";
import type { FromWorker, JobMessage, ToWorker } from "./protocol.js";
import { descriptorWriter, isClosedPipe, readStdin } from "./stdio.js";
import { type ProtectedTask, StopGate } from "./stop-gate.js";
import { threadOptions } from "./threads.js";

setPlatform(NODE_PLATFORM);

const port = parentPort as MessagePort;
const writeStdout = descriptorWriter(1, "standard output");
const warnings: Diagnostic[] = [];
let onTerminalFree: (() => void) | undefined;

port.on("message", (message: ToWorker) => {
  if (message.type === "job") void perform(message);
  else onTerminalFree?.();
});

/** Warnings travel in batches: each message copies the text of the files that it points into. */
function send(message: FromWorker): void {
  if (warnings.length > 0) port.postMessage({ type: "warnings", diagnostics: warnings.splice(0) } satisfies FromWorker);
  port.postMessage(message);
}

async function perform(job: JobMessage): Promise<void> {
  try {
    send({ type: "done", result: await JOBS[job.name](job.request as never, hostOf(job)) });
  } catch (cause) {
    const { exitCode, diagnostics } = asVadalogError(cause);
    send(isClosedPipe(cause) ? { type: "closed-pipe" } : { type: "failed", exitCode, diagnostics });
  }
}

function hostOf(job: JobMessage): Host {
  const gate = new StopGate(job.gate);
  const behindGate = async <Result>(kind: ProtectedTask, task: () => Promise<Result>): Promise<Result> => {
    // A closed gate means that this thread is about to end.
    if (!gate.begin(kind)) await new Promise(() => {});
    return task().finally(() => gate.end(kind));
  };
  setStopShield({
    protect: (task, graceMs = 0) => {
      gate.askForGrace(graceMs);
      return behindGate("native call", task);
    },
    isStopWanted: () => gate.isStopWanted,
  });
  let terminal: Promise<void> | undefined;
  return {
    progress: new Progress(job.progress),
    stdin: { [Symbol.asyncIterator]: readStdin },
    stdout: async (chunk) => {
      terminal ??= new Promise((resume) => {
        onTerminalFree = resume;
        send({ type: "need-terminal" });
      });
      await terminal;
      await writeStdout(chunk);
    },
    warn: (diagnostic) => warnings.push(diagnostic),
    startHelper: () => new Worker(new URL("./helper.cjs", import.meta.url), threadOptions()),
    enterPhase: (phase) => send({ type: "phase", phase }),
    compiled: (program) => send({ type: "rules", spans: ruleSpansOf(program) }),
    loading: (label, rows) => send({ type: "loading", label, rows }),
    temporaryFile: (path) => send({ type: "temporary-file", path }),
    protect: (commit) => behindGate("commit", commit),
  };
}
