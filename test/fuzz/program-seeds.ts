import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { aggregateProblem, FAMILY_NAMES } from "../oracle/aggregate-problems.js";
import { withNullFeatures } from "../oracle/null-features.js";
import { plainProgram } from "../oracle/plain-programs.js";
import { programText } from "../oracle/program.js";
import { wardedProgram } from "../oracle/warded-programs.js";
import { ROOT } from "../support/cli.js";

/** A program, and the files beside it. */
export interface ProgramSeed {
  readonly text: string;
  readonly files: Readonly<Record<string, string>>;
}

/** What could make a run reach a server or start another program. */
export const CONNECTION = /postgres|mariadb|mysql|neo4j|jdbc|llm\.|spark|distributed|@implement|:\/\//i;

const FENCE = /^(`{3,})(\w*)(.*)\n([\s\S]*?)^\1$/gm;
const GENERATED_OF_EACH_KIND = 15;

/** The fixtures, the examples of the docs, generated programs, and the programs below `extraFolder`. */
export function programSeeds(extraFolder?: string): ProgramSeed[] {
  const folders = [join(ROOT, "fixtures"), ...(extraFolder ? [extraFolder] : [])];
  return [...folders.flatMap(programsBelow), ...documented(), ...generated()].filter(
    ({ text, files }) => ![text, ...Object.values(files)].some((content) => CONNECTION.test(content)),
  );
}

function filesBelow(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

function programsBelow(folder: string): ProgramSeed[] {
  return filesBelow(folder)
    .filter((path) => path.endsWith(".vada"))
    .map((path) => {
      const beside = filesBelow(dirname(path)).map((file) => [
        relative(dirname(path), file),
        readFileSync(file, "utf8"),
      ]);
      return withNamedFiles(readFileSync(path, "utf8"), Object.fromEntries(beside));
    });
}

function documented(): ProgramSeed[] {
  return filesBelow(join(ROOT, "docs"))
    .filter((path) => path.endsWith(".md"))
    .flatMap((page) => {
      const files: Record<string, string> = {};
      return [...readFileSync(page, "utf8").matchAll(FENCE)].flatMap(([, , language, attributes, text]) => {
        const name = /\bfile=(\S+)/.exec(attributes)?.[1];
        if (name) files[name] = text;
        return language === "vadalog" ? [withNamedFiles(text, files)] : [];
      });
    });
}

/** Keeps the files whose name, without folder and ending, the program has in a string. */
function withNamedFiles(text: string, files: Readonly<Record<string, string>>): ProgramSeed {
  const words = new Set(text.match(/"[^"\n]*"/g)?.flatMap((string) => string.split(/[^\w-]/)));
  const isNamed = (path: string) => words.has(/([^\\/.]*)[^\\/]*$/.exec(path)?.[1] ?? "");
  return { text, files: Object.fromEntries(Object.entries(files).filter(([path]) => isNamed(path))) };
}

function generated(): ProgramSeed[] {
  return Array.from({ length: GENERATED_OF_EACH_KIND }, (_, seed) => [
    programText(plainProgram(seed, { size: "tiny", negation: true, arithmetic: true, aggregates: true })),
    programText(wardedProgram(seed)),
    programText(withNullFeatures(wardedProgram(seed), seed)),
    aggregateProblem(seed, FAMILY_NAMES[seed % FAMILY_NAMES.length]).text,
  ])
    .flat()
    .map((text) => ({ text, files: {} }));
}
