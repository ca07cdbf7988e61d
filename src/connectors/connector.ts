import type { Binding, Change, ColumnType, Digits, SizedDecimal } from "../analysis/declarations.js";
import type { Diagnostic } from "../core/diagnostic.js";
import type { ScalarType, Value } from "../core/value.js";
import type { Threading } from "../exec/threads/helper-pool.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Rows } from "../store/rows.js";
import type { Configuration } from "./databases/configuration.js";

/** Where a run stands. Plain data, and all that checking a binding needs. */
export interface Environment {
  readonly workingDirectory: string;
  readonly configuration: Configuration;
  readonly sandbox: boolean;
  /** No target may replace one of these. A relative path starts at the working directory. */
  readonly programFiles?: readonly string[];
  /** Each source adds its files, so that a target which replaces one can keep a copy. */
  readonly filesRead?: Set<string>;
}

export interface ConnectorContext extends Environment {
  /** What `-` reads; the process's own by default. */
  readonly stdin?: AsyncIterable<Uint8Array>;
  /** What `-` writes to. The next chunk waits for the promise. */
  readonly stdout?: (chunk: string | Uint8Array) => void | Promise<void>;
  readonly warn: (diagnostic: Diagnostic) => void;
  /** Told of a temporary file or folder before it is made, so that it can be removed if this thread is stopped. */
  readonly temporaryFile?: (path: string) => void;
  readonly threading?: Threading;
}

/** A binding whose `kind` is the first name of a `Kind`, and whose options are known to it. */
export interface Location extends Binding {
  /** What the configuration says of the source, with names in lower case. `options` come before it. */
  readonly settings: ReadonlyMap<string, string>;
}

/** `null` stands for a fresh labelled null. */
export type Cell = Value | null;

export interface SourceColumn {
  readonly name?: string;
  /**
   * With a scalar type, every cell has that type or is null; with `any`, it is any value. The cells of an `untyped`
   * column are strings or null, and their type is judged from the whole column.
   */
  readonly type: ScalarType | "any" | "untyped";
  /** Whether its numbers were stored as numbers, so that no mark in their text is in doubt. */
  readonly hasPlainNumbers?: boolean;
  /** Whether it has numbers in quotes, which may be labels such as `"1.10"`. */
  readonly hasQuotedNumbers?: boolean;
}

/** One file, table or query result. */
export interface SourceTable {
  /** The name that messages and explanations show. It holds no password. */
  readonly label: string;
  readonly columns: readonly SourceColumn[];
  /** Whether each row holds only the `wanted` columns, in that order, and not all of `columns`. */
  readonly narrowed?: boolean;
  /** Whether a comma in a number is likely its decimal mark, as it is beside the separator `;`. */
  readonly decimalComma?: boolean;
  /** Whether the integers of an `any` column become doubles if it has doubles too, as in JSON, which has one type. */
  readonly hasOneNumberType?: boolean;
  /** Which of its strings give a warning if they fill a column and look like numbers or dates. */
  readonly doubtsText?: "always" | "inOtherSpellings";
  /** Whether its nulls are the nodes of a graph, and no missing values. */
  readonly hasBlankNodes?: boolean;
  /** What parts the fields of a text file. */
  readonly delimiter?: string;
}

/** A row whose cell in the source column `column` equals none of `values` cannot change the answer. */
export interface Filter {
  readonly column: number;
  /** They have the type of the column. */
  readonly values: readonly Value[];
}

export interface RowReceiver {
  /** The source columns that will be looked at, ascending. It may be empty. */
  readonly wanted: readonly number[];
  /** A source may apply these or not. */
  readonly filters: readonly Filter[];
  /** Takes a row and its line or number, from 1. It keeps no hold on `cells`, and throws on a cell of the wrong type. */
  add(cells: ArrayLike<Cell>, line: number): void;
  readonly byIds?: IdReceiver;
  /** The source columns that are declared to hold decimals. Their numbers should come with all their digits. */
  readonly decimals?: readonly number[];
}

/** `add` in two steps, for a source that can recognise a repeated cell faster than it can make the cell. */
export interface IdReceiver {
  /** The id of a cell of the column `wanted[index]`. Its text may be kept, so it is no slice of a long string. */
  encode(index: number, cell: Cell, line: number): number;
  /** The id of a cell that its column can read straight from bytes, or else `NONE`. It may stand for that cell again. */
  encodeBytes(index: number, bytes: Buffer, start: number, end: number): number;
  /** Whether the last id may stand for that cell again, further down in its column. */
  readonly repeatable: boolean;
  /** Takes a row as one id for each wanted column. */
  addIds(ids: Int32Array, line: number): void;
}

