import { existsSync, statSync } from "node:fs";
import { normalize } from "node:path";
import { filesIn } from "../folders.js";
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

function testsBelow(folder: string): string[] {
  const files = new Set(filesIn(folder));
  // A page x.md beside x.vada describes that test, and is not one itself.
  const describesTest = (path: string): boolean => path.endsWith(".md") && files.has(path.replace(/md$/, "vada"));
  return [...files].filter(
    (path) => PROGRAM_ENDING.test(path) && files.has(expectedFileOf(path)) && !describesTest(path),
  );
}
