import { formatDecimal } from "../../core/decimal.js";
import * as types from "../../core/types.js";
import {
  BOOLEAN,
  DATE,
  DECIMAL,
  DOUBLE,
  INTEGER,
  LIST,
  NOTHING,
  NULL,
  SET,
  STRING,
  type Type,
} from "../../core/types.js";
import type { Value } from "../../core/value.js";
import { all, any, doubleLiteral, integerLiteral, quoted, when } from "./text.js";
import { supported, Unsupported } from "./unsupported.js";

/**
 * A Vadalog value as a SQL expression. A type of one scalar kind is held as that SQL type, with a date as its
 * milliseconds. Any other, and a decimal, is held as tagged text: a letter for the kind, then the value. SQL's NULL is never a value;
 * it is the result of a computation that failed.
 */
export interface SqlValue {
  readonly sql: string;
  readonly type: Type;
  readonly canFail?: boolean;
}

/** A null's tag sorts last, so that the lesser of two merged values is the one to keep. */
export const TAGS: ReadonlyMap<Type, string> = new Map([
  [BOOLEAN, "b"],
  [INTEGER, "i"],
  [DOUBLE, "d"],
  [DECIMAL, "e"],
  [DATE, "t"],
  [STRING, "s"],
  [LIST, "l"],
  [SET, "m"],
  [NULL, "z"],
]);

const SQL_TYPES: ReadonlyMap<Type, string> = new Map([
  [BOOLEAN, "BOOLEAN"],
  [INTEGER, "BIGINT"],
  [DOUBLE, "DOUBLE"],
  [DATE, "BIGINT"],
  [STRING, "STRING"],
]);

export const SCALARS: readonly Type[] = [...SQL_TYPES.keys()];

export const FAILED: SqlValue = { sql: "CAST(NULL AS STRING)", type: NOTHING, canFail: true };

export function isTagged(type: Type): boolean {
  return !SQL_TYPES.has(type);
}

export function columnsOf(columnTypes: readonly Type[], table?: string): SqlValue[] {
  return columnTypes.map((type, at) => ({ sql: table ? `${table}.c${at}` : `c${at}`, type }));
}

export function tagged({ sql, type }: SqlValue): string {
  if (isTagged(type)) return sql;
  return `('${TAGS.get(type)}' || ${type === STRING ? sql : `CAST(${sql} AS STRING)`})`;
}

/** The value as a column of `type` holds it. The caller sees to it that the value is of that type. */
export function heldAs(value: SqlValue, type: Type): string {
  if (isTagged(type)) return tagged(value);
  if (value.type === type) return value.sql;
  if (!types.mayBe(value.type, type)) return `CAST(NULL AS ${SQL_TYPES.get(type)})`;
  const text = `substr(${value.sql}, 2)`;
  return type === STRING ? text : `TRY_CAST(${text} AS ${SQL_TYPES.get(type)})`;
}

/** The condition that a value which has not failed is of one of the kinds. */
export function isOf({ sql, type }: SqlValue, kinds: Type): string {
  if (!types.mayBe(type, kinds)) return "FALSE";
  if (types.isAlways(type, kinds)) return "TRUE";
  const tags = [...TAGS].flatMap(([kind, tag]) => (types.mayBe(type & kinds, kind) ? [`'${tag}'`] : []));
  return `(substr(${sql}, 1, 1) IN (${tags.join(", ")}))`;
}

export function succeeded(values: readonly SqlValue[]): string {
  return all(values.flatMap(({ sql, canFail }) => (canFail ? [`(${sql} IS NOT NULL)`] : [])));
}

export function anyNull(values: readonly SqlValue[]): string {
  return any(values.map((value) => isOf(value, NULL)));
}

/** The value if it is of one of the kinds, and otherwise a failure. */
export function only(value: SqlValue, kinds: Type): SqlValue {
  if (types.isAlways(value.type, kinds)) return value;
  const type = types.restricted(value.type, kinds);
  return type === NOTHING ? FAILED : { sql: when(isOf(value, kinds), heldAs(value, type)), type, canFail: true };
}

/** The value, for use where a condition has made sure that it is of one of the kinds. */
export function assumed(value: SqlValue, kinds: Type): SqlValue {
  const type = types.restricted(value.type, kinds);
  return type === NOTHING ? FAILED : { ...value, sql: heldAs(value, type), type };
}

/** The result of SQL that is NULL whenever an operand is. */
export function computed(type: Type, operands: readonly SqlValue[], sql: (...operands: string[]) => string): SqlValue {
  if (operands.some((operand) => operand.type === NOTHING)) return FAILED;
  return { type, sql: sql(...operands.map((operand) => operand.sql)), canFail: operands.some((one) => one.canFail) };
}

