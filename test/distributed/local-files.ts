import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { type FileStore, JobFailure } from "../../src/distributed/cluster.js";

/** The path of a `file:` URI, or the pattern in it. */
export function pathOf(uri: string): string {
  if (!uri.startsWith("file:")) throw new JobFailure(`No FileSystem for scheme "${uri.split(":")[0]}"`);
  return uri.replace(/^file:(?:\/\/)?/, "");
}

export const withoutEscapes = (pattern: string) => pattern.replace(/\\(.)/g, "$1");

function matching(folder: string, segment: string): string[] {
  const atoms = segment.match(/\\.|./gs) ?? [];
  if (!atoms.includes("*")) return [`${folder}/${withoutEscapes(segment)}`].filter(existsSync);
  const source = atoms.map((atom) => (atom === "*" ? ".*" : withoutEscapes(atom).replace(/\W/, "\\$&"))).join("");
  const names = statSync(folder).isDirectory() ? readdirSync(folder) : [];
  return names.filter((name) => new RegExp(`^${source}$`).test(name)).map((name) => `${folder}/${name}`);
}

/** What Hadoop does for `file:` URIs, with `*` as the only wildcard. */
export const LOCAL_FILES: FileStore = {
  find: async (pattern) =>
    pathOf(pattern)
      .split("/")
      .filter(Boolean)
      .reduce((paths, segment) => paths.flatMap((folder) => matching(folder, segment)), [""])
      .map((path) => ({ path: `file:${path}`, isFolder: statSync(path).isDirectory(), size: statSync(path).size })),
  read: async (path, offset, length) => readFileSync(pathOf(path)).subarray(offset, offset + length),
  makeTemporary: async (path) => void mkdirSync(pathOf(path), { recursive: true }),
  move: async (source, target) => {
    mkdirSync(dirname(pathOf(target)), { recursive: true });
    renameSync(pathOf(source), pathOf(target));
  },
  remove: async (path) => rmSync(pathOf(path), { recursive: true, force: true }),
};
