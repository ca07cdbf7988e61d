import {
  BOOLEAN,
  COLLECTION,
  DATE,
  DECIMAL,
  DOUBLE,
  INTEGER,
  mayBe,
  NULL,
  NUMBER,
  STRING,
  type Type,
} from "../../core/types.js";
import { MAX_INTEGER } from "../../core/value.js";
import { digitsText, EXACT, orderKey, survivesDouble } from "./decimals.js";
import { all, any, doubleLiteral, integerLiteral, not } from "./text.js";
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
    [DECIMAL, (decimal) => computed(DOUBLE, [decimal], () => `TRY_CAST(${digitsText(decimal)} AS DOUBLE)`)],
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

/** The value, but a double or a decimal that equals an integer as that integer. */
export function preferringInteger(value: SqlValue): SqlValue {
  if (mayBe(value.type, DECIMAL)) {
    const integer = { sql: `TRY_CAST(${digitsText(value)} AS BIGINT)`, type: INTEGER };
    const isWhole = all([isOf(value, DECIMAL), not(`contains(${value.sql}, '.')`), `${integer.sql} IS NOT NULL`]);
    return choose(
      [isWhole, integer],
      [isOf(value, DECIMAL), assumed(value, DECIMAL)],
      ["TRUE", preferringInteger(assumed(value, ~DECIMAL))],
    );
  }
  if (!mayBe(value.type, DOUBLE)) return value;
  const x = heldAs(value, DOUBLE);
  const isWhole = all([isOf(value, DOUBLE), fitsInteger(x), `${x} = floor(${x})`]);
  return choose([isWhole, { sql: `TRY_CAST(${x} AS BIGINT)`, type: INTEGER }], ["TRUE", value]);
}

/** Whether the two types have numbers that are equal and not the same. It throws where SQL cannot match them. */
export function mixesNumbers(a: Type, b: Type): boolean {
  const meet = (x: Type, y: Type): boolean => (mayBe(a, x) && mayBe(b, y)) || (mayBe(b, x) && mayBe(a, y));
  if (meet(DECIMAL, DOUBLE)) throw new Unsupported("testing a decimal and a double for equality");
  return meet(INTEGER, DOUBLE | DECIMAL);
}

/** `==`, always as one SQL equality, so that Spark can join on it. */
export function equal(a: SqlValue, b: SqlValue): SqlValue {
  const [left, right] = mixesNumbers(a.type, b.type) ? [a, b].map(preferringInteger) : [a, b];
  return computed(BOOLEAN, [a, b], () => same(left, right));
}

/** Fails for values of different families, and does not hold for a null. */
export function compare(operator: Ordering, a: SqlValue, b: SqlValue): SqlValue {
  if (mayBe(a.type & b.type, COLLECTION)) throw new Unsupported(`${operator} between collections`);
  const [left, right] = [assumed(a, ~NULL), assumed(b, ~NULL)];
  const plainly = (x: SqlValue, y: SqlValue): SqlValue =>
    computed(BOOLEAN, [x, y], (p, q) => `(${p} ${operator} ${q})`);
  const exactly = (x: SqlValue, y: SqlValue): SqlValue => {
    const decimal = [x, y].find(({ type }) => type === DECIMAL);
    if (decimal && !mayBe(x.type | y.type, DOUBLE)) {
      return computed(BOOLEAN, [x, y], () => `(${orderKey(digitsText(x))} ${operator} ${orderKey(digitsText(y))})`);
    }
    if (x.type === y.type) return plainly(x, y);
    const [p, q] = [x, y].map(asDouble);
    if (decimal) return choose([any([`${p.sql} <> ${q.sql}`, survivesDouble(digitsText(decimal))]), plainly(p, q)]);
    const [dp, dq] = [x, y].map(({ sql, type }) => ({ type, sql: type === INTEGER ? roundingError(sql) : "0L" }));
    return choose([`${p.sql} = ${q.sql}`, plainly(dp, dq)], ["TRUE", plainly(p, q)]);
  };
  const withNumber = (x: SqlValue): SqlValue =>
    byKind(right, [INTEGER, (y) => exactly(x, y)], [DOUBLE, (y) => exactly(x, y)], [DECIMAL, (y) => exactly(x, y)]);
  const withOwnKind = (x: SqlValue): SqlValue => byKind(right, [x.type, (y) => plainly(x, y)]);
  const known = byKind(
    left,
    [INTEGER, withNumber],
    [DOUBLE, withNumber],
    [DECIMAL, withNumber],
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
  const rest = orderAmongNear(value);
  const fields = `'family', ${familyOf(value)}, 'size', ${size.sql}, 'rest', ${rest.sql}, 'tagged', ${tagged(value)}`;
  return `CASE WHEN ${not(`(${value.sql} IS NULL)`)} THEN named_struct(${fields}) END`;
}

/** Orders numbers that have the same nearest double. An integer comes before a double or decimal that equals it. */
function orderAmongNear(value: SqlValue): SqlValue {
  if (mayBe(value.type, DECIMAL)) {
    if (mayBe(value.type, DOUBLE)) throw new Unsupported("ordering decimals among doubles");
    const sql = `${orderKey(digitsText(value))} || CASE WHEN ${isOf(value, INTEGER)} THEN '0' ELSE '1' END`;
    return choose([isOf(value, EXACT), { sql, type: STRING }], ["TRUE", constant("")]);
  }
  return choose(
    [isOf(value, INTEGER), { sql: `2L * (${roundingError(heldAs(value, INTEGER))})`, type: INTEGER }],
    ["TRUE", constant(1n)],
  );
}

/** The value whose sort key this is. */
export function fromSortKey(key: string, { type }: SqlValue): SqlValue {
  return { type, sql: isTagged(type) ? `(${key}).tagged` : key };
}
