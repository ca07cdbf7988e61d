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
  if (worker.stuckThreads > 0) exitWithoutWaiting();
}

/** Even `process.exit` waits for native code. Only a signal or a new process image ends this one sooner. */
function exitWithoutWaiting(): void {
  // Node has it from 22.15 on, and not on Windows.
  const { execve } = process as { execve?: (file: string, args: string[], env: NodeJS.ProcessEnv) => never };
  if (execve && process.platform !== "win32")
    execve(process.execPath, [process.execPath, "-e", `process.exit(${Number(process.exitCode ?? 0)})`], process.env);
  process.kill(process.pid, process.exitCode === ExitCode.interrupted ? "SIGINT" : "SIGKILL");
}

void main(process.argv.slice(2));
