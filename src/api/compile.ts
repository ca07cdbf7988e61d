import type { CompileOptions, Program, Source } from "./interfaces.js";
import { checkOptions, isRecord, must } from "./options.js";
import { CompiledProgram } from "./program.js";
import { PROGRAM_CHECKS, recipes, requestFor } from "./recipe.js";
import { callOnce } from "./threads.js";
import { COLUMN_TYPES, type Schema } from "./values.js";

const isTypeList = (types: unknown): boolean => Array.isArray(types) && types.every((t) => COLUMN_TYPES.includes(t));

const TYPES = must(`an object with an array for each predicate, of: ${COLUMN_TYPES.join(", ")}`, (value) => {
  return isRecord(value) && Object.values(value).every(isTypeList);
});

/** Checks one source, or several as one program, without touching data. A `VadalogError` has all the mistakes. */
export async function compile<const Types extends Schema = Record<never, never>>(
  sources: Source | readonly Source[],
  options: CompileOptions<Types> = {},
): Promise<Program<Types>> {
  checkOptions(options, { ...PROGRAM_CHECKS, types: TYPES });
  const request = requestFor(sources, options);
  const program = new CompiledProgram<Types>(await callOnce("compile", request, options), request.types);
  recipes.set(program, request);
  return program;
}
