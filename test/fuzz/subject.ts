import { type ChildProcess, fork } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "../support/cli.js";
import type { Command, Input, Verdict } from "./trial.js";

/** Far more than any input needs, even on a busy machine. */
const PATIENCE_MS = 20_000;
const HEAP_MB = 1024;

/** A warm process that tries inputs. One that hangs or dies is replaced. */
export class Subject {
  private child: ChildProcess | undefined;

  private constructor(private readonly folder: string) {}

  /** Bundles the sources into the folder, so that they may be edited during a long run. */
  static async builtIn(folder: string): Promise<Subject> {
    const entryPoints = [join(import.meta.dirname, "subject-main.ts")];
    const output = { outdir: folder, outExtension: { ".js": ".mjs" }, format: "esm", splitting: true } as const;
    await build({
      entryPoints,
      ...output,
      bundle: true,
      platform: "node",
      packages: "external",
      loader: { ".ohm": "text" },
    });
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
    return new Subject(folder);
  }

  try(input: Input): Promise<Verdict> {
    // An empty environment holds no setting of a connection.
    this.child ??= fork(join(this.folder, "subject-main.mjs"), [join(this.folder, "input")], {
      env: {},
      execArgv: [`--max-old-space-size=${HEAP_MB}`],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const child = this.child;
    return new Promise((resolve) => {
      let command = "the start";
      const settle = (verdict: Verdict) => {
        clearTimeout(timer);
        child.off("message", onMessage).off("exit", onExit);
        resolve(verdict);
      };
      const giveUp = (fault: string) => {
        this.close();
        settle({ fault });
      };
      const onMessage = (message: Command | Verdict) => {
        if (typeof message === "string") command = message;
        else settle(message);
      };
      const onExit = (code: number | null, signal: string | null) => giveUp(`${command} dies with ${signal ?? code}`);
      const timer = setTimeout(() => giveUp(`${command} hangs`), PATIENCE_MS);
      child.on("message", onMessage).on("exit", onExit).send(input);
    });
  }

  close(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }
}