/** Like `computed`, for SQL that is also NULL where the operation has no result. */
export function attempted(...computation: Parameters<typeof computed>): SqlValue {
  return { ...computed(...computation), canFail: true };
}

export type Branch = readonly [condition: string, value: SqlValue];

/** The value of the first branch whose condition holds, or a failure if none does. */
export function choose(...branches: readonly Branch[]): SqlValue {
  const certain = branches.findIndex(([condition]) => condition === "TRUE");
  const open = branches.slice(0, certain < 0 ? undefined : certain + 1).filter(([condition]) => condition !== "FALSE");
  const type = types.unionOf(open.map(([, value]) => value.type));
  if (type === NOTHING) return FAILED;
  if (open[0][0] === "TRUE") return open[0][1];
  const arms = open.map(
    ([condition, value]) => `${condition === "TRUE" ? "ELSE" : `WHEN ${condition} THEN`} ${heldAs(value, type)}`,
  );
  return { sql: `CASE ${arms.join(" ")} END`, type, canFail: certain < 0 || open.some(([, one]) => one.canFail) };
}

export type KindCase = readonly [kinds: Type, compute: (value: SqlValue) => SqlValue];

/** Computes by the kind of the value, and fails for a kind that has no case. */
export function byKind(value: SqlValue, ...cases: readonly KindCase[]): SqlValue {
  const met = cases.filter(([kinds]) => types.mayBe(value.type, kinds));
  const isCovered = types.isAlways(value.type, types.unionOf(met.map(([kinds]) => kinds)));
  return choose(
    ...met.map(([kinds, compute], at): Branch => {
      return [isCovered && at === met.length - 1 ? "TRUE" : isOf(value, kinds), compute(assumed(value, kinds))];
    }),
  );
}

/** The value, unless one of `needed` has failed. */
export function requiring(needed: readonly SqlValue[], value: SqlValue): SqlValue {
  return needed.some(({ type }) => type === NOTHING) ? FAILED : choose([succeeded(needed), value]);
}

/** Whether two values are the same constant, as in a join: 1 is not 1.0. */
export function same(a: SqlValue, b: SqlValue): string {
  return a.type === b.type ? `(${a.sql} = ${b.sql})` : `(${tagged(a)} = ${tagged(b)})`;
}

/** The value as one item of a text whose items are parted by commas. */
export function item(value: SqlValue): string {
  const text = tagged(value);
  return types.mayBe(value.type, STRING | types.COLLECTION)
    ? `replace(replace(${text}, '%', '%25'), ',', '%2C')`
    : text;
}

/** The value of `type` that `item` made this text of. */
export function fromItem(text: string, type: Type): SqlValue {
  const sql = `replace(replace(${text}, '%2C', ','), '%25', '%')`;
  return { type, sql: heldAs({ sql, type: type | NULL }, type) };
}

/** One text that differs for any two different sequences of values. */
export function keyOf(label: string, values: readonly SqlValue[]): string {
  return `(${[quoted(label), ...values.map((value) => `',' || ${item(value)}`)].join(" || ")})`;
}

/** A list or set from an array of items. A set's items are kept in the order of their text, not of their values. */
export function collectionText(kind: Type, items: string): string {
  return `('${TAGS.get(kind)}' || array_join(${kind === SET ? `sort_array(array_distinct(${items}))` : items}, ','))`;
}

export function itemsOf(collection: string): string {
  return `array_remove(split(substr(${collection}, 2), ','), '')`;
}

export function collection(kind: Type, elements: readonly SqlValue[]): SqlValue {
  const type = types.collectionOf(kind, types.unionOf(elements.map((element) => element.type)));
  if (elements.length === 0) return { type, sql: `'${TAGS.get(kind)}'` };
  return requiring(elements, { type, sql: collectionText(kind, `array(${elements.map(item).join(", ")})`) });
}

export function constant(value: Value): SqlValue {
  const type = supported(types.typeOfValue(value));
  if (typeof value === "boolean") return { type, sql: value ? "TRUE" : "FALSE" };
  if (typeof value === "bigint") return { type, sql: integerLiteral(value) };
  if (typeof value === "number") return { type, sql: doubleLiteral(value) };
  if (typeof value === "string") return { type, sql: quoted(value) };
  if (value.kind === "date") return { type, sql: integerLiteral(value.ms) };
  if (value.kind === "decimal") return { type, sql: quoted(TAGS.get(DECIMAL) + formatDecimal(value)) };
  if (value.kind === "null") throw new Unsupported("a null that is given as a constant");
  return collection(value.kind === "set" ? SET : LIST, value.items.map(constant));
}
