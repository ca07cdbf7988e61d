import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { readProgramFile } from "../system/disk-files.js";
import { filesBelow } from "../system/folders.js";
import { Source } from "./source.js";

/** An editor may be opened on a home folder. The search for programs ends after this many files of any kind. */
const MAX_FILES_SEARCHED = 20_000;

/** The files that the editor has open, and those on disk around them. */
export class Workspace {
  folders: readonly string[] = [];
  private readonly buffers: Map<string, Source> = new Map();
  private readonly saved: Map<string, { readonly stamp: string; readonly source: Source }> = new Map();
  private listing: readonly string[] | undefined;

  constructor(private readonly includeFolders: readonly string[]) {}

  edit(uri: string, text: string): void {
    const path = pathOf(uri);
    if (!this.buffers.has(path)) this.searchAgain();
    this.buffers.set(path, new Source(uri, path, text));
  }

  close(uri: string): void {
    this.buffers.delete(pathOf(uri));
  }

  /** Call it when files may have come or gone. */
  searchAgain(): void {
    this.listing = undefined;
  }

  openSources(): Source[] {
    return [...this.buffers.values()];
  }

  /** The editor's text if the file is open, and else the one on disk. Undefined if it cannot be read. */
  source(path: string): Source | undefined {
    return this.buffers.get(path) ?? this.savedSource(path);
  }

  /** A program is read as if it ran in its own folder, with the workspace's folders as `-I`. */
  surroundingsOf(path: string): { readonly workingDirectory: string; readonly includeFolders: readonly string[] } {
    return { workingDirectory: dirname(path), includeFolders: [...this.folders, ...this.includeFolders] };
  }

  /** Every file that may be a program. Without a workspace folder, those near the open files. */
  programFiles(): readonly string[] {
    const open = [...this.buffers.keys()];
    const folders = this.folders.length > 0 ? this.folders : open.map((path) => dirname(path));
    this.listing ??= [...new Set([...folders, ...this.includeFolders])].flatMap(programsBelow);
    return [...new Set([...open, ...this.listing])];
  }

  private savedSource(path: string): Source | undefined {
    try {
      const stats = statSync(path);
      if (!stats.isFile()) return undefined;
      const stamp = `${stats.mtimeMs} ${stats.size}`;
      if (this.saved.get(path)?.stamp !== stamp) {
        const source = new Source(pathToFileURL(path).href, path, readProgramFile(path, path).text);
        this.saved.set(path, { stamp, source });
      }
      return this.saved.get(path)?.source;
    } catch {
      return undefined;
    }
  }
}

/** A text that is no file, such as a new and unsaved one, gets a name in the working directory. */
export function pathOf(uri: string): string {
  try {
    return resolve(fileURLToPath(uri));
  } catch {
    return join(process.cwd(), encodeURIComponent(uri));
  }
}

function programsBelow(folder: string): string[] {
  const programs: string[] = [];
  let searched = 0;
  for (const path of filesBelow(folder, () => {})) {
    if (++searched > MAX_FILES_SEARCHED) break;
    if (/\.(vada|md)$/.test(path)) programs.push(path);
  }
  return programs;
}
