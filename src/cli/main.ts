import { ExitCode } from "../core/diagnostic.js";
import { JobWorker } from "../runtime/job-worker.js";
import { writeStderr } from "./streams.js";

const COMMANDS_WITH_A_WORKER = ["run", "check", "plan", "test"];

async function main(args: readonly string[]): Promise<void> {
  const worker = new JobWorker(writeStderr);
  // The thread starts up while this one loads the rest and reads the command line.
  if (COMMANDS_WITH_A_WORKER.includes(args[0])) worker.start();
  const { runCommandLine } = await import("./command-line.js");
  await runCommandLine(args, worker);
  await worker.close();
  // Node would wait for them, and only a signal ends the process sooner.
  if (worker.stuckThreads > 0)
    process.kill(process.pid, process.exitCode === ExitCode.interrupted ? "SIGINT" : "SIGKILL");
}

void main(process.argv.slice(2));
