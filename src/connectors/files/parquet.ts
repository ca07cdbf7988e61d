import { closeSync, openSync } from "node:fs";
import * as duck from "@duckdb/node-api";
import { type DiagnosticDetails, ExitCode, failure, VadalogError, warning } from "../../core/diagnostic.js";
import { quotedName, throwIfStopWanted, withDuckDb } from "../../core/duckdb.js";
import type { Value } from "../../core/value.js";
import type { Cell, ConnectorContext, Location, Sink, Target } from "../connector.js";
import { shown } from "../wording.js";
import { existingLayout, keepsOldRows, type Layout, newLayout } from "./existing.js";
import type { DataFile, FileFormat } from "./format.js";
import { withPlainFile } from "./input.js";
import { cellReader, commonType, type Reading, sourceType, storable, storedValue } from "./parquet-values.js";

const SETTINGS = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", temp_directory: "" };
const CHUNK_ROWS = 2048;

export const parquet: FileFormat = {
  read: (file, location, sink, context) =>
    withPlainFile(file, context, (path) =>
      withDatabase((connection) => readRows(connection, { path, label: file.label }, location, sink, context)),
    ),

  async write(file, [target], exists, context) {
    if (target.columns.length === 0) throw new Error("a Parquet file needs at least one column");
    const layout =
      exists && keepsOldRows(target)
        ? await existingLayout(target, (sink) => parquet.read(file, target.location, sink, context))
        : newLayout(target);
    return (path) =>
      withDatabase(async (connection) => {
        await fillTable(connection, file, target, layout, context);
        const rows = layout.table ? await withOldRows(connection, file, target, layout) : "FROM facts";
        const names = (layout.table ?? target).columns.map(({ name }, at) => `#${at + 1} AS ${quotedName(name ?? "")}`);
        await connection.run(
          `COPY (SELECT ${names} FROM (${rows})) TO ${literal(path)} (FORMAT parquet, USE_TMP_FILE false)`,
        );
      });
  },
};

function withDatabase(use: (connection: duck.DuckDBConnection) => Promise<void>): Promise<void> {
  return withDuckDb(SETTINGS, use).catch((cause: unknown) => {
    if (cause instanceof VadalogError || !(cause instanceof Error)) throw cause;
    if (/magic bytes|too small to be a Parquet/.test(cause.message)) throw new Error("it is not a whole Parquet file");
    throw "code" in cause ? cause : new Error(cause.message.replace(/^[\w ]*Error: /, ""));
  });
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** DuckDB would take wildcards in the path for a pattern, and folders such as `year=2024` for columns. */
function scan(path: string): string {
  return `read_parquet(${literal(path.replace(/[*?[]/g, "[$&]"))}, hive_partitioning = false)`;
}

async function readRows(
  connection: duck.DuckDBConnection,
  { path, label }: DataFile,
  { span }: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<void> {
  closeSync(openSync(path, "r"));
  const shape = await connection.run(`FROM ${scan(path)} LIMIT 0`);
  const types = shape.columnTypes();
  const columns = shape.columnNames().map((name, at) => ({ name, type: sourceType(types[at]) }));
  const receiver = sink.open({ label, columns, narrowed: true });
  const [[expected]] = (await connection.runAndReadAll(`SELECT count(*) FROM ${scan(path)}`)).getRows();

  let line = 0;
  const readers = receiver.wanted.map((column) => {
    const details = (): DiagnosticDetails => ({ place: { path: label, line, column: column + 1 }, span });
    const where = `in the column ${shown(columns[column].name)}`;
    let warned = false;
    const reading: Reading = {
      freshNull: sink.freshNull,
      rounded: (what) => {
        if (!warned) context.warn(warning("rounded-value", `${what} ${where}`, details()));
        warned = true;
      },
      refuse: (what) => {
        throw failure(ExitCode.data, "wrong-type", `${what} ${where}`, details());
      },
    };
    return cellReader(types[column], reading);
  });
  const selection = receiver.wanted.map((column) => `#${column + 1}`).join() || "NULL";
  const cells: Cell[] = [];
  for await (const chunk of await connection.stream(`SELECT ${selection} FROM ${scan(path)}`)) {
    throwIfStopWanted();
    const vectors = readers.map((_, at) => chunk.getColumnVector(at));
    for (let row = 0, count = chunk.rowCount; row < count; row++) {
      line++;
      for (let at = 0; at < readers.length; at++) cells[at] = readers[at](vectors[at].getItem(row));
      receiver.add(cells, line);
    }
  }
  // A stream that meets a damaged page just ends.
  if (line !== Number(expected)) throw new Error(`it is damaged after row ${line} of ${expected}`);
}

/** Puts the new rows into the table `facts`, whose columns are `c0`, `c1`, … by position. */
async function fillTable(
  connection: duck.DuckDBConnection,
  file: DataFile,
  { columns, dictionary, location }: Target,
  { rows }: Layout,
  context: ConnectorContext,
): Promise<void> {
  const valuesAt = (position: number, start: number, end: number): Value[] =>
    Array.from({ length: end - start }, (_, row) =>
      dictionary.decode(rows.data[(start + row) * rows.arity + position]),
    );
  const types = columns.map(({ name, type }, position) => {
    const plain = type !== "any" && type !== "date" && typeof type === "string";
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

/** A query for the file's rows and then the new ones, in the file's types. It fails where that would change a value. */
async function withOldRows(
  connection: duck.DuckDBConnection,
  file: DataFile,
  { location }: Target,
  { positions }: Layout,
): Promise<string> {
  const shape = await connection.run(`FROM ${scan(file.path)} LIMIT 0`);
  const types = shape.columnTypes();
  const added = (await connection.run("FROM facts LIMIT 0")).columnTypes();
  for (const [column, position] of positions.entries()) {
    if (position < 0) continue;
    const changed = `TRY_CAST(TRY_CAST(c${position} AS ${types[column]}) AS ${added[position]}) IS DISTINCT FROM c${position}`;
    const [misfit] = (
      await connection.runAndReadAll(`SELECT c${position} FROM facts WHERE ${changed} LIMIT 1`)
    ).getRows();
    if (!misfit) continue;
    const message = `${shown(`${misfit[0]}`)} does not fit the ${types[column]} column ${shown(shape.columnName(column))} of ${file.label}`;
    throw failure(ExitCode.data, "wrong-type", message, { span: location.span });
  }
  const cells = positions.map(
    (position, column) => `CAST(${position < 0 ? "NULL" : `c${position}`} AS ${types[column]})`,
  );
  return `FROM ${scan(file.path)} UNION ALL SELECT ${cells} FROM facts`;
}
