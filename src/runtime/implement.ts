import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";
import { ANY } from "../core/types.js";
import type { Value } from "../core/value.js";
import { EvaluationFault, type FunctionDefinition } from "../functions/definition.js";
import { fromJavaScript, toJavaScript } from "../functions/javascript-values.js";
import { show } from "../functions/results.js";

type UserFunction = (...args: unknown[]) => unknown;

/** Imports the function that an `@implement` names. `span` is that annotation, for the errors. */
export async function loadImplementation(
  path: string,
  exportName: string,
  name: string,
  span?: Span,
): Promise<FunctionDefinition> {
  const implementation = findExport(await importModule(path, span), path, exportName, span);
  return {
    name,
    library: "user",
    minArgs: 0,
    maxArgs: Infinity,
    signature: `${name}(…)`,
    summary: `The export ${exportName} of ${path}.`,
    gives: () => ANY,
    evaluate: (args) => callImplementation(name, implementation, args),
  };
}

async function importModule(path: string, span?: Span): Promise<Record<string, unknown>> {
  if (!existsSync(path)) {
    throw failure(ExitCode.program, "implementation-not-found", `@implement cannot find the file ${path}`, {
      span,
      hint: "a relative path starts at the working directory, or else beside the program",
    });
  }
  try {
    return await import(pathToFileURL(path).href);
  } catch (cause) {
    throw failure(ExitCode.program, "implementation-failed", `@implement cannot load ${path}: ${reasonOf(cause)}`, {
      span,
      hint: "the file must be a JavaScript module that Node can import, such as an .mjs file",
    });
  }
}

function findExport(module: Record<string, unknown>, path: string, exportName: string, span?: Span): UserFunction {
  // What a CommonJS file exports may show only on its default export.
  const exports = { ...(typeof module.default === "object" ? module.default : {}), ...module };
  const functions = new Map(Object.entries(exports).filter(([, exported]) => typeof exported === "function"));
  const found = functions.get(exportName);
  if (found) return found as UserFunction;
  throw failure(ExitCode.program, "implementation-not-exported", `${path} exports no function named ${exportName}`, {
    span,
    hint:
      functions.size > 0
        ? `it exports ${[...functions.keys()].join(", ")}`
        : `write: export function ${exportName}(…) { … }`,
  });
}

function callImplementation(name: string, implementation: UserFunction, args: readonly Value[]): Value {
  try {
    return fromJavaScript(implementation(...args.map((arg) => toJavaScript(arg))));
  } catch (cause) {
    const call = `${name}(${args.map(show)})`;
    if (cause instanceof EvaluationFault) throw new EvaluationFault(`${call} failed: ${cause.message}`, cause.isLimit);
    throw new EvaluationFault(`${call} threw an error: ${reasonOf(cause)}`);
  }
}

function reasonOf(cause: unknown): string {
  if (typeof cause !== "object" || cause === null) return String(cause);
  return "message" in cause ? String(cause.message) : "an object with no message";
}
