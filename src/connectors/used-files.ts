// Keeps a run from replacing its own program, and from replacing a file that it has read without a copy.
import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Diagnostic, ExitCode, failure, warning } from "../core/diagnostic.js";
import { orUndefined } from "../core/or-undefined.js";
import type { Span } from "../core/source.js";
import { displayPath, realPath } from "../system/paths.js";
import type { Environment } from "./connector.js";

export const BACKUP_ENDING: string = ".bak";

export interface WrittenFile {
  /** Absolute. */
  readonly path: string;
  /** The name that messages show. */
  readonly label: string;
  /** What writes it: a predicate, or an option. */
  readonly writer: string;
  readonly span?: Span;
}

/** Throws for a file of the program. */
export function refuseProgramFile({ path, label, writer, span }: WrittenFile, environment: Environment): void {
  if (!isAmong(path, environment.programFiles, environment)) return;
  const message = `${writer} would replace ${label}, a file of this program`;
  const hint = span ? "name another file" : "name another folder, or another --format";
  throw failure(ExitCode.program, "overwrites-program", message, { span, hint });
}

/** Finds which of the files that are about to be replaced the run has read, and says where each is kept. */
export function backupsOf(
  replaced: readonly WrittenFile[],
  written: readonly WrittenFile[],
  environment: Environment,
): { readonly file: WrittenFile; readonly backup: string; readonly notice: Diagnostic }[] {
  const { filesRead = [], programFiles = [] } = environment;
  const existing = replaced.filter(({ path }) => existsSync(path));
  const read = identitiesOf(existing.length > 0 ? filesRead : [], environment);
  return existing.flatMap((file) => {
    if (!read.delete(identityOf(file.path))) return [];
    const { writer, label, span } = file;
    const backup = realPath(file.path) + BACKUP_ENDING;
    const shown = displayPath(backup, { workingDirectory: realPath(resolve(environment.workingDirectory)) });
    const hint = span ? "write to another file, or add saveMode=overwrite to keep no copy" : "name another folder";
    const replaces = `${writer} replaces ${label}, which this run has read`;
    if (isAmong(backup, [...filesRead, ...programFiles, ...written.map(({ path }) => path)], environment)) {
      const message = `${replaces}, and it cannot be kept as ${shown}, which the run uses too`;
      throw failure(ExitCode.program, "overwrites-source", message, { span, hint });
    }
    const notice = warning("replaces-source", `${replaces}; the former file is kept as ${shown}`, { span, hint });
    return [{ file, backup, notice }];
  });
}

function isAmong(path: string, others: Iterable<string> = [], environment: Environment): boolean {
  return identitiesOf(others, environment).has(identityOf(path));
}

function identitiesOf(paths: Iterable<string>, { workingDirectory }: Environment): Set<string> {
  return new Set(Array.from(paths, (path) => identityOf(resolve(workingDirectory, path))));
}

/** The same for every name of a file, whether a symbolic link, a hard link or another letter case. */
function identityOf(path: string): string {
  const stats = orUndefined(() => statSync(path, { bigint: true }));
  return stats?.ino ? `${stats.dev}:${stats.ino}` : realPath(path);
}
