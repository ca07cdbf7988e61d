import { closeSync, openSync } from "node:fs";
import { type DiagnosticDetails, ExitCode, failure, warning } from "../../core/diagnostic.js";
import type { ConnectorContext, Location, Sink } from "../connector.js";
import { shown } from "../wording.js";
import type { FileFormat } from "./format.js";
import { withPlainFile } from "./input.js";
import { withDatabase } from "./parquet-database.js";
import { fallbackTable } from "./parquet-fallback.js";
import { duckDbTable, type ParquetTable } from "./parquet-table.js";
import type { Reading } from "./parquet-values.js";
import { writeParquet } from "./parquet-writer.js";

export const parquet: FileFormat = {
  read: (file, location, sink, context) =>
    withPlainFile(file, context, async (path) => {
      closeSync(openSync(path, "r"));
      const read = (table: ParquetTable): Promise<void> => readRows(table, file.label, location, sink, context);
      const fallback = await fallbackTable(path);
      await (fallback ? read(fallback) : withDatabase(async (connection) => read(await duckDbTable(connection, path))));
    }),

  write: (file, [target], exists, context) =>
    writeParquet(file, target, exists, (sink) => parquet.read(file, target.location, sink, context), context),
};

async function readRows(
  table: ParquetTable,
  label: string,
  { span }: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<void> {
  const { columns } = table;
  const receiver = sink.open({ label, columns, narrowed: true });
  let line = 1;
  const readings = receiver.wanted.map((column): Reading => {
    const details = (): DiagnosticDetails => ({ place: { path: label, line, column: column + 1 }, span });
    const where = `in the column ${shown(columns[column].name)}`;
    let warned = false;
    return {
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
  });
  await table.read(receiver.wanted, readings, (cells) => receiver.add(cells, line++));
}
