import * as duck from "@duckdb/node-api";
import { warning } from "../../core/diagnostic.js";
import { quotedName, throwIfStopWanted } from "../../core/duckdb.js";
import type { Value } from "../../core/value.js";
import type { ConnectorContext, Sink, Target } from "../connector.js";
import type { Content } from "../replace-file.js";
import { shown } from "../wording.js";
import { existingLayout, keepsOldRows } from "./existing.js";
import type { DataFile } from "./format.js";
import { literal, withDatabase } from "./parquet-database.js";
import { commonType, storable, storedValue } from "./parquet-values.js";

const CHUNK_ROWS = 2048;

/** `read` reads the file as it is. */
export async function writeParquet(
  file: DataFile,
  target: Target,
  exists: boolean,
  read: (sink: Sink) => Promise<void>,
  context: ConnectorContext,
): Promise<Content> {
  if (target.columns.length === 0) throw new Error("a Parquet file needs at least one column");
  if (exists && keepsOldRows(target)) {
    const layout = await existingLayout(target, read);
    return (await import("./parquet-append/append.js")).withRowsAdded(file, target, layout, context);
  }
  return (path) =>
    withDatabase(async (connection) => {
      await fillTable(connection, file, target, context);
      const names = target.columns.map(({ name }, at) => `c${at} AS ${quotedName(name)}`);
      await connection.run(
        `COPY (SELECT ${names} FROM facts) TO ${literal(path)} (FORMAT parquet, USE_TMP_FILE false)`,
      );
    });
}

/** Puts the new rows into the table `facts`, whose columns are `c0`, `c1`, … by position. */
async function fillTable(
  connection: duck.DuckDBConnection,
  file: DataFile,
  { columns, rows, dictionary, location }: Target,
  context: ConnectorContext,
): Promise<void> {
  const valuesAt = (position: number, start: number, end: number): Value[] =>
    Array.from({ length: end - start }, (_, row) =>
      dictionary.decode(rows.data[(start + row) * rows.arity + position]),
    );
  const types = columns.map(({ name, type, digits }, position) => {
    if (digits) return duck.DECIMAL(digits.precision, digits.places);
    const plain = type !== "any" && type !== "date" && type !== "decimal" && typeof type === "string";
    const common = plain ? duck.SQLNULL : commonType(valuesAt(position, 0, rows.count));
    if (common) return storable(common, type);
    const message = `the column ${shown(name)} of ${file.label} has values of several types, and is written as text`;
    context.warn(warning("mixed-column", message, { span: location.span, hint: "give it one type with @mapping" }));
    return duck.VARCHAR;
  });
  await connection.run(`CREATE TABLE facts (${types.map((type, at) => `c${at} ${type}`)})`);
  const appender = await connection.createAppender("facts");
  for (let start = 0; start < rows.count; start += CHUNK_ROWS) {
    throwIfStopWanted();
    const end = Math.min(start + CHUNK_ROWS, rows.count);
    const chunk = duck.DuckDBDataChunk.create(types, end - start);
    chunk.setColumns(types.map((type, at) => valuesAt(at, start, end).map((value) => storedValue(value, type))));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
}
