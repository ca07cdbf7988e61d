import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { JobFailure, type ResultRow } from "../cluster.js";
import { missingPython } from "./faults.js";

interface Answer {
  readonly result?: unknown;
  readonly rows?: readonly ResultRow[];
  readonly error?: string;
  /** The class of the error in Python. */
  readonly kind?: string;
}

const IS_WINDOWS = process.platform === "win32";
const LOG_LENGTH = 16_384;
/** How long the JVM gets to end its executors and remove its files. */
const SHUTDOWN_MS = 6000;
/** When the JVM dies, Python sees only a broken connection. */
const LOST_JVM = /^(?:Py4JNetworkError|Py4JError|ConnectionRefusedError)$/;

/** The relay and all that it starts. It takes one request at a time. */
export class RelayProcess {
  /** The end of what the processes wrote to stderr. */
  log: string = "";
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  /** The JVM shares the relay's stderr, so that closes when both have ended. */
  private readonly ended: Promise<unknown>;
  private spawnFailure: Error | undefined;
  private closing: Promise<void> | undefined;

  constructor(workingDirectory: string, scratch: string, defaultVariables: NodeJS.ProcessEnv) {
    const { PYSPARK_DRIVER_PYTHON, PYSPARK_PYTHON } = process.env;
    const python = PYSPARK_DRIVER_PYTHON || PYSPARK_PYTHON || (IS_WINDOWS ? "python" : "python3");
    // In a group of its own, so that Ctrl-C reaches only this process, which then ends them all in good order.
    this.child = spawn(python, [fileURLToPath(new URL("./relay.py", import.meta.url))], {
      cwd: workingDirectory,
      // PySpark leaves a temporary folder behind if it is stopped while the JVM starts.
      env: { ...defaultVariables, ...process.env, TMPDIR: scratch },
      detached: !IS_WINDOWS,
    });
    this.child.on("error", () => {
      this.spawnFailure = missingPython(python);
    });
    // A relay that has gone shows in the missing answer.
    this.child.stdin.on("error", () => {});
    this.child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.log = (this.log + text).slice(-LOG_LENGTH);
    });
    this.ended = new Promise((resolve) => this.child.once("close", resolve));
    this.lines = createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
  }

  async request<Result>(message: readonly unknown[], onRow?: (row: ResultRow) => void): Promise<Result> {
    this.child.stdin.write(`${JSON.stringify(message)}\n`);
    for (;;) {
      const line = await this.lines.next();
      const { result, rows, error, kind = "" }: Answer = line.done || this.closing ? {} : JSON.parse(line.value);
      if (line.done || this.closing || LOST_JVM.test(kind)) {
        await this.close();
        throw this.spawnFailure ?? new JobFailure(`Spark ended unexpectedly\n${this.log}`);
      }
      if (error !== undefined) throw new JobFailure(error, /Analysis|Parse/.test(kind));
      if (!rows) return result as Result;
      for (const row of rows) onRow?.(row);
    }
  }

  close(): Promise<void> {
    this.closing ??= this.end();
    return this.closing;
  }

  private async end(): Promise<void> {
    this.child.stdin.end();
    this.child.stdout.resume();
    this.signal("SIGTERM");
    await Promise.race([this.ended, sleep(SHUTDOWN_MS, undefined, { ref: false })]);
    this.signal("SIGKILL");
    await this.ended;
  }

  private signal(name: NodeJS.Signals): void {
    const { pid } = this.child;
    try {
      if (pid !== undefined && !IS_WINDOWS) process.kill(-pid, name);
    } catch {
      // The group has no process left.
    }
  }
}
