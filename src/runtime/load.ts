import { factFileOf, type LoadContext, loadSources } from "../connectors/index.js";
import { loadFacts } from "../exec/evaluate.js";
import type { Threading } from "../exec/threads/helper-pool.js";
import type { Origins } from "../explain/origins.js";
import { buildPlan, type Goals, type PlanOptions } from "../plan/build.js";
import type { Plan } from "../plan/plan.js";
import { Database } from "../store/database.js";
import type { TemporalEvaluator } from "../temporal/evaluator.js";
import type { Compiled } from "./compile.js";
import type { Host } from "./host.js";

/** Data that the caller supplies, besides the program's own facts and bindings. */
export interface Inputs extends Pick<LoadContext, "inputs" | "headers" | "inputFormat" | "factsDir"> {
  /** Facts that were read before, in place of those of the text and the bindings. The run adds to them. */
  readonly facts?: Database;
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

/** The plan that derives the `wanted` predicates. Others may be left out, or freed on the way. */
export function planFor(
  compiled: Compiled,
  wanted: readonly string[],
  options: Inputs & Omit<PlanOptions, "wanted" | "given"> = {},
): Plan {
  const { program, environment } = compiled;
  const { workingDirectory } = environment;
  const { inputs, factsDir, facts } = options;
  const given = [...program.predicates.keys()].filter(
    (name) => inputs?.has(name) || facts?.find(name) || factFileOf(name, { factsDir, workingDirectory }) !== undefined,
  );
  return buildPlan(program, { ...options, wanted, given });
}

/** Plans for the goals, and reads the facts and sources that they depend on. */
export async function load(
  compiled: Compiled,
  goals: Goals,
  given: Inputs & Pick<Threading, "threads">,
  host: Host,
  origins?: Origins,
): Promise<Loaded> {
  const { program } = compiled;
  const plan = planFor(compiled, goals.wanted, { ...given, ...goals });
  const database = given.facts ?? new Database();
  const time =
    program.time && new (await import("../temporal/evaluator.js")).TemporalEvaluator(database, program.time, plan);
  if (origins) {
    origins.history = time?.startTrace();
    origins.guards = plan.guards;
  }
  const sources = {
    ...loadContext(compiled, given, host),
    whole: plan.wanted,
    threading: { threads: given.threads, startHelper: host.startHelper },
    recordOrigin: time?.recorder(origins?.recordOrigin) ?? origins?.recordOrigin,
    recordSource: origins?.recordSource,
  };
  if (!given.facts) loadFacts(program.facts, database);
  await loadSources(program, database, sources, given.facts ? new Set() : plan.needed);
  return { compiled, plan, database, sources, time, origins: origins?.noteGiven(database) };
}

export function loadContext({ environment }: Compiled, given: Inputs, host: Host): LoadContext {
  const { inputs, headers, inputFormat, factsDir } = given;
  const { stdin, warn, temporaryFile, loading: progress } = host;
  return { ...environment, inputs, headers, inputFormat, factsDir, stdin, warn, temporaryFile, progress };
}
