import { mayBe, NULL, type Type } from "../../core/types.js";
import type { Layers } from "./layers.js";
import { isSmall, type SqlTable } from "./tables.js";
import { any } from "./text.js";
import { keyOf, requiring, type SqlValue, TAGS } from "./values.js";

/** What the SQL of a run needs to know about its labelled nulls. */
export interface NullScope {
  /** The kinds of value that an equality rule can put in the place of a null. */
  readonly replacements: Type;
  /** Each null that has been merged, and the value that stands for it. */
  readonly merged: SqlTable | undefined;
  /** Whether any rule makes endless nulls. */
  readonly hasEndless: boolean;
}

const FINITE = `'${TAGS.get(NULL)}0'`;
const ENDLESS = `'${TAGS.get(NULL)}1'`;
const HASH_DIGITS = 32;

/** The null of a maker and its arguments. Its name is their hash, so executors agree on it without asking each other. */
export function nullName(maker: string, args: readonly SqlValue[], endless: string = "FALSE"): string {
  const hash = `substr(sha2(${keyOf(maker, args)}, 256), 1, ${HASH_DIGITS})`;
  if (endless === "TRUE" || endless === "FALSE") return `(${endless === "TRUE" ? ENDLESS : FINITE} || ${hash})`;
  return `(CASE WHEN ${endless} THEN ${ENDLESS} ELSE ${FINITE} END || ${hash})`;
}

/** Whether a cyclic rule made this null, or it was made from such a null. */
export function isEndless({ sql, type }: SqlValue): string {
  return mayBe(type, NULL) ? `(substr(${sql}, 1, 2) = ${ENDLESS})` : "FALSE";
}

/** The null of a maker and its arguments, or the value that it has been merged into. */
export function invent(
  maker: string,
  args: readonly SqlValue[],
  isCyclic: boolean,
  layers: Layers,
  scope: NullScope,
): SqlValue {
  const endless = isCyclic ? "TRUE" : any(scope.hasEndless ? args.map(isEndless) : []);
  const made = requiring(args, { sql: nullName(maker, args, endless), type: NULL });
  return resolve(layers.bind(made), layers, scope);
}

export function resolve(value: SqlValue, layers: Layers, { merged, replacements }: NullScope): SqlValue {
  if (!mayBe(value.type, NULL)) return value;
  const type = value.type | replacements;
  if (!merged) return { ...value, type };
  const replacement = layers.lookUp(merged.source, value.sql, "c1", isSmall(merged));
  return layers.bind({ ...value, type, sql: `coalesce(${replacement}, ${value.sql})` });
}
