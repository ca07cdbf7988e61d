import * as types from "../../core/types.js";
import { COLLECTION, DECIMAL, DOUBLE, INTEGER, LIST, NUMBER, SET } from "../../core/types.js";
import type { AggregateDefinition, SqlAggregation } from "../../functions/definition.js";
import { decimalTotal, EXACT } from "./decimals.js";
import type { Layers } from "./layers.js";
import { asDouble, familyOf, fromSortKey, mixesFamilies, sortKey } from "./order.js";
import { hasOnlyIntegers, integerSum, nearestSum } from "./sums.js";
import { when } from "./text.js";
import { Unsupported } from "./unsupported.js";
import { choose, collectionText, FAILED, isOf, item, itemsOf, only, type SqlValue } from "./values.js";

/** Where an aggregate can add columns before the rows are grouped. */
export interface Grouping {
  readonly layers: Layers;
  /** The `PARTITION BY` of a window over each group. */
  readonly partition: string;
}

/** Gives an aggregate expression over a column that is NULL in the rows which do not count. */
type SqlAggregate = (value: SqlValue, grouping: Grouping) => SqlValue;

const count: SqlAggregate = ({ sql }) => ({ sql: `count(${sql})`, type: INTEGER });

function extreme(name: "min" | "max"): SqlAggregate {
  return (value) => {
    const best = fromSortKey(`${name}(${sortKey(value)})`, value);
    return choose([mixesFamilies(value) ? `min(${familyOf(value)}) = max(${familyOf(value)})` : "TRUE", best]);
  };
}

function onNumbers(aggregate: SqlAggregate): SqlAggregate {
  return (value, grouping) =>
    types.mayBe(value.type, NUMBER) ? aggregate(grouping.layers.bind(only(value, NUMBER)), grouping) : FAILED;
}

/** A group that has a decimal gets `total`, unless it has a double too. `aggregate` is for the other groups. */
function withDecimals(total: "sum" | "mean", aggregate: SqlAggregate): SqlAggregate {
  return onNumbers((value, grouping) => {
    if (!types.mayBe(value.type, DECIMAL)) return aggregate(value, grouping);
    const { layers, partition } = grouping;
    const lacks = (kind: types.Type): string =>
      types.mayBe(value.type, kind) ? `count(${only(value, kind).sql}) = 0` : "TRUE";
    return choose(
      [lacks(DECIMAL), onNumbers(aggregate)(only(value, ~DECIMAL), grouping)],
      [lacks(DOUBLE), decimalTotal(only(value, EXACT), total, partition, layers)],
    );
  });
}

/** The sum of a group that has a double. */
function doubleSum(value: SqlValue, { layers, partition }: Grouping): SqlValue {
  if (!types.mayBe(value.type, DOUBLE)) return FAILED;
  return { sql: nearestSum(value, partition, layers), type: DOUBLE, canFail: true };
}

const sum: SqlAggregate = (value, grouping) =>
  choose(
    [hasOnlyIntegers(value), { sql: `TRY_CAST(${integerSum(value)} AS BIGINT)`, type: INTEGER, canFail: true }],
    ["TRUE", doubleSum(value, grouping)],
  );

const mean: SqlAggregate = (value, grouping) => {
  const total = choose(
    [hasOnlyIntegers(value), { sql: `CAST(${integerSum(value)} AS DOUBLE)`, type: DOUBLE }],
    ["TRUE", doubleSum(value, grouping)],
  );
  return { ...total, sql: `(${total.sql} / nullif(count(${value.sql}), 0) + 0e0)` };
};

const median: SqlAggregate = (value, { layers, partition }) => {
  if (types.mayBe(value.type, DECIMAL)) throw new Unsupported("mmedian of decimals");
  const rank = layers.nameWindow(`row_number() OVER (${partition} ORDER BY ${sortKey(value)} NULLS LAST)`);
  const size = layers.nameWindow(`count(${value.sql}) OVER (${partition})`);
  const middle = layers.bind({ ...value, sql: when(`2 * ${rank} BETWEEN ${size} AND ${size} + 2`, value.sql) });
  const [low, high] = ["min", "max"].map((name) => `${name}(${asDouble(middle).sql})`);
  const halfway = `CASE WHEN abs(${low}) < 1e300 AND abs(${high}) < 1e300 THEN (${low} + ${high}) / 2e0 + 0e0 ELSE ${low} / 2e0 + ${high} / 2e0 END`;
  return choose(
    [
      hasOnlyIntegers(middle),
      { sql: `(CAST(${integerSum(middle)} AS DOUBLE) / nullif(count(${middle.sql}), 0))`, type: DOUBLE },
    ],
    ["TRUE", { sql: halfway, type: DOUBLE }],
  );
};

/** Without a zero no factor makes the product smaller, so it overflows in any order or in none. */
const product: SqlAggregate = ({ sql, type }) => {
  if (!types.isAlways(type, INTEGER))
    throw new Unsupported(`mprod of ${types.mayBe(type, DOUBLE) ? "doubles" : "decimals"}`);
  const negated = `aggregate(collect_list(${sql}), -1L, (total, element) -> try_multiply(try_multiply(total, element), CASE WHEN element < 0 THEN -1L ELSE 1L END))`;
  const sign = `CASE WHEN count(${when(`${sql} < 0`, "1")}) % 2 = 1 THEN 1L ELSE -1L END`;
  const result = `CASE WHEN count(${when(`${sql} = 0`, "1")}) > 0 THEN 0L ELSE try_multiply(${negated}, ${sign}) END`;
  return { sql: result, type: INTEGER, canFail: true };
};

const list: SqlAggregate = (value) => {
  const items = `transform(sort_array(collect_list(${sortKey(value)})), element -> ${item(fromSortKey("element", value))})`;
  return { sql: collectionText(LIST, items), type: types.collectionOf(LIST, value.type) };
};

const set: SqlAggregate = (value) => ({
  sql: collectionText(SET, `collect_set(${item(value)})`),
  type: types.collectionOf(SET, value.type),
});

const union: SqlAggregate = (value) => {
  const items = `CASE WHEN ${isOf(value, COLLECTION)} THEN ${itemsOf(value.sql)} ELSE array(${item(value)}) END`;
  const elements = types.flattened(value.type);
  const all = `flatten(collect_set(${when(`${value.sql} IS NOT NULL`, items)}))`;
  return { sql: collectionText(SET, all), type: types.collectionOf(SET, elements) };
};

const SQL_AGGREGATES: Readonly<Record<SqlAggregation, SqlAggregate>> = {
  count,
  min: extreme("min"),
  max: extreme("max"),
  sum: withDecimals("sum", sum),
  mean: withDecimals("mean", mean),
  median: onNumbers(median),
  product: onNumbers(product),
  union,
  list,
  set,
};

export function aggregateSql({ name, sql }: AggregateDefinition, value: SqlValue, grouping: Grouping): SqlValue {
  if (sql === undefined) throw new Unsupported(`the aggregate ${name}`);
  return SQL_AGGREGATES[sql](value, grouping);
}
