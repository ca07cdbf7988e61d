import { type Diagnostic, VadalogError } from "../../src/core/diagnostic.js";
import { formatDiagnostics, PLAIN } from "../../src/output/diagnostics.js";
import type { Host } from "../../src/runtime/host.js";
import type { RunRequest } from "../../src/runtime/request.js";
import { runProgram } from "../../src/runtime/run.js";
import { type Files, folderWith } from "./folder.js";

export interface RunOptions extends Partial<RunRequest> {
  /** Files for the working directory, which is then a fresh folder. */
  files?: Files;
  stdin?: string;
  startCluster?: Host["startCluster"];
  startHelper?: Host["startHelper"];
}

export interface RunResult {
  exitCode: number;
  stdout: string;
  /** The diagnostics as the command line prints them. */
  stderr: string;
  diagnostics: Diagnostic[];
  folder: string;
}

/** Runs program text, named main.vada, on this thread. A failure is a result with its exit code. */
export async function run(
  text: string,
  { files, stdin = "", startCluster, startHelper, ...options }: RunOptions = {},
): Promise<RunResult> {
  const folder = options.workingDirectory ?? (files ? folderWith(files) : import.meta.dirname);
  const chunks: Buffer[] = [];
  let diagnostics: Diagnostic[] = [];
  let exitCode = 0;
  try {
    await runProgram(
      { entries: [{ path: "main.vada", text }], ...options, workingDirectory: folder },
      {
        stdout: (chunk) => void chunks.push(Buffer.from(chunk)),
        startCluster,
        startHelper,
        warn: (diagnostic) => diagnostics.push(diagnostic),
        stdin: (async function* () {
          yield Buffer.from(stdin);
        })(),
      },
    );
  } catch (cause) {
    if (!(cause instanceof VadalogError)) throw cause;
    exitCode = cause.exitCode;
    diagnostics = diagnostics.concat(cause.diagnostics);
  }
  const stderr = formatDiagnostics(diagnostics, PLAIN);
  return { exitCode, stdout: Buffer.concat(chunks).toString(), stderr, diagnostics, folder };
}

/** The lines that a program prints. It throws the program's messages if the run fails. */
export async function printed(text: string, options?: RunOptions): Promise<string[]> {
  const { exitCode, stdout, stderr } = await run(text, options);
  if (exitCode !== 0) throw new Error(`exit ${exitCode}\n${stderr}`);
  return stdout.split("\n").slice(0, -1);
}
