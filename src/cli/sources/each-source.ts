import { statSync } from "node:fs";
import { ExitCode, VadalogError } from "../../core/diagnostic.js";
import type { SourceFile } from "../../core/source.js";
import { readNamedFile, readNamedStream } from "../../runtime/read-text.js";
import { readStdin } from "../../runtime/stdio.js";
import { filesIn } from "../folders.js";
import { usageError } from "../options.js";

/**
 * Hands each program that the paths name to `use`, and says whether it came from stdin. One that fails does not keep
 * the others from their turn: all the failures are thrown together at the end.
 */
export async function forEachSource(
  paths: readonly string[],
  use: (file: SourceFile, isStdin: boolean) => Promise<void>,
): Promise<void> {
  const programs = new Set(paths.flatMap((path) => (isFolder(path) ? programsBelow(path) : [path])));
  if (programs.size === 0) throw usageError(`there are no .vada files in ${paths.join(", ")}`);
  const failures: VadalogError[] = [];
  for (const path of programs) {
    try {
      const isStdin = path === "-";
      await use(isStdin ? await readNamedStream("<stdin>", readStdin()) : readNamedFile(path, "."), isStdin);
    } catch (cause) {
      if (!(cause instanceof VadalogError) || cause.exitCode === ExitCode.interrupted) throw cause;
      failures.push(cause);
    }
  }
  const diagnostics = failures.flatMap((failure) => failure.diagnostics);
  if (failures.length > 0) throw new VadalogError(failures[0].exitCode, diagnostics);
}

function isFolder(path: string): boolean {
  try {
    return path !== "-" && statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function programsBelow(folder: string): string[] {
  return filesIn(folder).filter((path) => path.endsWith(".vada"));
}
