import { join, resolve } from "node:path";
import { ExitCode, failure } from "../core/diagnostic.js";
import { realPath } from "../modules/paths.js";
import { FILE_ENDINGS, type FormatName } from "../output/format-names.js";
import type { Compiled } from "./compile.js";

export interface OutFolder {
  /** A folder that gets one file for each predicate, in place of stdout. */
  readonly outFolder?: string;
  readonly format?: FormatName;
}

export function outFileOf(predicate: string, { outFolder = "", format = "facts" }: OutFolder): string {
  return join(outFolder, encodeURIComponent(predicate) + FILE_ENDINGS[format]);
}

/** Facts are written as `.vada` files, and a program is often named after its output. */
export function refuseToOverwriteProgram(compiled: Compiled, outputs: readonly string[], options: OutFolder): void {
  if (options.outFolder === undefined) return;
  const real = (path: string): string => realPath(resolve(compiled.environment.workingDirectory, path));
  const programFiles = new Set(compiled.fileNames.map(real));
  const clash = outputs.map((name) => outFileOf(name, options)).find((path) => programFiles.has(real(path)));
  if (clash === undefined) return;
  throw failure(ExitCode.program, "overwrites-program", `--out would replace ${clash}, a file of this program`, {
    hint: "name another folder, or another --format",
  });
}
