import { StoredRelation } from "./internal/stored-relation.js";
import type { Rows } from "./rows.js";

/**
 * The facts of one predicate, as all code outside the executor sees them: a read-only batch of rows, and a cursor for
 * one row at a time, which is `key`. Rows keep their numbers until one is removed.
 */
export interface Relation extends Rows {
  readonly name: string;
  readonly key: Int32Array;
  /** Copies a row of `rows` into `key`. */
  loadKey(rows: Rows, row: number): void;

  /** The row that equals `key`, or -1. */
  find(): number;
  has(row: ArrayLike<number>): boolean;

  /** These two say whether the fact was new. */
  insert(row: ArrayLike<number>): boolean;
  insertKey(): boolean;
  insertAll(rows: Rows): void;
  /** The row that equals `key`, added if there is none. */
  intern(): number;
  /** These two are for rows that the caller knows to be new and distinct. */
  append(): void;
  appendAll(rows: Rows): void;
  /** Holds these distinct rows from now on, without copying them. Its present rows must be the first of them. */
  adopt(rows: Rows): void;
  reserve(moreRows: number): void;

  /** Whether rows are being retired, so that a join must check each. Never so between strata. */
  volatile: boolean;
  readonly retiredCount: number;
  retire(row: number): void;
  isRetired(row: number): boolean;
  /** Removes the retired rows. */
  compact(): void;
  clear(): void;
  /** Frees what only speeds up look-ups. Compiled joins that use this relation must not run again. */
  dropLookups(): void;
}

export const Relation: new (name: string, arity: number) => Relation = StoredRelation;
