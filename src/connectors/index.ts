import type { CheckedProgram } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { Database } from "../store/database.js";
import type { Dictionary } from "../store/dictionary.js";
import type { LoadContext, OutputFile, OutputTable, WriteContext } from "./requests.js";
import { sourcesOf } from "./sources.js";

export { checkBindings } from "./check.js";
export type { ConnectorContext, Environment } from "./connector.js";
export { type Configuration, loadConfiguration } from "./databases/configuration.js";
export type { LoadContext, OriginRecorder, OutputFile, OutputTable } from "./requests.js";
export { factFileOf } from "./sources.js";

const programs = new WeakMap<Database, CheckedProgram>();

/** Reads the sources of the `needed` predicates into their relations. Parametric queries wait for `runQuery`. */
export async function loadSources(
  program: CheckedProgram,
  database: Database,
  context: LoadContext,
  needed: ReadonlySet<string>,
): Promise<void> {
  programs.set(database, program);
  const sources = sourcesOf(program, database, context, needed);
  if (sources.size > 0) await (await import("./reading/load.js")).loadPredicates(program, sources, database, context);
}

/** Runs a parametric `@qbind` for the demanded values that it has not asked for yet. Call `loadSources` first. */
export async function runQuery(rule: ExternalRule, database: Database, context: LoadContext): Promise<void> {
  const program = programs.get(database);
  if (!program) throw new Error("runQuery needs a database that loadSources has seen");
  await (await import("./reading/query.js")).answerDemand(program, rule, database, context);
}

/** Stages every table and file, then commits them all. */
export async function writeTargets(
  tables: readonly OutputTable[],
  dictionary: Dictionary,
  context: WriteContext,
  files: readonly OutputFile[] = [],
): Promise<void> {
  if (tables.length + files.length > 0) await (await import("./write.js")).writeAll(tables, files, dictionary, context);
}
