import { resolve } from "node:path";
import type { ProgramEntry } from "../modules/resolve.js";
import type { CompileOptions, Program, Source } from "./interfaces.js";
import { badArgument, checkOptions, isRecord, isText, must, RECORD, TEXT, TEXTS } from "./options.js";
import { CompiledProgram } from "./program.js";
import { callOnce } from "./threads.js";
import { COLUMN_TYPES, type Schema, toPlain } from "./values.js";

/** What a program was compiled from, for those that are composed of it. */
interface Recipe extends Pick<CompileOptions, "parameters" | "types" | "includeFolders" | "sandbox"> {
  readonly entries: readonly ProgramEntry[];
}

const recipes = new WeakMap<object, Recipe & { readonly workingDirectory: string }>();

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
  const workingDirectory = resolve(options.workingDirectory ?? "");
  const parts = [...new Set([sources].flat())].map((source, at) => recipeOf(source, at, workingDirectory));
  const all: readonly Omit<Recipe, "entries">[] = [...parts, options];
  const recipe = {
    workingDirectory,
    entries: [...new Set(parts.flatMap((part) => part.entries))],
    parameters: Object.assign({}, ...all.map((part) => part.parameters)),
    types: Object.assign({}, ...all.map((part) => part.types)),
    includeFolders: all.flatMap((part) => part.includeFolders ?? []),
    sandbox: all.some((part) => part.sandbox),
  };
  const { types, parameters, ...rest } = recipe;
  const values = Object.keys(parameters).map(
    (name) => [name, toPlain(parameters[name], "any", () => `the parameter ${name}`)] as const,
  );
  const request = {
    ...rest,
    parameters: new Map(values),
    configFile: options.configFile,
    suppliedPredicates: Object.keys(types),
  };
  const program = new CompiledProgram<Types>(await callOnce("compile", request, options), types);
  recipes.set(program, recipe);
  return program;
}

function recipeOf(source: unknown, at: number, workingDirectory: string): Recipe {
  const name = at === 0 ? "<program>" : `<program ${at + 1}>`;
  if (isText(source)) return { entries: [{ path: name, text: source }] };
  if (isRecord(source)) {
    const recipe = recipes.get(source);
    if (recipe)
      return recipe.workingDirectory === workingDirectory ? recipe : withAbsolutePaths(recipe, recipe.workingDirectory);
    if (isText(source.file)) return { entries: [{ path: source.file }] };
    if (isText(source.text))
      return { entries: [{ path: isText(source.name) ? source.name : name, text: source.text }] };
  }
  throw badArgument("a source must be program text, { file }, { text, name } or a compiled program");
}

function withAbsolutePaths(recipe: Recipe, folder: string): Recipe {
  return {
    ...recipe,
    entries: recipe.entries.map((entry) => (entry.text === undefined ? { path: resolve(folder, entry.path) } : entry)),
    includeFolders: [folder, ...(recipe.includeFolders ?? []).map((included) => resolve(folder, included))],
  };
}
