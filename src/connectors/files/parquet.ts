import { closeSync, openSync } from "node:fs";
import type * as duck from "@duckdb/node-api";
import { type DiagnosticDetails, ExitCode, failure, warning } from "../../core/diagnostic.js";
import { throwIfStopWanted } from "../../core/duckdb.js";
import type { Cell, ConnectorContext, Location, Sink } from "../connector.js";
import { shown } from "../wording.js";
import type { DataFile, FileFormat } from "./format.js";
import { withPlainFile } from "./input.js";
import { scan, withDatabase } from "./parquet-database.js";
import { cellReader, type Reading, sourceType } from "./parquet-values.js";
import { writeParquet } from "./parquet-writer.js";

export const parquet: FileFormat = {
  read: (file, location, sink, context) =>
    withPlainFile(file, context, (path) =>
      withDatabase((connection) => readRows(connection, { path, label: file.label }, location, sink, context)),
    ),

  write: (file, [target], exists, context) =>
    writeParquet(file, target, exists, (sink) => parquet.read(file, target.location, sink, context), context),
};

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
      isExact: receiver.decimals?.includes(column),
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
