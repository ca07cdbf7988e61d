import { readdirSync } from "node:fs";
import type { CompleterResult } from "node:readline";
import type { PredicateInfo } from "../../index.js";
import { COMMANDS } from "./commands.js";

/** What could stand in the place of the last word of `line`, and that word. */
export function complete(line: string, predicates: readonly PredicateInfo[]): CompleterResult {
  const startingWith = (word: string, all: readonly string[]): CompleterResult => [
    all.filter((candidate) => candidate.startsWith(word)).sort(),
    word,
  ];
  if (/^\s*:[a-z]*$/.test(line))
    return startingWith(
      line.trim(),
      [...COMMANDS.keys()].map((name) => `${name} `),
    );
  const file = /^\s*:load\s+(.*[\\/])?(.*)$/.exec(line);
  if (file) return startingWith(file[2], programFilesIn(file[1] ?? "."));
  const names = predicates.map(({ name, columns }) => (columns?.length === 0 ? name : `${name}(`));
  return startingWith(/[\p{L}\d_]*$/u.exec(line)?.[0] ?? "", names);
}

function programFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name))
      .filter((name) => /(\/|\.vada|\.md)$/.test(name) && !name.startsWith("."));
  } catch {
    return [];
  }
}
