import type * as duck from "@duckdb/node-api";
import { throwIfStopWanted } from "../../core/duckdb.js";
import type { Cell, SourceColumn } from "../connector.js";
import { scan } from "./parquet-database.js";
import { cellReader, type Reading, sourceType } from "./parquet-values.js";

/** An open Parquet file. */
export interface ParquetTable {
  readonly columns: readonly (SourceColumn & { readonly name: string })[];
  /** Passes on the `wanted` columns of each row, each read with its `Reading`. */
  read(wanted: readonly number[], readings: readonly Reading[], add: (cells: readonly Cell[]) => void): Promise<void>;
}

export async function duckDbTable(connection: duck.DuckDBConnection, path: string): Promise<ParquetTable> {
  const shape = await connection.run(`FROM ${scan(path)} LIMIT 0`);
  const types = shape.columnTypes();
  return {
    columns: shape.columnNames().map((name, at) => ({ name, type: sourceType(types[at]) })),
    async read(wanted, readings, add) {
      const [[expected]] = (await connection.runAndReadAll(`SELECT count(*) FROM ${scan(path)}`)).getRows();
      const readers = wanted.map((column, at) => cellReader(types[column], readings[at]));
      const selection = wanted.map((column) => `#${column + 1}`).join() || "NULL";
      const cells: Cell[] = [];
      let rows = 0;
      for await (const chunk of await connection.stream(`SELECT ${selection} FROM ${scan(path)}`)) {
        throwIfStopWanted();
        const vectors = readers.map((_, at) => chunk.getColumnVector(at));
        for (let row = 0, count = chunk.rowCount; row < count; row++, rows++) {
          for (let at = 0; at < readers.length; at++) cells[at] = readers[at](vectors[at].getItem(row));
          add(cells);
        }
      }
      // A stream that meets a damaged page just ends.
      if (rows !== Number(expected)) throw new Error(`it is damaged after row ${rows} of ${expected}`);
    },
  };
}
