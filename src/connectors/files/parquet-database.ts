import type * as duck from "@duckdb/node-api";
import { VadalogError } from "../../core/diagnostic.js";
import { withDuckDb } from "../../core/duckdb.js";

const SETTINGS = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", temp_directory: "" };

export function withDatabase(use: (connection: duck.DuckDBConnection) => Promise<void>): Promise<void> {
  return withDuckDb(SETTINGS, use).catch((cause: unknown) => {
    if (cause instanceof VadalogError || !(cause instanceof Error)) throw cause;
    if (/magic bytes|too small to be a Parquet/.test(cause.message)) throw new Error("it is not a whole Parquet file");
    throw "code" in cause ? cause : new Error(cause.message.replace(/^[\w ]*Error: /, ""));
  });
}

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** DuckDB would take wildcards in the path for a pattern, and folders such as `year=2024` for columns. */
export function scan(path: string): string {
  return `read_parquet(${literal(path.replace(/[*?[]/g, "[$&]"))}, hive_partitioning = false)`;
}
