import type { FunctionContext, FunctionDefinition } from "../functions/definition.js";
import type { Pipeline } from "../ir/operators.js";
import type { Action } from "../ir/statements.js";
import type { Helper } from "../plan/helpers.js";
import type { Dictionary } from "../store/dictionary.js";
import type { StoredRelation } from "../store/internal/stored-relation.js";
import type { Relation } from "../store/relation.js";
import type { Rows } from "../store/rows.js";
import type { Nulls } from "./chase/nulls.js";
import type { UpdatedRelation } from "./incremental/updated-relation.js";
import type { Tuning } from "./tuning.js";

/** Watches the physical plan as it runs. */
export interface Observer {
  performed(action: Action, outcome: boolean): void;
  compiled(pipeline: Pipeline): void;
}

/** What the names in a rule refer to. */
export interface Scope extends FunctionContext {
  readonly dictionary: Dictionary;
  readonly nulls: Nulls;
  /** The functions of `@implement`. */
  readonly functions: ReadonlyMap<string, FunctionDefinition>;
  readonly tuning: Tuning;
  readonly helpers?: ReadonlyMap<string, Helper>;
  relation(name: string): Relation;
  /** A finished relation's rows, if they lie in several pieces. */
  segments?(name: string): readonly Rows[] | undefined;
  /** In a shard: the relations that hold only its rows, and how many shards read the others. */
  readonly shard?: { readonly local: ReadonlySet<string>; readonly of: number };
  readonly observer?: Observer;
}

/** A scope as the executor sees it. */
export interface StoredScope extends Scope {
  relation(name: string): StoredRelation;
  /** In an update: the relations that its stage writes. */
  readonly updated?: ReadonlyMap<string, UpdatedRelation>;
}

/** Opens the seal. Every `Relation` is a `StoredRelation`, since nothing else implements it. */
export function stored(scope: Scope): StoredScope;
export function stored(relation: Relation): StoredRelation;
export function stored(sealed: Scope | Relation): unknown {
  return sealed;
}
