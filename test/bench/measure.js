import { spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder, findExecutable, ROOT } from "./places.js";

/** A run that gave no usable figure. Its message goes into the report. */
export class RunFailure extends Error {}

/** GNU time reports the peak memory of a child, which Node cannot. */
export const GNU_TIME = ["time", "gtime"]
  .map((name) => findExecutable(name))
  .find((path) => path && /GNU/.test(spawnSync(path, ["--version"], { encoding: "utf8" }).stdout));

/** Node reads extra certificates as it starts, which takes longer than the rest of its start and would blur every ratio. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function vadalogCommand(...args) {
  return [process.execPath, join(ROOT, "bin", "vadalog.js"), ...args];
}

/**
 * Runs a whole process `repeats` times, and gives the median seconds and peak megabytes. `check` gets each run's
 * stdout and returns what is wrong with it, if anything. `before` prepares each run, and is not timed.
 */
export async function measure(subject, { repeats, timeout }) {
  const runs = [];
  for (let run = 0; run < repeats; run++) runs.push(await measureOnce(subject, timeout));
  return mediansOf(runs);
}

export async function measureOnce({ command, cwd, check, before, exitCode }, timeout) {
  await before?.();
  const { stdout, ...figures } = await runOnce(command, cwd, timeout, exitCode);
  const problem = check?.(stdout);
  if (problem) throw new RunFailure(`wrong answer: ${problem}`);
  return figures;
}

export function mediansOf(runs) {
  return {
    seconds: median(runs.map((run) => run.seconds)),
    megabytes: GNU_TIME && median(runs.map((run) => run.megabytes)),
  };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

async function runOnce(command, cwd, timeout, exitCode = 0) {
  const folder = mkdtempSync(join(cacheFolder(), "run-"));
  const [out, errors, memory] = ["stdout", "stderr", "memory"].map((name) => join(folder, name));
  // With files in place of pipes, this process takes no CPU from the one that it measures.
  const files = [openSync(out, "w"), openSync(errors, "w")];
  try {
    const timed = GNU_TIME ? [GNU_TIME, "--quiet", "--format=%M", `--output=${memory}`, ...command] : command;
    const { status, seconds } = await waitFor(timed, cwd, files, timeout);
    if (status !== exitCode)
      throw new RunFailure(`exit ${status}: ${readFileSync(errors, "utf8").trim().split("\n")[0]}`);
    const megabytes = GNU_TIME && Number(readFileSync(memory, "utf8")) / 1024;
    return { seconds, megabytes, stdout: readFileSync(out) };
  } finally {
    for (const file of files) closeSync(file);
    rmSync(folder, { recursive: true });
  }
}

function waitFor([executable, ...args], cwd, files, timeout) {
  return new Promise((resolve, reject) => {
    const start = performance.now();
    // In a group of its own, so that a timeout ends its children too.
    const child = spawn(executable, args, { cwd, env: ENVIRONMENT, stdio: ["ignore", ...files], detached: true });
    let failure;
    const stop = (reason) => {
      failure = reason;
      process.kill(-child.pid, "SIGKILL");
    };
    const timer = setTimeout(() => stop(new RunFailure(`timed out after ${timeout} s`)), timeout * 1000);
    const interrupt = () => stop(new Error("interrupted"));
    process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
    child.on("error", (error) => {
      failure = new RunFailure(error.message);
    });
    child.on("close", (code, signal) => {
      clearTimeout(timer);
      process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
      if (failure) reject(failure);
      else resolve({ status: code ?? signal, seconds: (performance.now() - start) / 1000 });
    });
  });
}
