import { resolve } from "node:path";
import { resolveProgram } from "../modules/resolve.js";
import { DiskFiles } from "../system/disk-files.js";
import type { Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** A file, followed by all that it includes. */
export type Program = readonly Source[];

/** Which files of a workspace belong together. It holds for one moment, so each request makes its own. */
export class Programs {
  private constructor(private readonly all: readonly Program[]) {}

  static async of(workspace: Workspace): Promise<Programs> {
    const sources = workspace.programFiles().flatMap((path) => workspace.source(path) ?? []);
    const skeletons = new Map<string, string>();
    for (const source of sources) skeletons.set(source.path, await source.skeleton());
    const all: Program[] = [];
    for (const source of sources) {
      const includes = skeletons.get(source.path)?.includes("@include");
      all.push(includes ? await withIncludes(source, workspace, skeletons) : [source]);
    }
    return new Programs(all);
  }

  /** The programs that a file is part of, the one that it starts included. */
  containing(source: Source): Program[] {
    return [[source], ...this.all.filter((program) => program.some(({ path }) => path === source.path))];
  }

  /** The files that share a program with this one, which comes first. */
  around(source: Source): Source[] {
    const paths = new Set<string>();
    return this.containing(source)
      .flat()
      .filter(({ path }) => !paths.has(path) && paths.add(path));
  }
}

async function withIncludes(entry: Source, workspace: Workspace, skeletons: Map<string, string>): Promise<Program> {
  const surroundings = workspace.surroundingsOf(entry.path);
  const readText = (path: string): string | undefined => skeletons.get(path);
  const { program } = await resolveProgram([{ path: entry.path }], new DiskFiles({ ...surroundings, readText }));
  return program.files.flatMap(({ path }) => workspace.source(resolve(surroundings.workingDirectory, path)) ?? []);
}
