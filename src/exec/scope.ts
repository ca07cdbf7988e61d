import type { FunctionContext, FunctionDefinition } from "../functions/definition.js";
import type { Pipeline } from "../ir/operators.js";
import type { Action } from "../ir/statements.js";
import type { Dictionary } from "../store/dictionary.js";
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
  relation(name: string): Relation;
  /** A finished relation's rows, if they lie in several pieces. */
  segments?(name: string): readonly Rows[] | undefined;
  /** In a shard: whether the relation holds only this shard's rows. */
  isLocal?(name: string): boolean;
  /** In an update: the relations that its stage writes. */
  readonly updated?: ReadonlyMap<string, UpdatedRelation>;
  readonly observer?: Observer;
}
