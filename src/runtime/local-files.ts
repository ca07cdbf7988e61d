// The files on this machine that a run would use, found without reading any data.
import { dirname, resolve } from "node:path";
import type { Endpoint } from "../analysis/declarations.js";
import { writtenName } from "../connectors/files/check.js";
import { sourceFiles } from "../connectors/files/locate.js";
import type { Environment } from "../connectors/index.js";
import { resolveEndpoint } from "../connectors/registry.js";
import { factFileOf } from "../connectors/sources.js";
import { hasErrors, VadalogError } from "../core/diagnostic.js";
import { searchFolders } from "../system/paths.js";
import { diagnose } from "./compile.js";
import type { Host } from "./host.js";
import { type ProgramArguments, withProgram } from "./program-arguments.js";
import type { RunRequest } from "./request.js";

export type LocalFilesRequest = ProgramArguments & Pick<RunRequest, "inputs" | "factsDir" | "expectFile">;

/** The paths are absolute. */
export interface LocalFiles {
  /** Also those that are missing, and the folders in which further ones would be found. */
  readonly read: readonly string[];
  readonly written: readonly string[];
}

export async function localFiles(request: LocalFilesRequest, host: Host): Promise<LocalFiles> {
  const { workingDirectory, files, parameterFile, expectFile, factsDir, includeFolders = [] } = request;
  const { configFile = "vadalog.properties", inputs = new Map<string, string[]>() } = request;
  const read = [...files, parameterFile, configFile, expectFile, factsDir];
  const written: string[] = [];
  try {
    const { program, environment, diagnostics } = await diagnose(await withProgram(request, host));
    read.push(...(environment.programFiles ?? []));
    // A module that is missing may turn up in any of these.
    if (hasErrors(diagnostics))
      read.push(...includeFolders, ...diagnostics.flatMap(({ span }) => searchFolders(span, request)));
    for (const inner of [...inputs.values()].flat())
      read.push(...pathsOf({ kind: "csv", options: new Map(), outer: "", inner }, environment));
    for (const { name, sources, targets } of program.predicates.values()) {
      read.push(factFileOf(name, request), ...sources.flatMap((source) => pathsOf(source, environment)));
      written.push(...targets.flatMap((target) => pathsOf(target, environment).slice(0, 1)));
    }
  } catch (cause) {
    // The run itself will report it.
    if (!(cause instanceof VadalogError)) throw cause;
  }
  const absolute = (paths: readonly (string | undefined)[]): string[] =>
    paths.flatMap((path) => (path === undefined ? [] : resolve(workingDirectory, path)));
  return { read: [...new Set(absolute(read))], written: absolute(written) };
}

/** The path as written, and then what it stands for. */
function pathsOf(endpoint: Endpoint, environment: Environment): string[] {
  const { kind, location } = resolveEndpoint(endpoint, environment.configuration) ?? {};
  if (!kind || !location || (kind.family !== "file" && !kind.databaseFile)) return [];
  const name = kind.family === "file" ? writtenName(location) : location.outer;
  const candidates = searchFolders(location.span, environment).map((folder) => resolve(folder, name));
  // SQLite may keep its latest changes in a file of their own.
  if (kind.family !== "file") return candidates.flatMap((path) => [path, `${path}-wal`]);
  const folders = /[*?[]/.test(name) ? candidates.map((path) => dirname(path.replace(/[*?[].*/s, "_"))) : [];
  try {
    const found = sourceFiles(location, kind.extensions ?? [], { ...environment, warn() {} });
    return [...candidates, ...folders, ...found.map(({ path }) => path)];
  } catch (cause) {
    if (cause instanceof VadalogError) return [...candidates, ...folders];
    throw cause;
  }
}