/** Matches columns to the predicate, types and encodes the cells, and reports progress. */
export interface Sink {
  /** The `@mapping` names, for a source that has to recognise its header. */
  readonly mappedNames: readonly string[];
  /** How many columns the predicate takes from the source, if that is known. */
  readonly arity: number | undefined;
  /** The columns of the binding's last table, for a source whose part files are read by key. */
  readonly earlierColumns?: readonly SourceColumn[];
  /** Whether `RowReceiver.decimals` will have a column, for a source that reads numbers before it opens its table. */
  readonly takesDecimals?: boolean;
  /** The run's, for a source that leaves notes on its values for the run's targets. */
  readonly dictionary?: Dictionary;
  /** A new labelled null, for a cell that holds one inside a collection, or that shares one with other cells. */
  freshNull(): Value;
  /** Told of each guess that the reading rests on, as the option that would replace it. */
  readonly guessed?: (option: string, value: string) => void;
  /** Call it once for each table, before that table's rows. It throws if the columns do not fit the predicate. */
  open(table: SourceTable): RowReceiver;
}

/** The values of `${1}`, `${2}`, … for one run of a parametric query, by those numbers. */
export type QueryArguments = ReadonlyMap<number, Value>;

export type SaveMode = "overwrite" | "append" | "merge" | "error";

export interface TargetColumn {
  readonly name: string;
  /** Whether the name is from `@mapping`, and so picks a column of an existing table. */
  readonly mapped: boolean;
  /** As declared, or else the one type of all its values but nulls, or else `any`. */
  readonly type: Exclude<ColumnType, SizedDecimal>;
  readonly isDeclared: boolean;
  /** Of a column that is declared as `decimal(18,2)` or the like. Its values fit. */
  readonly digits?: Digits;
}

export interface Target {
  readonly location: Location;
  readonly columns: readonly TargetColumn[];
  /** Distinct, and in the order to write. */
  readonly rows: Rows;
  readonly dictionary: Dictionary;
  /** The option, or else the kind's default. */
  readonly saveMode: SaveMode;
  /** `@update` or `@delete`, in place of `saveMode`. */
  readonly change?: Change;
  /** As in `OutputTable`. */
  readonly draft?: string;
  /** As in `OutputTable`. */
  readonly doublyQuotedJson?: (id: number) => string | undefined;
}

/** A write that has done all that can fail, and that nobody sees yet. Exactly one of the two is called. */
export interface StagedWrite {
  commit(): Promise<void>;
  /** Never throws. */
  abort(): Promise<void>;
}

/** Failures are `VadalogError`s with the data exit code and the span of the binding. */
export interface Connector {
  /** Reads a file, a table or a query. A parametric query runs once for each of `demands`, into one `sink.open`. */
  read(location: Location, sink: Sink, context: ConnectorContext, demands?: readonly QueryArguments[]): Promise<void>;
  /** Gets all the targets of its kind at once, so that a database has one transaction. If it throws, it has undone all. */
  prepare(targets: readonly Target[], context: ConnectorContext): Promise<StagedWrite>;
}

export interface Option {
  /** As the documentation spells it. `Endpoint.options` has it in lower case. */
  readonly name: string;
  /** The values that it takes, in any letter case. Any text, if absent. */
  readonly values?: readonly string[];
}

/** What is known of a kind of source without loading its driver. */
export interface Kind {
  /** The usual name, then its aliases. */
  readonly names: readonly string[];
  /** Files default to `overwrite`. Databases default to `merge`, and take `@qbind`. */
  readonly family: "file" | "database";
  /** Besides `saveMode` and `rowNumber`, which every kind takes. */
  readonly options: readonly Option[];
  /** Whether it takes `@update` and `@delete`. */
  readonly changes?: boolean;
  /** The file name endings that mean this kind, such as `.csv`. */
  readonly extensions?: readonly string[];
  /** Its own static checks, such as what the sandbox forbids it to read. The sandbox's ban on writes is not its job. */
  readonly check?: (location: Location, environment: Environment) => Diagnostic[];
  /** For a database that is one file: its name, as written. */
  readonly databaseFile?: (location: Location) => string;
  readonly load: () => Promise<Connector>;
}
