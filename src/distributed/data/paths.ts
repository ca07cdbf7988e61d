import { sep } from "node:path";

export function lastName(uri: string): string {
  return uri.slice(uri.lastIndexOf("/") + 1);
}

/** The folders above a URI, the nearest first, without a closing slash. The last is the root. */
export function foldersAbove(uri: string): string[] {
  const [root, ...names] = uri.split(/(?<!:|:\/)\//);
  return names.map((_, at) => [root, ...names.slice(0, at)].join("/")).reverse();
}

/** A path as Hadoop takes it, whatever the cluster's default file system is. */
export function sparkPath(path: string): string {
  return `file:${path.startsWith("/") ? "" : "/"}${path.replaceAll(sep, "/")}`;
}

/** The pattern that matches only this name, whatever wildcards it holds. */
export function literally(uri: string): string {
  return escaping(uri, /[\\{}[\]*?]/g);
}

/** A pattern with only the wildcards of a local run. */
export function asPattern(uri: string): string {
  return escaping(uri, /[\\{}]/g);
}

/** The host is left alone: it is no part of the pattern, and an IPv6 address has brackets. */
function escaping(uri: string, marks: RegExp): string {
  const [host = ""] = /^[^:]+:\/\/[^/]*/.exec(uri) ?? [];
  return host + uri.slice(host.length).replace(marks, "\\$&");
}
