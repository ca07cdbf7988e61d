import type { Change, ColumnType, Endpoint, Mapping } from "../analysis/declarations.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Rows } from "../store/rows.js";
import type { ConnectorContext } from "./connector.js";
import type { Chunks } from "./write-chunks.js";

/** Told that the row `row` of a predicate's relation came from that line of a file, or that row of a table. */
export type OriginRecorder = (predicate: string, row: number, source: string, line: number) => void;

export interface LoadContext extends ConnectorContext {
  /** `-i`: the files that are read in place of a predicate's bindings. `-` is CSV on stdin. */
  readonly inputs?: ReadonlyMap<string, readonly string[]>;
  /** `--headers`: whether the files of `inputs` have a header. */
  readonly headers?: boolean;
  /** `--input-format`: the kind of those files whose ending does not tell. */
  readonly inputFormat?: string;
  readonly factsDir?: string;
  /**
   * The predicates that somebody other than the program's rules looks at, such as the outputs. Any other may lose the
   * columns and rows that cannot change what the rules derive. If absent, every predicate is read whole.
   */
  readonly whole?: ReadonlySet<string>;
  /** Called now and then with the rows read so far from one source. */
  readonly progress?: (label: string, rows: number) => void;
  /** With it, every predicate is read whole. */
  readonly recordOrigin?: OriginRecorder;
  /** Told of each file or table that was read, with the number of its rows, repeats included. */
  readonly recordSource?: (source: { predicate: string; label: string; rows: number }) => void;
}

export interface WriteContext extends ConnectorContext {
  /** Runs the step that makes writes visible. The run is not stopped in the middle of it. */
  readonly protect?: (commit: () => Promise<void>) => Promise<void>;
}

/** A file that no binding describes, such as one of `--out`. */
export interface OutputFile {
  /** From the working directory. */
  readonly path: string;
  /** The option or annotation that asks for it. */
  readonly writer: string;
  readonly content: Chunks;
}

export interface OutputTable {
  /** The predicate, or whatever else messages should call the rows. */
  readonly name: string;
  readonly endpoint: Endpoint;
  readonly columnNames: readonly string[];
  /** The declared types, where there are any. The rows are already cast to them. */
  readonly columnTypes?: readonly (ColumnType | undefined)[];
  /** Their names pick the columns of an existing table. */
  readonly mappings?: readonly Mapping[];
  readonly change?: Change;
  /** No data could have given it a row, so its binding was probably meant to be read. */
  readonly hasNoOrigin?: boolean;
  /** Sorted and filtered. */
  readonly rows: Rows;
  /** The values of `rows`, if they are not those of the run. */
  readonly dictionary?: Dictionary;
  /**
   * For an id whose value is the text of a JSON object: that text with each quote doubled, as CSV needs it. Doubling
   * them afterwards takes longer than making the text.
   */
  readonly doublyQuotedJson?: (id: number) => string | undefined;
  /**
   * A finished file, or a table with the columns `c0`, `c1`, … in the target's database, which already holds the facts.
   * `rows` then only has examples of their values.
   */
  readonly draft?: string;
}
