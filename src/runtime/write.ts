// The last phase of a run: the outputs are made into tables, and go to their targets or to stdout.
import { headAtoms, positiveAtoms } from "../analysis/formulas.js";
import type { CheckedProgram, Predicate } from "../analysis/program.js";
import { type Environment, type OutputFile, type OutputTable, writeTargets } from "../connectors/index.js";
import type { Value } from "../core/value.js";
import type { Threading } from "../exec/threads/helper-pool.js";
import { FORMATS } from "../output/formats.js";
import { NullNames } from "../output/null-names.js";
import { outputTable } from "../output/output-table.js";
import type { Table } from "../output/table.js";
import type { Database } from "../store/database.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Host } from "./host.js";
import { type OutFolder, outFileOf } from "./out-folder.js";

export interface OutputOptions extends OutFolder {
  /** The predicates to print, in place of every `@output` and every write. */
  readonly only?: readonly string[];
  readonly headers?: boolean;
  /** Only `Host.printing` gets the tables that would be printed. */
  readonly isSilent?: boolean;
}

export interface Outputs {
  readonly dictionary: Dictionary;
  readonly printed: readonly Table[];
  /** The outputs that go to a file or a database. */
  readonly bound: readonly (Table & { readonly predicate: Predicate; readonly hasNoOrigin: boolean })[];
  /** What explanations add, and the names that they have given to nulls. */
  readonly extras?: {
    readonly tables: readonly OutputTable[];
    readonly files: readonly Omit<OutputFile, "writer">[];
    readonly nulls: NullNames;
  };
}

export function outputNames(program: CheckedProgram, only: readonly string[] | undefined): readonly string[] {
  return only?.length ? [...new Set(only)] : program.outputs;
}

/** Casts, filters and sorts every output. Whatever can fail in that fails before anything is written. */
export function collectOutputs(
  program: CheckedProgram,
  database: Database,
  only?: readonly string[],
  at?: Value,
  threading?: Threading,
): Outputs {
  const predicates = outputNames(program, only).flatMap((name) => program.predicates.get(name) ?? []);
  const isBound = (predicate: Predicate): boolean => !only?.length && predicate.targets.length > 0;
  return {
    dictionary: database.dictionary,
    printed: predicates
      .filter((one) => !isBound(one))
      .map((one) => outputTable(one, database, "printed", at, threading)),
    bound: predicates.filter(isBound).map((predicate) => {
      const table = outputTable(predicate, database, "target", at, threading);
      return { ...table, predicate, hasNoOrigin: table.rows.count === 0 && !hasOrigin(predicate, program) };
    }),
  };
}

export function countFacts(tables: readonly Table[]): number {
  return tables.reduce((sum, table) => sum + table.rows.count, 0);
}

/** Whether anything could give the predicate its first fact. */
function hasOrigin({ name, input, sources }: Predicate, { facts, rules, strata }: CheckedProgram): boolean {
  const isOwn = ({ predicate }: { readonly predicate: string }): boolean => predicate === name;
  return (
    input !== undefined ||
    sources.length > 0 ||
    facts.some(isOwn) ||
    rules.some((rule) => headAtoms(rule).some(isOwn) && !positiveAtoms(rule).some(isOwn)) ||
    strata.some(({ externals }) => externals.some(({ writes }) => writes.includes(name)))
  );
}

/** Writes the targets and then prints, so that a reader who closes the pipe early loses no write. */
export async function writeOutputs(
  outputs: Outputs,
  options: OutputOptions,
  environment: Environment,
  host: Host,
): Promise<void> {
  const { dictionary, printed, bound, extras } = outputs;
  const { format = "facts", headers, outFolder } = options;
  const context = { dictionary, nulls: extras?.nulls ?? new NullNames(), headers };
  const targets: OutputTable[] = bound.flatMap(({ predicate: { targets: endpoints, mappings, change }, ...table }) =>
    endpoints.map((endpoint) => ({ ...table, endpoint, mappings, change, ...table.target })),
  );
  targets.push(...(extras?.tables ?? []));
  const files = [
    ...(outFolder === undefined ? [] : printed).map((table) => {
      return { path: outFileOf(table.name, options), writer: "--out", content: FORMATS[format]([table], context) };
    }),
    ...(extras?.files ?? []).map((file) => ({ ...file, writer: "@saveChaseGraph" })),
  ];
  const { stdout, warn, temporaryFile, protect } = host;
  await writeTargets(targets, dictionary, { ...environment, stdout, warn, temporaryFile, protect }, files);
  if (outFolder !== undefined) return;
  for (const table of printed) host.printing?.(table, dictionary);
  for (const chunk of options.isSilent ? [] : FORMATS[format](printed, context)) await stdout(chunk);
}
