import type { Column, ColumnType } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Database } from "../engine/storage/database.js";
import type { Rows } from "../engine/storage/rows.js";
import { castRows } from "./cast.js";
import { applyPost, columnsOfStep } from "./post.js";

/** A predicate's facts as they are written: cast, filtered and sorted. */
export interface Table {
  readonly name: string;
  readonly columnNames: readonly string[];
  readonly columnTypes: readonly (ColumnType | undefined)[];
  readonly rows: Rows;
  /** What the format `facts` prints in place of the rows. */
  readonly text?: Iterable<string>;
}

/** `@model` casts every output. `@mapping` describes a file or a table, so it casts only what goes to a `target`. */
export function outputTable(predicate: Predicate, database: Database, destination: "printed" | "target"): Table {
  const { name, model, mappings, post } = predicate;
  const facts = database.find(name) ?? { arity: predicate.arity ?? 0, count: 0, data: new Int32Array(0) };
  const columnNames = columnNamesOf(predicate, facts.arity, database.queryColumns.get(name));
  const columnTypes = columnNames.map((_, at) => {
    const mapped = destination === "target" ? mappings.find((mapping) => mapping.position === at)?.type : undefined;
    return mapped !== undefined && mapped !== "any" ? mapped : modelColumns(predicate, facts.arity)[at]?.type;
  });
  if (facts.count === 0) return { name, columnNames, columnTypes, rows: facts };

  const beyond = post.flatMap(columnsOfStep).find((column) => column >= facts.arity);
  if (beyond !== undefined) {
    const message = `@post names position ${beyond + 1}, but the facts of ${name} end at position ${facts.arity}`;
    throw failure(ExitCode.program, "post-position", message, { span: predicate.span });
  }
  const span = (destination === "target" ? mappings[0]?.span : undefined) ?? model?.span;
  const cast = castRows({ name, columnNames, columnTypes, rows: facts }, database.dictionary, span);
  return { name, columnNames, columnTypes, rows: applyPost(cast, post, database.dictionary) };
}

function modelColumns({ model }: Predicate, arity: number): readonly Column[] {
  return model?.columns.length === arity ? model.columns : [];
}

/** Names differ in more than letter case, as a database needs: a head such as `p(X,X)` names only its first column. */
function columnNamesOf(predicate: Predicate, arity: number, ofQuery: readonly (string | undefined)[] = []): string[] {
  const declared = Array.from(
    { length: arity },
    (_, at) =>
      predicate.mappings.find((mapping) => mapping.position === at)?.name ?? modelColumns(predicate, arity)[at]?.name,
  );
  const taken = new Set(declared.map((name) => name?.toLowerCase()));
  return declared.map((declaredName, at) => {
    if (declaredName !== undefined) return declaredName;
    const offered = [ofQuery[at], predicate.headVariables[at]];
    let name = offered.find((one) => one !== undefined && !taken.has(one.toLowerCase())) ?? `${predicate.name}_${at}`;
    while (taken.has(name.toLowerCase())) name += "_";
    taken.add(name.toLowerCase());
    return name;
  });
}
