import { sep } from "node:path";

/** A path as Hadoop takes it, whatever the cluster's default file system is. */
export function sparkFolder(path: string): string {
  return `file:${path.startsWith("/") ? "" : "/"}${path.replaceAll(sep, "/")}`;
}

/** A file to read. Hadoop would take wildcards in its name for a pattern. */
export function sparkPath(path: string): string {
  return sparkFolder(path).replace(/[\\{}[\]*?]/g, "\\$&");
}
