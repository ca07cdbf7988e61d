import type { DuckDBConnection } from "@duckdb/node-api";
import { quotedName } from "../../core/duckdb.js";
import { MACROS } from "./macros.js";
import type { SqlQuery, SqlTable } from "./query.js";

/** The column of a view. `NULL` is the expression of one without values, since it fits wherever a query puts it. */
export interface ViewColumn {
  readonly name: string;
  readonly expression: string;
}

/** Makes a table of the query. One without columns gets a stand-in, so that its rows can still be counted. */
export async function createView(
  connection: DuckDBConnection,
  { schema, name }: SqlTable,
  columns: readonly ViewColumn[],
  rows: string,
): Promise<void> {
  if (schema !== "") await connection.run(`CREATE SCHEMA IF NOT EXISTS ${quotedName(schema)}`);
  const view = `${quotedName(schema || "main")}.${quotedName(name)}`;
  const items = columns.map((column) => `${column.expression} AS ${quotedName(column.name)}`).join(", ");
  await connection.run(`CREATE OR REPLACE VIEW ${view} AS SELECT ${items || 'NULL AS "#"'} FROM ${rows}`);
}

export async function createMacros(connection: DuckDBConnection, { functions }: SqlQuery): Promise<void> {
  for (const name of functions) {
    if (MACROS.has(name)) await connection.run(`CREATE OR REPLACE MACRO ${name}${MACROS.get(name)}`);
  }
}
