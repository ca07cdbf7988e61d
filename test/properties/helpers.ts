import { EventEmitter } from "node:events";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";

const EVENTS = ["message", "error", "exit"];
const workers: Worker[] = [];
const loans: (EventEmitter | undefined)[] = [];
let script: string | undefined;

/** A `startHelper` for one run. Its threads are real, and outlive the run, since starting one costs more than a test. */
export function lendHelpers(): () => Worker {
  let lent = 0;
  return () => {
    const place = lent++;
    if (!workers[place] || workers[place].threadId < 0) workers[place] = startHelper(place);
    const loan = new EventEmitter();
    loans[place] = loan;
    const postMessage = (job: unknown) => workers[place].postMessage(job);
    const terminate = () => loans.fill(undefined);
    return Object.assign(loan, { postMessage, terminate }) as unknown as Worker;
  };
}

function startHelper(place: number): Worker {
  script ??= bundledHelper();
  const worker = new Worker(script, { eval: true, execArgv: [] });
  for (const event of EVENTS) worker.on(event, (detail) => loans[place]?.emit(event, detail));
  // It serves every test file of this process, and ends with it.
  worker.unref();
  // The engine makes up for a helper that dies, which would hide the fault.
  return worker.on("error", (fault) => {
    throw fault;
  });
}

function bundledHelper(): string {
  const { outputFiles } = buildSync({
    entryPoints: [`${import.meta.dirname}/../../src/runtime/helper-main.ts`],
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    bundle: true,
    format: "iife",
    platform: "node",
    write: false,
  });
  return outputFiles[0].text;
}
