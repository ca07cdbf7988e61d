import { resolve } from "node:path";
import { factFileOf, type LoadContext, loadSources } from "../connectors/index.js";
import { warning } from "../core/diagnostic.js";
import { Engine } from "../exec/engine.js";
import { loadFacts } from "../exec/evaluate.js";
import type { EvaluationOptions, Statistics } from "../exec/options.js";
import type { Origins } from "../explain/origins.js";
import type { FunctionDefinition } from "../functions/definition.js";
import { findPath } from "../modules/paths.js";
import { buildPlan, type PlanOptions } from "../plan/build.js";
import type { Plan } from "../plan/plan.js";
import { Database } from "../store/database.js";
import type { TemporalEvaluator } from "../temporal/evaluator.js";
import type { Compiled } from "./compile.js";
import { runExternal } from "./externals.js";
import { freeOldArrays } from "./garbage.js";
import type { Host } from "./host.js";

/** Data that the caller supplies, besides the program's own facts and bindings. */
export interface Inputs extends Pick<LoadContext, "inputs" | "headers" | "factsDir"> {
  /** Facts that were read before, in place of those of the text and the bindings. The run adds to them. */
  readonly facts?: Database;
}

export interface Limits {
  /** The most threads to use. More than one needs `Host.startHelper`. */
  readonly threads?: number;
  readonly maxFacts?: number;
  readonly maxMemoryBytes?: number;
}

/** A program with its data read, ready to be evaluated. */
export interface Loaded {
  readonly compiled: Compiled;
  readonly plan: Plan;
  readonly database: Database;
  readonly sources: LoadContext;
  /** Set when the run is to be explained. */
  readonly origins?: Origins;
  /** Absent for a program without time. */
  readonly time?: TemporalEvaluator;
}

/** For the commands that only the local engine has, so that they do not pass over `@executionMode` in silence. */
export function warnIfDistributed({ executionMode, annotations }: Compiled["program"], { warn }: Host): void {
  if (executionMode !== "distributed") return;
  const span = annotations.find(({ name }) => name === "executionMode")?.span;
  warn(warning("runs-locally", "this runs on this machine: only a whole run can be distributed", { span }));
}

/** The plan that derives the `wanted` predicates. Others may be left out, or freed on the way. */
export function planFor(
  compiled: Compiled,
  wanted: readonly string[],
  { inputs, factsDir, facts, distributed }: Inputs & Pick<PlanOptions, "distributed"> = {},
): Plan {
  const { program, environment } = compiled;
  const { workingDirectory } = environment;
  const given = [...program.predicates.keys()].filter(
    (name) => inputs?.has(name) || facts?.find(name) || factFileOf(name, { factsDir, workingDirectory }) !== undefined,
  );
  return buildPlan(program, { wanted, given, distributed });
}

/** Plans for the `wanted` predicates, and reads the facts and sources that they depend on. */
export async function load(
  compiled: Compiled,
  wanted: readonly string[],
  given: Inputs & Pick<Limits, "threads">,
  host: Host,
  origins?: Origins,
): Promise<Loaded> {
  const { program } = compiled;
  const plan = planFor(compiled, wanted, given);
  const database = given.facts ?? new Database();
  const time =
    program.time && new (await import("../temporal/evaluator.js")).TemporalEvaluator(database, program.time, plan);
  if (origins) origins.history = time?.startTrace();
  const sources = {
    ...loadContext(compiled, given, host),
    whole: new Set(wanted),
    threading: { threads: given.threads, startHelper: host.startHelper },
    recordOrigin: time?.recorder(origins?.recordOrigin) ?? origins?.recordOrigin,
  };
  if (!given.facts) loadFacts(program.facts, database);
  await loadSources(program, database, sources, given.facts ? new Set() : plan.needed);
  return { compiled, plan, database, sources, time, origins: origins?.noteGiven(database) };
}

export function loadContext({ environment }: Compiled, { inputs, headers, factsDir }: Inputs, host: Host): LoadContext {
  const { stdin, warn, temporaryFile, loading: progress } = host;
  return { ...environment, inputs, headers, factsDir, stdin, warn, temporaryFile, progress };
}

/** Applies the rules until nothing new follows. The facts are then in `loaded.database`. */
export async function reason(loaded: Loaded, limits: Limits, host: Host): Promise<Statistics> {
  return (await engineFor(loaded, limits, host)).run();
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
    const { loadImplementation } = await import("../functions/implement.js");
    const file = findPath(path, span, environment) ?? resolve(environment.workingDirectory, path);
    functions.set(name, await loadImplementation(file, exportName, name, span));
  }
  return functions;
}
