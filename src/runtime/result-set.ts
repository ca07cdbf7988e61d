import { type ColumnType, unsized } from "../analysis/declarations.js";
import { kindOf } from "../core/value.js";
import type { Table } from "../output/table.js";
import type { Dictionary } from "../store/dictionary.js";
import { isSmallInteger } from "../store/ids.js";
import type { CompileRequest } from "./compile.js";
import type { Limits } from "./evaluate.js";
import type { Host } from "./host.js";
import type { Column } from "./library/describe.js";
import { runProgram } from "./run.js";

export interface ResultSet {
  /** The outputs as `--format json` prints them. It stays text, since a JavaScript number would round large integers. */
  readonly json: Uint8Array;
  /** By output. A column's type is that of all its constants, or without any the declared one, or else `any`. */
  readonly columns: Readonly<Record<string, readonly Column[]>>;
}

/** Runs a program, and gives its outputs and their columns in place of printing them. */
export async function runToResultSet(request: CompileRequest & Limits, host: Host): Promise<ResultSet> {
  const chunks: Buffer[] = [];
  const columns: Record<string, readonly Column[]> = {};
  await runProgram(
    { ...request, format: "json" },
    {
      ...host,
      stdin: undefined,
      stdout: (chunk) => void chunks.push(Buffer.from(chunk)),
      printing: (table, dictionary) => {
        columns[table.name] = table.columnNames.map((name, at) => ({
          name,
          type: typeOfColumn(table, at, dictionary),
        }));
      },
    },
  );
  return { json: Buffer.concat(chunks), columns };
}

/** The kind that all the values but the nulls have. Without such values, the declared type. */
function typeOfColumn({ rows, columnTypes }: Table, column: number, dictionary: Dictionary): Column["type"] {
  let common: Column["type"] | undefined;
  for (let row = 0; row < rows.count; row++) {
    const id = rows.data[row * rows.arity + column];
    const kind = isSmallInteger(id) ? "integer" : kindOf(dictionary.decode(id));
    if (kind === "null") continue;
    const type = kind === "integer" ? "int" : kind;
    common ??= type;
    if (type !== common) return "any";
  }
  return common ?? nameOf(columnTypes[column]);
}

function nameOf(type: ColumnType = "any"): Column["type"] {
  return typeof type === "string" ? unsized(type) : type.kind;
}
