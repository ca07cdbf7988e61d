import { resolve } from "node:path";
import type { Value as PlainValue } from "../core/value.js";
import type { ProgramEntry } from "../modules/resolve.js";
import type { CompileRequest } from "../runtime/compile.js";
import { parseParameterFile } from "../runtime/parameter-file.js";
import type { CompileOptions, ProgramOptions, Source } from "./interfaces.js";
import {
  badArgument,
  type Check,
  FLAG,
  isNamedText,
  isRecord,
  isText,
  must,
  RECORD,
  TEXT,
  TEXT_RECORD,
  TEXTS,
} from "./options.js";
import { type Schema, toPlain } from "./values.js";

/** What a program is compiled from. */
interface Recipe extends Pick<CompileOptions, "types" | "includeFolders" | "sandbox" | "workingDirectory"> {
  readonly entries: readonly ProgramEntry[];
  readonly parameters?: ReadonlyMap<string, PlainValue>;
  /** The parameters that are given as text. They come before the others. */
  readonly assignments?: ReadonlyMap<string, string>;
}

/** The recipe of each compiled program, for those that are composed of it. */
export const recipes: WeakMap<object, Recipe> = new WeakMap();

export const PROGRAM_CHECKS: Readonly<Record<string, Check>> = {
  parameters: RECORD,
  parameterJson: must("{ text, name }", isNamedText),
  parameterTexts: TEXT_RECORD,
  workingDirectory: TEXT,
  includeFolders: TEXTS,
  configFile: TEXT,
  sandbox: FLAG,
};

/** The sources and the options, which must have been checked, as one program for a thread. */
export function requestFor(
  sources: Source | readonly Source[],
  options: CompileOptions,
): CompileRequest & { readonly types: Schema } {
  const own = { ...options, entries: [], ...parametersOf(options) };
  const given = [...new Set([sources].flat())].map(recipeOf);
  const inherited = given.find((part) => part.workingDirectory)?.workingDirectory;
  const workingDirectory = resolve(options.workingDirectory ?? inherited ?? "");
  const parts: Recipe[] = [...given.map((part) => seenFrom(workingDirectory, part)), own];
  const assignments = new Map<string, string>();
  for (const part of parts) {
    for (const name of part.parameters?.keys() ?? []) assignments.delete(name);
    for (const [name, text] of part.assignments ?? []) assignments.set(name, text);
  }
  const types: Schema = Object.assign({}, ...parts.map((part) => part.types));
  return {
    workingDirectory,
    entries: [...new Set(parts.flatMap((part) => part.entries))],
    parameters: new Map(parts.flatMap((part) => [...(part.parameters ?? [])])),
    assignments,
    types,
    suppliedPredicates: Object.keys(types),
    includeFolders: parts.flatMap((part) => part.includeFolders ?? []),
    sandbox: parts.some((part) => part.sandbox),
    configFile: options.configFile,
  };
}

function parametersOf(options: ProgramOptions): Required<Pick<Recipe, "parameters" | "assignments">> {
  const { parameters = {}, parameterJson: json, parameterTexts = {} } = options;
  const values = Object.entries(parameters).map(
    ([name, value]) => [name, toPlain(value, "any", () => `the parameter ${name}`)] as const,
  );
  const inJson = json ? parseParameterFile({ path: json.name ?? "<parameters>", text: json.text }) : [];
  return { parameters: new Map([...values, ...inJson]), assignments: new Map(Object.entries(parameterTexts)) };
}

function recipeOf(source: unknown, at: number): Recipe {
  const unnamed = at === 0 ? "<program>" : `<program ${at + 1}>`;
  if (isText(source)) return { entries: [{ path: unnamed, text: source }] };
  if (isRecord(source)) {
    const { file, text, name } = source;
    if (isText(file)) return { entries: [{ path: file }] };
    if (isText(text)) return { entries: [{ path: isText(name) ? name : unnamed, text }] };
  }
  const recipe = recipes.get(Object(source));
  if (recipe) return recipe;
  throw badArgument("a source must be program text, { file }, { text, name } or a compiled program");
}

/** Keeps the files of a program that was compiled in another folder within reach. */
function seenFrom(workingDirectory: string, recipe: Recipe): Recipe {
  const { workingDirectory: folder = workingDirectory, entries, includeFolders = [] } = recipe;
  if (folder === workingDirectory) return recipe;
  return {
    ...recipe,
    entries: entries.map((entry) => (entry.text === undefined ? { path: resolve(folder, entry.path) } : entry)),
    includeFolders: [folder, ...includeFolders.map((included) => resolve(folder, included))],
  };
}
