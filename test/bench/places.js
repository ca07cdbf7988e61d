import { accessSync, constants, mkdirSync, readdirSync, statSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const BENCH = fileURLToPath(new URL(".", import.meta.url));
export const ROOT = resolve(BENCH, "../..");

/** A folder under .cache/bench, made if it is missing. */
export function cacheFolder(...names) {
  const folder = join(ROOT, ".cache", "bench", ...names);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** The executable that the variable names, or else the one of this name on the PATH. */
export function findExecutable(name, variable) {
  const wanted = (variable && process.env[variable]) || name;
  const folders = basename(wanted) === wanted ? (process.env.PATH ?? "").split(delimiter) : ["."];
  return folders.map((folder) => resolve(folder, wanted)).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The modules in a folder of the benchmark, so that a new workload or target is one new file. */
export function modulesIn(folder) {
  return readdirSync(join(BENCH, folder))
    .filter((file) => file.endsWith(".js"))
    .sort()
    .map((file) => {
      const path = join(BENCH, folder, file);
      return { name: basename(file, ".js"), path, load: () => import(pathToFileURL(path).href) };
    });
}
