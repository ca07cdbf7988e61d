import type { Value } from "../../../core/value.js";
import type { Dictionary } from "../../../store/dictionary.js";
import type { Rows } from "../../../store/rows.js";
import type { Cell, ConnectorContext, IdReceiver, Location, Target } from "../../connector.js";
import type { QuerySyntax, Statement } from "../query-text.js";
import type { Transaction } from "../transactions.js";
import type { Codec, RawCell, Stored } from "./codecs.js";
import type { Loss } from "./losses.js";

export interface SqlColumn {
  readonly name: string;
  readonly codec: Codec;
  /** Whether `=` on this column is missing or too loose to tell values apart, so that their text must be compared. */
  readonly comparedAsText?: boolean;
  readonly loss?: Loss;
  readonly inexact?: InexactReading;
  /** The database fills the column: a `computed` one always, and an `identity` unless an INSERT insists. */
  readonly generated?: "computed" | "identity";
}

/** Of a column that may hold a value which reading and then writing would not restore, such as microseconds. */
export interface InexactReading {
  /** Whether such a value may read as this one. Any may, if absent. */
  readonly mayGive?: (value: Value) => boolean;
  /** True at least for every such value. If absent, any but NULL is one. */
  readonly condition?: (column: string) => string;
  /** Where the driver's form of a value cannot be stored again: what to select instead, and what to store for that. */
  readonly storable?: { readonly select: (column: string) => string; readonly stored: (raw: RawCell) => Stored };
}

/** A table or a view. */
export interface Table {
  /** Quoted and qualified. */
  readonly name: string;
  readonly columns: readonly SqlColumn[];
  readonly primaryKey: readonly SqlColumn[];
  /** What tells its rows apart, be it the primary key or a system column. Empty if nothing does. */
  readonly rowId: readonly SqlColumn[];
  readonly isView: boolean;
  /** Whether a row is more than its `columns` show: to triggers, say, or in invisible columns. */
  readonly hasHiddenState: boolean;
  /** Set where `Session.load` is refused, and INSERT is not. */
  readonly needsInsert?: boolean;
  /** Set where it cannot roll a write back. */
  readonly hasNoTransactions?: boolean;
  /** The foreign keys that refer to it, or to the tables under a view. */
  references(): Promise<readonly ForeignKey[]>;
}

export interface ForeignKey {
  /** The table that has the key, as `Table.name` spells it. */
  readonly table: string;
  readonly columns: readonly string[];
  readonly referenced: readonly string[];
  /** Whether the database changes that table to keep the key, as `CASCADE` and `SET NULL` do, and does not refuse. */
  readonly actsOnDelete: boolean;
  readonly actsOnUpdate: boolean;
  /** Whether that table may have rows which the user cannot see. */
  readonly isHidden?: boolean;
}

/** What a column of a new table has to hold. `numbers` are integers and doubles, and `mixed` is any other mix. */
export type NewType = "int" | "double" | "boolean" | "string" | "day" | "timestamp" | "json" | "numbers" | "mixed";

/** The digits before and after the point. Unless they are declared, they are what the present facts need. */
export interface DecimalType {
  readonly whole: number;
  readonly places: number;
  readonly isDeclared: boolean;
}

/** Gets the columns of a result, and gives the function that takes its rows. That may keep no hold on a row. */
export type ResultHandler = (columns: readonly SqlColumn[]) => (row: readonly (RawCell | null)[]) => void;

/** Turns what a driver gives for the wanted column `index` into a cell. Rows count from 1. */
export type CellDecoder = (raw: RawCell | null, index: number, row: number) => Cell;

/** Rows of the `Stored` values and nulls that a table is to hold. */
export interface StoredRows extends Rows {
  readonly dictionary: Dictionary;
}

/** One connection. */
export interface Session extends Transaction {
  /** Equal for two sessions on the same database, however their bindings spell it. */
  identity(): Promise<string>;
  /** Starts the one transaction. In a reading one, the server refuses every change. */
  begin(schema: string, targets?: readonly Target[]): Promise<void>;
  findTable(schema: string, name: string): Promise<Table | undefined>;
  /** `definitions` is the list of columns and their types, in SQL. */
  createTable(schema: string, target: Target, definitions: string): Promise<void>;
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

/** A temporary table with the column types of a target, which set-based statements then join with it. */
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
  decimalType(type: DecimalType): string;
  /** Whether `column IN (value)` cannot fail, and finds at least the rows that read as the value. */
  canFilter(column: SqlColumn, value: Value): boolean;
  /** A temporary table with the columns of `select`, and with its rows unless `isEmpty`. */
  createStage(name: string, select: string, isEmpty: boolean): string;
  /** Makes a filled stage quick to join. */
  indexStage(stage: Stage): string;
  /** The condition on which `t` and `s` are joined. */
  matching(stage: Stage): string;
  /** Expressions that are the same for two values of the column only if those are exactly equal. */
  exact(column: SqlColumn, value: string): string;
  /** Whether two rows of expressions differ. A NULL differs from all but a NULL. */
  distinct(first: string, second: string): string;
  /** Adds the stage's columns of the rows that `from` gives as `s`. */
  insert(table: string, columns: readonly StagedColumn[], from: string): string;
  /** What `insert` needs for the rows of the stage that the table lacks, after the statement `before`. */
  missing(stage: Stage): { readonly before?: string; readonly from: string };
  /** Sets the stage's `others` in the matching rows that meet the condition. */
  update(stage: Stage, condition: string): string;
  delete(stage: Stage): string;
  /** Absent where there are no savepoints, and so no way to go on after such an error. */
  isUniqueViolation?(cause: unknown): boolean;
}

/** Connects to the database of a binding, and says in which of its schemas the table is; empty for the default. */
export type Opener = (
  location: Location,
  access: Access,
  context: ConnectorContext,
) => Promise<{ readonly session: Session; readonly schema: string }>;
