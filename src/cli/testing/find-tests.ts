import { existsSync, readdirSync, statSync } from "node:fs";
import { join, normalize } from "node:path";
import { fileFailure } from "../../connectors/file-errors.js";
import { compareStrings } from "../../core/value.js";
import { usageError } from "../options.js";

const PROGRAM_ENDING = /\.(vada|md)$/;
const EXPECTED_ENDING = ".expected";

export function expectedFileOf(program: string): string {
  return program.replace(PROGRAM_ENDING, "") + EXPECTED_ENDING;
}

/** The programs at or below these paths that have an expected file. With `create`, one that is named needs none. */
export function findTests(paths: readonly string[], create: boolean): string[] {
  const programs = paths.flatMap((path) => {
    if (!existsSync(path)) throw usageError(`there is no file or folder named ${path}`);
    if (statSync(path).isDirectory()) return testsBelow(path);
    const program = path.endsWith(EXPECTED_ENDING) ? `${path.slice(0, -EXPECTED_ENDING.length)}.vada` : path;
    if (create || existsSync(expectedFileOf(program))) return [normalize(program)];
    throw usageError(`${program} has no ${expectedFileOf(program)} beside it`, "--update writes that file");
  });
  if (programs.length > 0) return [...new Set(programs)];
  const hint = "a test is a program x.vada with the facts that it must print in x.expected";
  throw usageError(`there are no tests in ${paths.join(", ")}`, hint);
}

/** Links to folders are not followed, so a loop of them is harmless. */
function testsBelow(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareStrings(a.name, b.name));
    const names = new Set(entries.map(({ name }) => name));
    // A page x.md beside x.vada describes that test, and is not one itself.
    const isTest = (name: string): boolean =>
      PROGRAM_ENDING.test(name) &&
      names.has(expectedFileOf(name)) &&
      !(name.endsWith(".md") && names.has(name.replace(/md$/, "vada")));
    return entries.flatMap((entry) => {
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) return isTest(entry.name) ? [path] : [];
      return entry.name.startsWith(".") || entry.name === "node_modules" ? [] : testsBelow(path);
    });
  } catch (cause) {
    throw fileFailure(cause, "read", folder);
  }
}
