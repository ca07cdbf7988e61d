import { resolve } from "node:path";
import type { Value as PlainValue } from "../core/value.js";
import type { ProgramEntry } from "../modules/resolve.js";
import type { CompileOptions, Program, Source } from "./interfaces.js";
import { badArgument, checkOptions, isRecord, isText, must, RECORD, TEXT, TEXTS } from "./options.js";
import { CompiledProgram } from "./program.js";
import { callOnce } from "./threads.js";
import { COLUMN_TYPES, type Schema, toPlain } from "./values.js";

/** What a program was compiled from, for those that are composed of it. */
interface Recipe extends Pick<CompileOptions, "types" | "includeFolders" | "sandbox" | "workingDirectory"> {
  readonly entries: readonly ProgramEntry[];
  readonly parameters?: ReadonlyMap<string, PlainValue>;
}

const recipes = new WeakMap<object, Recipe>();

const isTypeList = (types: unknown): boolean => Array.isArray(types) && types.every((t) => COLUMN_TYPES.includes(t));

const CHECKS = {
  parameters: RECORD,
  types: must(`an object with an array for each predicate, of: ${COLUMN_TYPES.join(", ")}`, (value) => {
    return isRecord(value) && Object.values(value).every(isTypeList);
  }),
  workingDirectory: TEXT,
  includeFolders: TEXTS,
  configFile: TEXT,
  sandbox: must("true or false", (value) => typeof value === "boolean"),
};

/** Checks one source, or several as one program, without touching data. A `VadalogError` has all the mistakes. */
export async function compile<const Types extends Schema = Record<never, never>>(
  sources: Source | readonly Source[],
  options: CompileOptions<Types> = {},
): Promise<Program<Types>> {
  checkOptions(options, CHECKS);
  const parameters = new Map<string, PlainValue>();
  for (const [name, value] of Object.entries(options.parameters ?? {})) {
    parameters.set(
      name,
      toPlain(value, "any", () => `the parameter ${name}`),
    );
  }
  return compileWithValues([sources].flat(), options, parameters);
}

/** For the command line, whose parameters can tell 1.0 from 1. */
export async function compileWithValues<Types extends Schema>(
  sources: readonly Source[],
  options: Omit<CompileOptions<Types>, "parameters">,
  parameters: ReadonlyMap<string, PlainValue>,
): Promise<Program<Types>> {
  const given = [...new Set(sources)].map(recipeOf);
  const inherited = given.find((part) => part.workingDirectory)?.workingDirectory;
  const workingDirectory = resolve(options.workingDirectory ?? inherited ?? "");
  const parts = [...given.map((part) => seenFrom(workingDirectory, part)), { ...options, entries: [], parameters }];
  const recipe = {
    workingDirectory,
    entries: [...new Set(parts.flatMap((part) => part.entries))],
    parameters: new Map(parts.flatMap((part) => [...(part.parameters ?? [])])),
    types: Object.assign({}, ...parts.map((part) => part.types)),
    includeFolders: parts.flatMap((part) => part.includeFolders ?? []),
    sandbox: parts.some((part) => part.sandbox),
  };
  const request = { ...recipe, configFile: options.configFile, suppliedPredicates: Object.keys(recipe.types) };
  const program = new CompiledProgram<Types>(await callOnce("compile", request, options), recipe.types);
  recipes.set(program, recipe);
  return program;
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
