import { BOOLEAN, COLLECTION, DATE, DOUBLE, INTEGER, mayBe, NULL, NUMBER, STRING } from "../../core/types.js";
import { MAX_INTEGER } from "../../core/value.js";
import { all, doubleLiteral, integerLiteral, not } from "./text.js";
import { Unsupported } from "./unsupported.js";
import {
  anyNull,
  assumed,
  type Branch,
  byKind,
  choose,
  computed,
  constant,
  heldAs,
  isOf,
  isTagged,
  requiring,
  type SqlValue,
  same,
  tagged,
} from "./values.js";

export type Ordering = "<" | "<=" | ">" | ">=";

/** In the order of output. `<` compares only within one. */
const FAMILIES = [BOOLEAN, NUMBER, DATE, STRING, NULL];
const TWO_TO_THE_63 = doubleLiteral(2 ** 63);
/** From here on, the nearest double is 2^63, which is no 64-bit integer. */
const ROUNDS_OUT_OF_RANGE = integerLiteral(2n ** 63n - 512n);

export function asDouble(value: SqlValue): SqlValue {
  return byKind(
    value,
    [INTEGER, (integer) => computed(DOUBLE, [integer], (x) => `CAST(${x} AS DOUBLE)`)],
    [DOUBLE, (double) => double],
  );
}

/** By how much an integer exceeds the double nearest to it. */
export function roundingError(integer: string): string {
  const nearest = `TRY_CAST(CAST(${integer} AS DOUBLE) AS BIGINT)`;
  const fromTop = `try_subtract(${integer}, ${integerLiteral(MAX_INTEGER)}) - 1L`;
  return `CASE WHEN ${integer} >= ${ROUNDS_OUT_OF_RANGE} THEN ${fromTop} ELSE ${integer} - ${nearest} END`;
}

export function fitsInteger(double: string): string {
  return `(${double} >= -${TWO_TO_THE_63} AND ${double} < ${TWO_TO_THE_63})`;
}

/** The value, but a double that equals an integer as that integer. */
export function preferringInteger(value: SqlValue): SqlValue {
  if (!mayBe(value.type, DOUBLE)) return value;
  const x = heldAs(value, DOUBLE);
  const isWhole = all([isOf(value, DOUBLE), fitsInteger(x), `${x} = floor(${x})`]);
  return choose([isWhole, { sql: `TRY_CAST(${x} AS BIGINT)`, type: INTEGER }], ["TRUE", value]);
}

/** `==`, always as one SQL equality, so that Spark can join on it. */
export function equal(a: SqlValue, b: SqlValue): SqlValue {
  const crosses = (x: SqlValue, y: SqlValue): boolean => mayBe(x.type, INTEGER) && mayBe(y.type, DOUBLE);
  const [left, right] = crosses(a, b) || crosses(b, a) ? [a, b].map(preferringInteger) : [a, b];
  return computed(BOOLEAN, [a, b], () => same(left, right));
}

/** Fails for values of different families, and does not hold for a null. */
export function compare(operator: Ordering, a: SqlValue, b: SqlValue): SqlValue {
  if (mayBe(a.type & b.type, COLLECTION)) throw new Unsupported(`${operator} between collections`);
  const [left, right] = [assumed(a, ~NULL), assumed(b, ~NULL)];
  const plainly = (x: SqlValue, y: SqlValue): SqlValue =>
    computed(BOOLEAN, [x, y], (p, q) => `(${p} ${operator} ${q})`);
  const exactly = (x: SqlValue, y: SqlValue): SqlValue => {
    if (x.type === y.type) return plainly(x, y);
    const [p, q] = [x, y].map(asDouble);
    const [dp, dq] = [x, y].map(({ sql, type }) => ({ type, sql: type === INTEGER ? roundingError(sql) : "0L" }));
    return choose([`${p.sql} = ${q.sql}`, plainly(dp, dq)], ["TRUE", plainly(p, q)]);
  };
  const withNumber = (x: SqlValue): SqlValue =>
    byKind(right, [INTEGER, (y) => exactly(x, y)], [DOUBLE, (y) => exactly(x, y)]);
  const withOwnKind = (x: SqlValue): SqlValue => byKind(right, [x.type, (y) => plainly(x, y)]);
  const known = byKind(
    left,
    [INTEGER, withNumber],
    [DOUBLE, withNumber],
    [STRING, withOwnKind],
    [DATE, withOwnKind],
    [BOOLEAN, withOwnKind],
  );
  const hasNull = anyNull([a, b]);
  return hasNull === "FALSE" ? known : requiring([a, b], choose([hasNull, constant(false)], ["TRUE", known]));
}

export function familyOf(value: SqlValue): string {
  return choose(...FAMILIES.map((kinds, rank): Branch => [isOf(value, kinds), constant(BigInt(rank))])).sql;
}

export function mixesFamilies({ type }: SqlValue): boolean {
  return FAMILIES.filter((kinds) => kinds !== NULL && mayBe(type, kinds)).length > 1;
}

/** An expression that sorts as values do in the output, but for nulls, which sort by their names. */
export function sortKey(value: SqlValue): string {
  if (!isTagged(value.type)) return value.sql;
  if (mayBe(value.type, COLLECTION)) throw new Unsupported("ordering collections");
  const size = choose(
    [isOf(value, NUMBER), asDouble(assumed(value, NUMBER))],
    [isOf(value, DATE), { sql: `CAST(${heldAs(value, DATE)} AS DOUBLE)`, type: DOUBLE }],
    ["TRUE", constant(0)],
  );
  // An integer comes before the double that equals it.
  const rest = choose(
    [isOf(value, INTEGER), { sql: `2L * (${roundingError(heldAs(value, INTEGER))})`, type: INTEGER }],
    ["TRUE", constant(1n)],
  );
  const fields = `'family', ${familyOf(value)}, 'size', ${size.sql}, 'rest', ${rest.sql}, 'tagged', ${tagged(value)}`;
  return `CASE WHEN ${not(`(${value.sql} IS NULL)`)} THEN named_struct(${fields}) END`;
}

/** The value whose sort key this is. */
export function fromSortKey(key: string, { type }: SqlValue): SqlValue {
  return { type, sql: isTagged(type) ? `(${key}).tagged` : key };
}
