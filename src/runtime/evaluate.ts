// The third phase of a run: an engine for the loaded data, with all that it needs from outside.
import { resolve } from "node:path";
import { Engine } from "../exec/engine.js";
import type { EvaluationOptions } from "../exec/options.js";
import type { FunctionDefinition } from "../functions/definition.js";
import { findPath } from "../system/paths.js";
import type { Compiled } from "./compile.js";
import { runExternal } from "./externals.js";
import { freeOldArrays } from "./garbage.js";
import type { Host } from "./host.js";

import type { Loaded } from "./load.js";

export interface Limits {
  /** The most threads to use. More than one needs `Host.startHelper`. */
  readonly threads?: number;
  readonly maxFacts?: number;
  readonly maxMemoryBytes?: number;
}

export async function engineFor(loaded: Loaded, limits: Limits, host: Host): Promise<Engine> {
  return new Engine(loaded.plan, loaded.database, await evaluationOptions(loaded, limits, host));
}

export async function evaluationOptions(
  { compiled, sources, origins, time }: Pick<Loaded, "compiled" | "sources" | "origins" | "time">,
  limits: Limits,
  host: Host,
): Promise<EvaluationOptions> {
  const { threads, maxFacts, maxMemoryBytes } = limits;
  const context = { program: compiled.program, sources, threads, maxMemoryBytes, time };
  return {
    threads,
    maxFacts,
    maxMemoryBytes,
    time,
    progress: host.progress,
    beforeStratum: freeOldArrays,
    startHelper: host.startHelper,
    functions: await ownFunctions(compiled),
    runExternal: (rule, target, { monitor }) => {
      const run = (): Promise<void> => runExternal(rule, target, { ...context, monitor });
      return origins ? origins.watch(rule, target, run) : run();
    },
  };
}

async function ownFunctions({ program, environment }: Compiled): Promise<Map<string, FunctionDefinition>> {
  const functions = new Map<string, FunctionDefinition>();
  for (const { name, path, exportName, span } of program.implementations) {
    const { loadImplementation } = await import("./implement.js");
    const file = findPath(path, span, environment) ?? resolve(environment.workingDirectory, path);
    functions.set(name, await loadImplementation(file, exportName, name, span));
  }
  return functions;
}
