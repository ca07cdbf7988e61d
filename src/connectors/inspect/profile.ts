// Loads a table as a program would, and counts what its columns hold.

import type { Binding } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { kindOf, type Value } from "../../core/value.js";
import { Database } from "../../store/database.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isNullId } from "../../store/ids.js";
import type { Rows } from "../../store/rows.js";
import { TupleTable } from "../../store/tuple-table.js";
import { loadAlone } from "../reading/load.js";
import { scalarTypeOf } from "../reading/origins.js";
import type { LoadContext } from "../requests.js";
import { withOptions } from "./guesses.js";

const EXAMPLE_ROWS = 3;
const NO_SPAN = { file: { path: "", text: "" }, start: 0, end: 0 };

export interface ColumnProfile {
  readonly name: string | undefined;
  /** As `@model` spells it. */
  readonly type: string;
  /** Nulls, and empty texts. */
  readonly missing: number;
  readonly distinct: number;
}

export interface Profile {
  readonly rows: number;
  /** How many rows equal an earlier one. */
  readonly repeats: number;
  readonly columns: readonly ColumnProfile[];
  readonly examples: readonly (readonly Value[])[];
}

/** Undefined if the source has not even a header. */
export async function profileOf(
  name: string,
  binding: Binding,
  dateColumns: readonly number[],
  context: LoadContext,
): Promise<Profile | undefined> {
  const mappings = dateColumns.map((position) => ({ position, type: "date" as const, span: NO_SPAN }));
  const predicate: Predicate = {
    name,
    arity: undefined,
    sources: [],
    targets: [],
    mappings,
    post: [],
    headVariables: [],
  };
  const database = new Database();
  await loadAlone(predicate, withOptions(binding, [["rowNumber", "true"]]), database, context);
  const [rows] = database.segments(name);
  if (!rows) return undefined;
  const { dictionary } = database;
  const { arity, count, data } = rows;
  const positions = Array.from({ length: arity - 1 }, (_, position) => position);
  const distinct = new TupleTable(positions.length);
  for (let row = 0; row < count; row++) {
    for (const position of positions) distinct.key[position] = data[row * arity + position];
    distinct.intern();
  }
  const names = database.sourceColumns.get(name) ?? [];
  return {
    rows: count,
    repeats: count - distinct.count,
    columns: positions.map((position) => ({ name: names[position], ...columnOf(rows, position, dictionary) })),
    examples: Array.from({ length: Math.min(count, EXAMPLE_ROWS) }, (_, row) =>
      positions.map((position) => dictionary.decode(data[row * arity + position])),
    ),
  };
}

function columnOf({ arity, count, data }: Rows, position: number, dictionary: Dictionary): Omit<ColumnProfile, "name"> {
  const empty = dictionary.encode("");
  const values = new TupleTable(1);
  const types = new Set<string>();
  let missing = 0;
  for (let row = 0; row < count; row++) {
    const id = data[row * arity + position];
    if (isNullId(id) || id === empty) missing++;
    else {
      values.key[0] = id;
      const known = values.count;
      if (values.intern() === known) types.add(typeOf(dictionary.decode(id)));
    }
    if (id === empty) types.add("string");
  }
  return { type: types.size === 1 ? [...types][0] : "any", missing, distinct: values.count };
}

function typeOf(value: Value): string {
  return scalarTypeOf(value) ?? (kindOf(value) === "list" ? "list" : "any");
}
