import type { DuckDBMaterializedResult } from "@duckdb/node-api";
import { cellReader } from "../connectors/files/parquet-values.js";
import { encodeCell } from "../connectors/reading/encode.js";
import { type Diagnostic, ExitCode, failure, warning } from "../core/diagnostic.js";
import { throwIfStopWanted } from "../core/duckdb.js";
import type { Span } from "../core/source.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Relation } from "../store/relation.js";

export interface Reception {
  readonly dictionary: Dictionary;
  readonly span: Span;
  /** Whether a DECIMAL at this position is read as a decimal. */
  readonly isExact: (position: number) => boolean;
  readonly warn: (diagnostic: Diagnostic) => void;
}

/** Adds the rows of a result to a relation. Each NULL becomes a labelled null of its own. */
export function receiveRows(result: DuckDBMaterializedResult, target: Relation, reception: Reception): void {
  const { dictionary, span, warn, isExact } = reception;
  const readers = result.columnTypes().map((type, column) => {
    const where = `in column ${column + 1} of this query's result`;
    let warned = false;
    return cellReader(type, {
      freshNull: () => dictionary.decode(dictionary.freshNull()),
      isExact: isExact(column),
      rounded: (what) => {
        if (!warned) warn(warning("rounded-value", `${what} ${where}`, { span }));
        warned = true;
      },
      refuse: (what) => {
        const hint = what.includes("infinite") ? "x / NULLIF(y, 0) gives a null where y is zero" : undefined;
        throw failure(ExitCode.reasoning, "sql-failed", `${what} ${where}`, { span, hint });
      },
    });
  });
  for (let index = 0; index < result.chunkCount; index++) {
    throwIfStopWanted();
    const chunk = result.getChunk(index);
    const vectors = readers.map((_, column) => chunk.getColumnVector(column));
    for (let row = 0, count = chunk.rowCount; row < count; row++) {
      for (let column = 0; column < readers.length; column++) {
        target.key[column] = encodeCell(dictionary, readers[column](vectors[column].getItem(row)));
      }
      target.insertKey();
    }
  }
}
