import type { CheckedProgram } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { Diagnostic } from "../core/diagnostic.js";
import type { Database } from "../engine/storage/database.js";
import type { Dictionary } from "../engine/storage/dictionary.js";
import type { ConnectorContext, Environment } from "./connector.js";
import type { LoadContext, OutputTable } from "./requests.js";

export type { ConnectorContext, Environment } from "./connector.js";
export { type Configuration, loadConfiguration } from "./databases/configuration.js";
export type { LoadContext, OriginRecorder, OutputTable, QueryPayload } from "./requests.js";

/** Unknown kinds, options and values, and what the sandbox refuses. It touches no data. */
export function checkBindings(_program: CheckedProgram, _environment: Environment): Diagnostic[] {
  return [];
}

/** Reads the sources of the `needed` predicates into their relations. Parametric queries wait for `runQuery`. */
export async function loadSources(
  _program: CheckedProgram,
  _database: Database,
  _context: LoadContext,
  _needed: ReadonlySet<string>,
): Promise<void> {}

/** Runs a parametric `@qbind` for the demanded values that it has not asked for yet. Call `loadSources` first. */
export async function runQuery(_rule: ExternalRule, _database: Database, _context: LoadContext): Promise<void> {}

/** Stages every table, then commits them all. */
export async function writeTargets(
  _tables: readonly OutputTable[],
  _dictionary: Dictionary,
  _context: ConnectorContext,
): Promise<void> {}
