import type { ColumnType } from "../analysis/declarations.js";
import { kindOf } from "../core/value.js";
import type { Dictionary } from "../engine/storage/dictionary.js";
import { isNullId, isSmallInteger } from "../engine/storage/ids.js";
import type { ProgramEntry } from "../modules/resolve.js";
import type { Table } from "../output/table.js";
import type { Host } from "./host.js";
import { type RunRequest, runProgram } from "./run.js";
import { parametersOf, type TypedProgram } from "./typed-program.js";

export interface ResultSetRequest
  extends Omit<RunRequest, "entries" | "parameters" | "format">,
    Pick<TypedProgram, "assignments"> {
  readonly entry: ProgramEntry;
}

export interface ResultSet {
  /** The outputs as `--format json` prints them. It stays text, since a JavaScript number would round large integers. */
  readonly json: Uint8Array;
  readonly types: Readonly<Record<string, readonly string[]>>;
  readonly columnNames: Readonly<Record<string, readonly string[]>>;
}

/** Runs a program, and gives its outputs and their columns in place of printing them. */
export async function runToResultSet(request: ResultSetRequest, host: Host): Promise<ResultSet> {
  const chunks: Buffer[] = [];
  const types: Record<string, readonly string[]> = {};
  const columnNames: Record<string, readonly string[]> = {};
  await runProgram(
    { ...request, entries: [request.entry], parameters: await parametersOf(request), format: "json" },
    {
      ...host,
      stdin: undefined,
      stdout: (chunk) => void chunks.push(Buffer.from(chunk)),
      printing: (table, dictionary) => {
        columnNames[table.name] = table.columnNames;
        types[table.name] = table.columnNames.map((_, column) => typeOfColumn(table, column, dictionary).toUpperCase());
      },
    },
  );
  return { json: Buffer.concat(chunks), types, columnNames };
}

/** The kind that all the values but the nulls have. Without such values, the declared type. */
function typeOfColumn({ rows, columnTypes }: Table, column: number, dictionary: Dictionary): string {
  let common: string | undefined;
  for (let row = 0; row < rows.count; row++) {
    const id = rows.data[row * rows.arity + column];
    if (isNullId(id)) continue;
    const kind = isSmallInteger(id) ? "integer" : kindOf(dictionary.decode(id));
    common ??= kind;
    if (kind !== common) return "any";
  }
  return common === "integer" ? "int" : (common ?? nameOf(columnTypes[column]));
}

function nameOf(type: ColumnType = "any"): string {
  return typeof type === "string" ? type : type.kind;
}
