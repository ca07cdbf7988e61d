import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import { nearestName } from "../core/nearest.js";
import type { SourceFile, Span } from "../core/source.js";
import type { ProgramFiles } from "../modules/resolve.js";
import { parseProgram } from "../syntax/parse.js";
import { literalValue } from "../syntax/scalars.js";
import { decodeText } from "./encoding.js";
import {
  displayPath,
  isAllowed,
  outsideSandbox,
  type PathRules,
  realPath,
  requireReadable,
  searchFolders,
} from "./paths.js";

export interface FileOptions extends PathRules {
  /** Further folders in which to look for modules. */
  readonly includeFolders?: readonly string[];
  /** The text to use in place of the file at an absolute path, such as an editor's unsaved buffer. */
  readonly readText?: (path: string) => string | undefined;
}

const READ_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** Reads and decodes the program file at an absolute path. `name` is what messages call it. */
export function readProgramFile(path: string, name: string, namedAt?: Span): SourceFile {
  try {
    return { path: name, text: decodeText(readFileSync(path), undefined, name) };
  } catch (problem) {
    if (problem instanceof VadalogError) throw new VadalogError(ExitCode.program, problem.diagnostics);
    const { code = "", message } = problem as NodeJS.ErrnoException;
    const reason = READ_PROBLEMS[code] ?? message;
    throw failure(ExitCode.program, "unreadable-program", `cannot read ${name}: ${reason}`, { span: namedAt });
  }
}

/** Finds and reads the files of one program. */
export class DiskFiles implements ProgramFiles {
  private readonly declaredByFolder: Map<string, Map<string, string[]>> = new Map();

  constructor(private readonly options: FileOptions) {}

  /** The environment variables that a program may use. The sandbox has none. */
  get variables(): Readonly<Record<string, string | undefined>> {
    return this.options.confineTo === undefined ? process.env : {};
  }

  pathOf(name: string): string {
    return resolve(this.options.workingDirectory, name);
  }

  nameOf(path: string): string {
    return displayPath(path, this.options);
  }

  identityOf(path: string): string {
    return realPath(path);
  }

  read(path: string, name: string, namedAt?: Span): SourceFile {
    requireReadable(path, name, namedAt, this.options);
    const text = this.options.readText?.(path);
    return text === undefined ? readProgramFile(path, name, namedAt) : { path: name, text };
  }

  async findModule(name: string, namedAt: Span): Promise<string> {
    const { workingDirectory, includeFolders = [] } = this.options;
    const extra = includeFolders.map((folder) => resolve(workingDirectory, folder));
    const folders = [...new Set([...searchFolders(namedAt, this.options), ...extra])];
    const candidates = folders.flatMap((folder) => [resolve(folder, name), resolve(folder, `${name}.vada`)]);
    const allowed = candidates.filter((path) => isAllowed(path, this.options));
    const found = allowed.find((path) => isFile(path) || this.options.readText?.(path) !== undefined);
    if (found) return found;
    for (const folder of folders) {
      const paths = (await this.declaredIn(folder)).get(name);
      if (paths) return this.onlyOne(name, paths, namedAt);
    }
    if (allowed.length < candidates.length) throw outsideSandbox(name, namedAt);
    throw this.missingModule(name, folders, namedAt);
  }

  private onlyOne(name: string, paths: readonly string[], span: Span): string {
    if (new Set(paths.map(realPath)).size === 1) return paths[0];
    const names = paths.map((path) => displayPath(path, this.options)).join(" and ");
    throw failure(ExitCode.program, "ambiguous-module", `the module "${name}" is declared by ${names}`, {
      span,
      hint: "include the one you mean by its file name",
    });
  }

  private missingModule(name: string, folders: readonly string[], span: Span): VadalogError {
    const known = folders.flatMap((folder) => [
      ...this.programsIn(folder).flatMap((file) => [file, file.replace(/\.vada$/, "")]),
      ...(this.declaredByFolder.get(folder)?.keys() ?? []),
    ]);
    const nearest = nearestName(name, known);
    return failure(ExitCode.program, "missing-module", `there is no file or module named "${name}"`, {
      span,
      notes: [`looked in: ${folders.map((folder) => displayPath(folder, this.options)).join(", ")}`],
      hint: nearest ? `did you mean "${nearest}"?` : "add its folder with -I",
    });
  }

  /** The files of a folder, by the names that their `@module` annotations declare. */
  private async declaredIn(folder: string): Promise<Map<string, string[]>> {
    const known = this.declaredByFolder.get(folder);
    if (known) return known;
    const declared = new Map<string, string[]>();
    for (const path of this.programsIn(folder).map((file) => join(folder, file))) {
      for (const name of await this.moduleNames(path)) declared.set(name, [...(declared.get(name) ?? []), path]);
    }
    this.declaredByFolder.set(folder, declared);
    return declared;
  }

  private async moduleNames(path: string): Promise<string[]> {
    let file: SourceFile;
    try {
      file = this.read(path, path);
    } catch {
      // Nothing has asked for this file, so its faults are not this program's.
      return [];
    }
    if (!file.text.includes("@module")) return [];
    return (await parseProgram(file)).statements
      .flatMap((statement) => (statement.kind === "annotation" && statement.name === "module" ? statement.args : []))
      .map(literalValue)
      .filter((name) => typeof name === "string");
  }

  private programsIn(folder: string): string[] {
    try {
      const names = isAllowed(folder, this.options) ? readdirSync(folder) : [];
      return names.filter((name) => /\.(vada|md)$/.test(name) && isFile(join(folder, name))).sort();
    } catch {
      return [];
    }
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
