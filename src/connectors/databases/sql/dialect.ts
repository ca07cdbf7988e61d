import type { Value } from "../../../core/value.js";
import type { Cell, ConnectorContext, IdReceiver, Location } from "../../connector.js";
import type { QuerySyntax, Statement } from "../query-text.js";
import type { Transaction } from "../transactions.js";
import type { Codec, RawCell } from "./codecs.js";
import type { StoredRows } from "./stored-rows.js";

export interface SqlColumn {
  readonly name: string;
  readonly codec: Codec;
  /** Whether `=` on this column is missing or too loose to tell values apart, so that their text must be compared. */
  readonly comparedAsText?: boolean;
}

export interface Table {
  /** Quoted and qualified. */
  readonly name: string;
  readonly columns: readonly SqlColumn[];
  /** Set where the table cannot roll a write back. */
  readonly hasNoTransactions?: boolean;
}

/** What a column of a new table has to hold. `numbers` are integers and doubles, and `mixed` is any other mix. */
export type NewType = "int" | "double" | "boolean" | "string" | "day" | "timestamp" | "json" | "numbers" | "mixed";

/** Gets the columns of a result, and gives the function that takes its rows. That may keep no hold on a row. */
export type ResultHandler = (columns: readonly SqlColumn[]) => (row: readonly (RawCell | null)[]) => void;

/** Turns what a driver gives for the wanted column `index` into a cell. Rows count from 1. */
export type CellDecoder = (raw: RawCell | null, index: number, row: number) => Cell;

/** One connection. */
export interface Session extends Transaction {
  /** Equal for two sessions on the same database, however their bindings spell it. */
  identity(): Promise<string>;
  /** Starts the one transaction. In a reading one, the server refuses every change. */
  begin(schema: string): Promise<void>;
  findTable(schema: string, name: string): Promise<Table | undefined>;
  /** `definitions` is the list of columns and their types, in SQL. */
  createTable(schema: string, name: string, definitions: string): Promise<Table>;
  /** Streams the results of the statements, in turn. */
  select(statements: Iterable<Statement>, handle: ResultHandler): Promise<void>;
  /** A quicker way to stream a query that has no parameters and `width` columns, at least one. */
  unload?(query: string, width: number, receiver: IdReceiver, decode: CellDecoder): Promise<void>;
  execute(statement: string): Promise<void>;
  /** Adds rows in bulk. `columns` are quoted. */
  load(table: string, columns: readonly string[], rows: StoredRows): Promise<void>;
}

export type Access = "read" | "write";

/** A column of a table and its twin in the stage. */
export interface StagedColumn extends SqlColumn {
  /** Its quoted name in the table, which statements call `t`. */
  readonly target: string;
  /** Its name in the stage, which statements call `s`. */
  readonly staged: string;
  /** Whether a null in the stage has to match a NULL in the table. */
  readonly matchesNulls: boolean;
}

/** A temporary table of facts with the column types of their target, which set-based statements then join with it. */
export interface Stage {
  readonly name: string;
  readonly table: string;
  /** The columns on which rows match. They match only if they are exactly equal, whatever the collation. */
  readonly keys: readonly StagedColumn[];
  readonly others: readonly StagedColumn[];
}

/** The SQL of one database. */
export interface Dialect extends QuerySyntax {
  quote(name: string): string;
  readonly typeNames: Readonly<Record<NewType, string>>;
  /** Whether `column IN (value)` cannot fail, and finds at least the rows that read as the value. */
  canFilter(column: SqlColumn, value: Value): boolean;
  /** `select` gives no rows, and has the columns of the stage. */
  createStage(name: string, select: string): string;
  /** Makes a filled stage quick to join. */
  indexStage(stage: Stage): string;
  /** Removes from the stage the rows that the table has. */
  dropPresent(stage: Stage): string;
  update(stage: Stage): string;
  delete(stage: Stage): string;
}

/** Connects to the database of a binding, and says in which of its schemas the table is; empty for the default. */
export type Opener = (
  location: Location,
  access: Access,
  context: ConnectorContext,
) => Promise<{ readonly session: Session; readonly schema: string }>;
