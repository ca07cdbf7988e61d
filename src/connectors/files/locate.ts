import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { nearestName } from "../../core/nearest.js";
import { compareStrings } from "../../core/value.js";
import {
  displayPath,
  findPath,
  isAllowed,
  outsideSandbox,
  requireReadable,
  searchFolders,
} from "../../system/paths.js";
import type { ConnectorContext, Environment, Location } from "../connector.js";
import { BACKUP_ENDING } from "../used-files.js";
import { pathRules, writtenName } from "./check.js";
import { extensionOf } from "./extension.js";
import type { DataFile } from "./format.js";
import { isPartition, partitionsOn } from "./partitions.js";
import { uriOf } from "./uri.js";

const WILDCARD = /[*?[]/;
/** Hidden files, the markers that Spark and Hadoop leave beside their parts, and Excel's lock files. */
const NOT_A_PART = /^(?:[._]|~\$)/;

export function targetPath(location: Location, { workingDirectory }: Environment): string {
  const name = localName(location);
  return name === "-" ? name : resolve(workingDirectory, name);
}

/** The files that a binding reads: one file, those of a folder, or those that match a pattern. */
export function sourceFiles(location: Location, extensions: readonly string[], context: ConnectorContext): DataFile[] {
  const name = localName(location);
  const { span } = location;
  const rules = pathRules(context);
  if (name === "-") {
    if (context.sandbox && !context.stdin) throw outsideSandbox("stdin", span);
    return [{ path: name, label: "stdin" }];
  }
  const found = findPath(name, span, rules);
  const matched = found === undefined ? matchPattern(name, location, context) : [found];
  if (matched.length === 0) throw notFound(name, location, context);
  const paths = matched.flatMap((path) => (statSync(path).isDirectory() ? partsIn(path, extensions) : [path]));
  if (paths.length === 0) {
    const message = `cannot read ${name}: the folder has no ${extensions[0]} files`;
    throw failure(ExitCode.data, "cannot-read", message, { span });
  }
  // Partitions are the folders below what the binding names in full.
  const open = found === undefined ? name.slice(name.lastIndexOf("/", name.search(WILDCARD)) + 1).split("/") : [];
  const top = resolve(matched[0], ...open.map(() => ".."));
  return paths.map((path) => {
    const label = displayPath(path, rules);
    requireReadable(path, label, span, rules);
    context.filesRead?.add(path);
    return { path, label, partitions: partitionsOn(relative(top, path)) };
  });
}

function localName(location: Location): string {
  const uri = uriOf(location);
  if (uri === undefined) return writtenName(location);
  throw failure(ExitCode.data, "not-a-path", `${uri} is a URI, and only a run on Spark opens those`, {
    span: location.span,
    hint: "name a path on this machine, or add --mode distributed",
  });
}

function namesIn(folder: string): string[] {
  const isFolder = existsSync(folder) && statSync(folder).isDirectory();
  return isFolder ? readdirSync(folder).sort(compareStrings) : [];
}

/** Whether a file of this name belongs to a folder that is read as one source. */
export function isPartName(name: string, extensions: readonly string[]): boolean {
  return extensions.includes(extensionOf(name)) || name.startsWith("part-");
}

/** The copy that an earlier run has kept of a source would give its rows twice. */
function isBackup(name: string): boolean {
  return name.endsWith(BACKUP_ENDING);
}

function partsIn(folder: string, extensions: readonly string[]): string[] {
  return namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    const isPart = !NOT_A_PART.test(name) && !isBackup(name) && isPartName(name, extensions);
    if (!isPart && !isPartition(name)) return [];
    if (!statSync(path).isDirectory()) return isPart ? [path] : [];
    return isPartition(name) && !name.startsWith(".") ? partsIn(path, extensions) : [];
  });
}

function matchPattern(pattern: string, { span }: Location, environment: Environment): string[] {
  if (!WILDCARD.test(pattern)) return [];
  const rules = pathRules(environment);
  for (const start of searchFolders(span, rules)) {
    let paths = [pattern.startsWith("/") ? "/" : start];
    for (const segment of pattern.split("/")) {
      paths = paths.flatMap((folder) => matchSegment(folder, segment));
      const outside = paths.some((path) => !isAllowed(path, rules));
      if (outside && WILDCARD.test(segment)) throw outsideSandbox(pattern, span);
    }
    if (paths.length > 0) return paths;
  }
  return [];
}

function matchSegment(folder: string, segment: string): string[] {
  if (existsSync(join(folder, segment))) return [join(folder, segment)];
  if (!WILDCARD.test(segment)) return [];
  const atoms = segment.match(/\[[^\]]+\]|./gsu) ?? [];
  return namesIn(folder)
    .filter((name) => (!NOT_A_PART.test(name) || name[0] === segment[0]) && matches([...name], atoms))
    .filter((name) => !isBackup(name) || isBackup(segment))
    .map((name) => join(folder, name));
}

/** Goes back only to the last `*`, where a regular expression could take exponential time. */
function matches(characters: readonly string[], atoms: readonly string[]): boolean {
  let atom = 0;
  let retry: { atom: number; at: number } | undefined;
  for (let at = 0; at < characters.length; ) {
    if (atoms[atom] === "*") {
      retry = { atom: ++atom, at };
    } else if (atom < atoms.length && fits(characters[at], atoms[atom])) {
      atom++;
      at++;
    } else if (retry) {
      atom = retry.atom;
      at = ++retry.at;
    } else return false;
  }
  return atoms.slice(atom).every((rest) => rest === "*");
}

function fits(character: string, atom: string): boolean {
  if (atom === "?" || !/^\[.+\]$/s.test(atom)) return atom === "?" || atom === character;
  const negated = /^\[[!^]/.test(atom);
  const ranges = [...atom.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)];
  return ranges.some(([, low, high = low]) => character >= low && character <= high) !== negated;
}

function notFound(name: string, { span }: Location, environment: Environment): Error {
  const folder = resolve(environment.workingDirectory, name, "..");
  const neighbours = isAllowed(folder, pathRules(environment)) ? namesIn(folder) : [];
  const file = basename(name);
  const nearest = neighbours.find((other) => other.startsWith(`${file}.`)) ?? nearestName(file, neighbours);
  const reason = WILDCARD.test(name) ? "no file matches" : "there is no such file";
  return failure(ExitCode.data, "cannot-read", `cannot read ${name}: ${reason}`, {
    span,
    hint: nearest === undefined ? "a relative path starts at the working directory" : `did you mean ${nearest}?`,
  });
}
