import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import type { MappedText } from "./mapped-text.js";
import type { Outline, TableName } from "./outline.js";

/** A table of a query, and the predicate that fills it. */
export interface SqlTable extends TableName {
  readonly predicate: string;
}

/** The payload of a `sql` external, which writes one predicate. */
export interface SqlQuery extends Omit<Outline, "tables"> {
  readonly span: Span;
  /** In DuckDB's dialect: names are in double quotes, and each `${name}` has become `$1`, `$2`, … */
  readonly sql: MappedText;
  /** The values of `$1`, `$2`, … */
  readonly parameters: readonly Value[];
  readonly tables: readonly SqlTable[];
  /** The number of columns that the program's atoms expect, if any shows it. */
  readonly expectedWidth?: number;
}
