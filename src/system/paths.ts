import { existsSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";

export interface PathRules {
  readonly workingDirectory: string;
  /** The sandbox: no file outside this folder may be used, not even through a symbolic link. */
  readonly confineTo?: string;
}

const MAX_LINKS = 40;

/** Where a relative path may start: the working directory, then the folder of the program file that names it. */
export function searchFolders(namedAt: Span | undefined, rules: PathRules): string[] {
  const folders = [resolve(rules.workingDirectory)];
  if (namedAt) folders.push(dirname(resolve(rules.workingDirectory, namedAt.file.path)));
  return [...new Set(folders)];
}

/** The absolute path of a file or folder to be read, or undefined if there is none. Throws if the sandbox forbids it. */
export function findPath(name: string, namedAt: Span | undefined, rules: PathRules): string | undefined {
  const candidates = searchFolders(namedAt, rules).map((folder) => resolve(folder, name));
  const allowed = candidates.filter((path) => isAllowed(path, rules));
  const found = allowed.find((path) => existsSync(path));
  if (found === undefined && allowed.length < candidates.length) throw outsideSandbox(name, namedAt);
  return found;
}

/** The absolute path of `name` from the working directory, whether or not it exists. Throws if the sandbox forbids it. */
export function confinedPath(name: string, namedAt: Span | undefined, rules: PathRules): string {
  const path = resolve(rules.workingDirectory, name);
  if (!isAllowed(path, rules)) throw outsideSandbox(name, namedAt);
  return path;
}

export function isAllowed(path: string, rules: PathRules): boolean {
  return rules.confineTo === undefined || isInside(realPath(path), realPath(resolve(rules.confineTo)));
}

export function outsideSandbox(name: string, span: Span | undefined): VadalogError {
  return failure(ExitCode.program, "outside-sandbox", `"${name}" is outside the sandbox`, {
    span,
    hint: "a sandboxed program may use only files inside its working directory",
  });
}

/** The file of connections holds passwords, so the sandbox hides it although it is inside the working directory. */
export function isConfiguration(path: string): boolean {
  return [path, realPath(path)].some((alias) => basename(alias).toLowerCase() === "vadalog.properties");
}

/** Throws if the sandbox forbids reading the file at this absolute path. */
export function requireReadable(path: string, name: string, span: Span | undefined, rules: PathRules): void {
  if (!isAllowed(path, rules)) throw outsideSandbox(name, span);
  if (rules.confineTo !== undefined && isConfiguration(path)) {
    throw failure(ExitCode.program, "sandbox", "a sandboxed program may not read the configuration", { span });
  }
}

/** The name that messages show: relative inside the working directory, and absolute elsewhere. */
export function displayPath(path: string, rules: PathRules): string {
  const base = resolve(rules.workingDirectory);
  return isInside(path, base) ? relative(base, path) || "." : path;
}

/** An absolute path with its symbolic links followed, also where its last parts do not exist. */
export function realPath(path: string): string {
  const missing: string[] = [];
  let rest = path;
  for (let links = 0; rest !== dirname(rest); ) {
    const real = attempt(() => realpathSync.native(rest));
    if (real !== undefined) return join(real, missing.reverse().join(sep));
    const target = links < MAX_LINKS ? attempt(() => readlinkSync(rest)) : undefined;
    if (target === undefined) missing.push(basename(rest));
    else links++;
    rest = target === undefined ? dirname(rest) : resolve(realPath(dirname(rest)), target);
  }
  return join(rest, missing.reverse().join(sep));
}

function attempt(lookUp: () => string): string | undefined {
  try {
    return lookUp();
  } catch {
    return undefined;
  }
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
