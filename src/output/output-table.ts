import { columnsOfStep } from "../analysis/annotations/post.js";
import type { Column } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Value } from "../core/value.js";
import type { Threading } from "../exec/threads/helper-pool.js";
import type { Database } from "../store/database.js";
import type { Rows } from "../store/rows.js";
import { History } from "../temporal/history.js";
import { castRows } from "./cast.js";
import { applyPost } from "./post.js";
import type { Table } from "./table.js";
import { timedTable } from "./timed-table.js";

/** `@model` casts every output. `@mapping` describes a file or a table, so it casts only what goes to a `target`. */
export function outputTable(
  predicate: Predicate,
  database: Database,
  destination: "printed" | "target",
  at?: Value,
  threading?: Threading,
): Table {
  const { name, model, mappings, post } = predicate;
  const facts = database.find(name) ?? { arity: predicate.arity ?? 0, count: 0, data: new Int32Array(0) };
  const columnNames = columnNamesOf(predicate, facts.arity, database.queryColumns.get(name));
  const columnTypes = columnNames.map((_, column) => {
    const mapped = destination === "target" ? mappings.find((mapping) => mapping.position === column)?.type : undefined;
    return mapped !== undefined && mapped !== "any" ? mapped : modelColumns(predicate, facts.arity)[column]?.type;
  });
  const beyond = post.flatMap(columnsOfStep).find((column) => column >= facts.arity);
  if (beyond !== undefined && facts.count > 0) {
    const message = `@post names position ${beyond + 1}, but the facts of ${name} end at position ${facts.arity}`;
    throw failure(ExitCode.program, "post-position", message, { span: predicate.span });
  }
  const span = (destination === "target" ? mappings[0]?.span : undefined) ?? model?.span;
  const table = { name, columnNames, columnTypes, rows: facts };
  const cast = (rows: Rows): Rows => castRows({ ...table, rows }, database.dictionary, span);
  const history = History.of(database);
  if (history?.settings.timed.has(name) || (destination === "target" && history?.settings.mappings.has(name))) {
    return timedTable(table, { predicate, history, destination, at, cast });
  }
  return facts.count === 0 ? table : { ...table, rows: applyPost(cast(facts), post, database.dictionary, threading) };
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
