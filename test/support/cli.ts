import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { type Files, folderWith } from "./folder.js";

export const ROOT = resolve(import.meta.dirname, "../..");
/** It runs what the last `npm run build` made. */
export const EXECUTABLE = join(ROOT, "bin/vadalog.js");

export interface CliOptions {
  /** Files for a fresh working directory. */
  files?: Files;
  /** A working directory that exists already. */
  folder?: string;
  /** Without it, stdin is empty. With null it stays open. */
  stdin?: string | null;
  env?: Record<string, string | undefined>;
}

export interface CliResult {
  exitCode: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
  folder: string;
}

export interface Started {
  child: ChildProcessWithoutNullStreams;
  folder: string;
  ended: Promise<CliResult>;
  /** Resolves when stdout or stderr has shown the pattern. */
  shows(pattern: RegExp): Promise<void>;
}

/** Runs the built command line to its end. */
export function vadalog(args: string[], options?: CliOptions): Promise<CliResult> {
  return start(process.execPath, [EXECUTABLE, ...args], options).ended;
}

/** Runs a bash command, with pipefail, in which `vadalog` is the built command line. */
export function shell(command: string, options?: CliOptions): Promise<CliResult> {
  return start("bash", ["-o", "pipefail", "-c", command], options).ended;
}

/** Starts a process that has `vadalog` on its PATH. It is killed if it outlives the test. */
export function start(command: string, args: string[], options: CliOptions = {}): Started {
  const folder = options.folder ?? folderWith(options.files);
  const path = [linkFolder(), dirname(process.execPath), process.env.PATH].join(delimiter);
  const child = spawn(command, args, { cwd: folder, env: { ...process.env, PATH: path, ...options.env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.on("error", () => {});
  if (options.stdin !== null) child.stdin.end(options.stdin);

  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      text[name] += chunk;
      child.emit("text");
    });
  }
  const ended = new Promise<CliResult>((done, fail) => {
    child.on("error", fail).on("close", (exitCode, signal) => done({ exitCode, signal, ...text, folder }));
  });
  const shows = (pattern: RegExp) =>
    new Promise<void>((done, fail) => {
      const look = () => pattern.test(text.stdout + text.stderr) && done();
      child.on("text", look);
      look();
      ended.then(() => fail(new Error(`the process ended without ${pattern}:\n${text.stdout}${text.stderr}`)), fail);
    });
  return { child, folder, ended, shows };
}

function linkFolder(): string {
  const folder = join(ROOT, ".cache/bin");
  mkdirSync(folder, { recursive: true });
  try {
    symlinkSync("../../bin/vadalog.js", join(folder, "vadalog"));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== "EEXIST") throw cause;
  }
  return folder;
}
