import { readdirSync, statSync } from "node:fs";
import { join, normalize } from "node:path";
import { fileFailure } from "../../connectors/file-errors.js";
import { type Diagnostic, ExitCode, VadalogError } from "../../core/diagnostic.js";
import type { SourceFile } from "../../core/source.js";
import { compareStrings } from "../../core/value.js";
import { readNamedFile, readNamedStream } from "../../runtime/read-text.js";
import { readStdin } from "../../runtime/stdio.js";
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
      if (!(cause instanceof VadalogError)) throw cause;
      failures.push(cause);
    }
  }
  const diagnostics = failures.flatMap((failure) => failure.diagnostics);
  if (failures.length > 0) throw new VadalogError(failures[0].exitCode, diagnostics);
}

export function requireCorrectSyntax(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) throw new VadalogError(ExitCode.program, diagnostics);
}

function isFolder(path: string): boolean {
  try {
    return path !== "-" && statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Links to folders are not followed, so a loop of them is harmless. */
function programsBelow(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
      .sort((a, b) => compareStrings(a.name, b.name))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) return programsBelow(path);
        return entry.name.endsWith(".vada") ? [path] : [];
      });
  } catch (cause) {
    throw fileFailure(cause, "read", normalize(folder));
  }
}
