import { type ColumnType, unsized } from "../../analysis/declarations.js";
import { headAtoms } from "../../analysis/formulas.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { append } from "../../core/lists.js";
import { type Span, textOf } from "../../core/source.js";
import { kindOf } from "../../core/value.js";
import { outputTable } from "../../output/output-table.js";
import type { Table } from "../../output/table.js";
import { distinct } from "../../plan/terms.js";
import { Database } from "../../store/database.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isSmallInteger } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import { type Batch, batchesOf } from "./batch.js";

export interface Column {
  readonly name: string;
  readonly type: "string" | "int" | "double" | "decimal" | "boolean" | "date" | "list" | "set" | "struct" | "any";
}

export interface PredicateInfo {
  readonly name: string;
  /** Undefined where only a source or a query can tell how many there are. */
  readonly columns: readonly Column[] | undefined;
  /** The text of each rule that derives it. */
  readonly rules: readonly string[];
  /** Whether it has an `@input` or reads a binding. */
  readonly isInput: boolean;
  readonly isOutput: boolean;
}

/** A table on its way to the caller's thread. */
export interface PackedTable {
  readonly name: string;
  readonly columns: readonly Column[];
  /** Four more columns than the predicate's say when each fact holds. */
  readonly hasIntervals?: boolean;
  readonly batches: readonly Batch[];
}

export function describePredicates(program: CheckedProgram): PredicateInfo[] {
  const ruleSpans = new Map<string, Span[]>();
  for (const rule of program.rules.filter(({ operator }) => !operator)) {
    // A head with an interval derives a helper such as `p@head`.
    for (const { predicate } of headAtoms(rule)) append(ruleSpans, predicate.split("@")[0], rule.span);
  }
  for (const { writes, span } of program.strata.flatMap((stratum) => stratum.externals)) {
    for (const name of writes) append(ruleSpans, name, span);
  }
  const readByHelper = new Set([...program.predicates.values()].map(({ readAs }) => readAs));
  const nothing = new Database();
  const outputs = new Set(program.outputs);
  return [...program.predicates.values()]
    .filter(({ name }) => isOwn(name, program))
    .map((predicate) => {
      const { name, arity, input, sources } = predicate;
      const { columnNames, columnTypes } = outputTable(predicate, nothing, "target");
      const columns = columnNames.map((column, at) => ({ name: column, type: typeName(columnTypes[at]) }));
      return {
        name,
        columns: arity === undefined ? undefined : columns,
        rules: distinct((ruleSpans.get(name) ?? []).map(textOf)),
        isInput: input !== undefined || sources.length > 0 || readByHelper.has(name),
        isOutput: outputs.has(name),
      };
    });
}

/** Whether the program's text has this predicate, and no pass made it up. */
export function isOwn(name: string, { predicates }: CheckedProgram): boolean {
  return predicates.has(name) && !predicates.get(name)?.isHelper;
}

export function packTable(table: Table, dictionary: Dictionary): PackedTable {
  const { name, columnNames, columnTypes, rows, hasIntervals } = table;
  const columns = columnNames.map((column, at) => {
    const declared = typeName(columnTypes[at]);
    return { name: column, type: declared === "any" ? sharedType(rows, at, dictionary) : declared };
  });
  return { name, columns, hasIntervals, batches: batchesOf(name, rows, dictionary) };
}

function typeName(type: ColumnType = "any"): Column["type"] {
  return typeof type === "string" ? unsized(type) : type.kind;
}

/** The type of all the constants in a column, if they have one. */
function sharedType({ arity, count, data }: Rows, column: number, dictionary: Dictionary): Column["type"] {
  let shared: Column["type"] | undefined;
  for (let at = column; at < count * arity; at += arity) {
    const kind = isSmallInteger(data[at]) ? "integer" : kindOf(dictionary.decode(data[at]));
    if (kind === "null") continue;
    const type = kind === "integer" ? "int" : kind;
    if (shared !== undefined && shared !== type) return "any";
    shared = type;
  }
  return shared ?? "any";
}
