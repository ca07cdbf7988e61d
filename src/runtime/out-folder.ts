import { join, resolve } from "node:path";
import { refuseProgramFile } from "../connectors/used-files.js";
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

/** Facts are written as `.vada` files, and a program is often named after its output. That shows before the run. */
export function refuseToOverwriteProgram(
  { environment }: Compiled,
  outputs: readonly string[],
  options: OutFolder,
): void {
  for (const label of options.outFolder === undefined ? [] : outputs.map((name) => outFileOf(name, options))) {
    refuseProgramFile({ path: resolve(environment.workingDirectory, label), label, writer: "--out" }, environment);
  }
}
