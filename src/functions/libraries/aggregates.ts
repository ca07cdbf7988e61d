import { collectionOf, DOUBLE, elementsOf, flattened, LIST, NULL, SET, unionOf } from "../../core/types.js";
import { compareNumbers, isNumeric, listOf } from "../../core/value.js";
import { DistinctSet, SortedList, Union } from "../aggregates/collecting.js";
import { Count } from "../aggregates/count.js";
import { Extreme } from "../aggregates/extreme.js";
import { Product } from "../aggregates/product.js";
import { ArgExtreme, Top } from "../aggregates/ranking.js";
import { Median, Quantile, StandardDeviation } from "../aggregates/statistics.js";
import { Average, Sum } from "../aggregates/sum.js";
import type { AggregateDefinition, FunctionDefinition } from "../definition.js";
import { meanType, sameNumber } from "../result-types.js";

const OF_ONE_VALUE = { minArgs: 1, maxArgs: 1, keeps: "greatest", skipsNulls: true } as const;
const OF_NUMBERS = { ...OF_ONE_VALUE, takes: "numbers" } as const;
const COLLECTING = { ...OF_ONE_VALUE, skipsNulls: false, takes: "anything" } as const;
const COUNTING = { ...COLLECTING, minArgs: 0, takes: "nothing", gives: "int", sql: "count" } as const;
const SELECTING = {
  ...OF_ONE_VALUE,
  takes: "ordered values",
  gives: unionOf,
  idempotent: true,
  selects: true,
} as const;
const OF_OPERANDS = { ...OF_ONE_VALUE, minArgs: 2, maxArgs: 2, takes: "anything" } as const;

/** Makes one value of an aggregate's `operands`. Like any function it gives a null for a null, which is then skipped. */
export const OPERANDS: FunctionDefinition = {
  name: "#operands",
  library: "monotonic",
  minArgs: 2,
  maxArgs: Infinity,
  signature: "#operands(X,Y,…)",
  summary: "The list of the arguments.",
  gives: (args) => collectionOf(LIST, unionOf(args)),
  evaluate: listOf,
};

function monotoneWithin(least: bigint, greatest?: bigint): Pick<AggregateDefinition, "monotoneWithin" | "opposes"> {
  return {
    monotoneWithin: [least, greatest],
    opposes: (value) =>
      isNumeric(value) &&
      (compareNumbers(value, least) < 0 || (greatest !== undefined && compareNumbers(value, greatest) > 0)),
  };
}

export const aggregates: readonly AggregateDefinition[] = [
  {
    ...OF_NUMBERS,
    name: "msum",
    aliases: ["sum"],
    signature: "msum(X)",
    summary: "The exact sum of integers or decimals. With a double among them, the double nearest to it.",
    direction: "up",
    ...monotoneWithin(0n),
    gives: sameNumber,
    sql: "sum",
    start: () => new Sum(),
  },
  {
    ...OF_NUMBERS,
    name: "mprod",
    aliases: ["prod"],
    signature: "mprod(X)",
    summary: "The product: an integer if all values are, a double if any is, and otherwise a decimal.",
    direction: "down",
    keeps: "least",
    ...monotoneWithin(0n, 1n),
    gives: sameNumber,
    sql: "product",
    start: () => new Product(),
  },
  {
    ...COUNTING,
    name: "mcount",
    aliases: ["count"],
    signature: "mcount([X])",
    summary: "The number of matches.",
    direction: "up",
    start: () => new Count(),
  },
  {
    ...SELECTING,
    name: "mmin",
    aliases: ["min"],
    signature: "mmin(X)",
    summary: "The least value in the order of `<`.",
    direction: "down",
    keeps: "least",
    sql: "min",
    start: () => new Extreme(-1),
  },
  {
    ...SELECTING,
    name: "mmax",
    aliases: ["max"],
    signature: "mmax(X)",
    summary: "The greatest value in the order of `<`.",
    direction: "up",
    sql: "max",
    start: () => new Extreme(1),
  },
  {
    ...COLLECTING,
    name: "munion",
    aliases: ["union"],
    signature: "munion(X)",
    summary: "The set of the elements of all the collections. A value that is no collection is an element itself.",
    direction: "up",
    keeps: "all",
    idempotent: true,
    gives: ([type]) => collectionOf(SET, flattened(type)),
    collects: "union",
    sql: "union",
    start: () => new Union(),
  },
  {
    ...OF_NUMBERS,
    name: "mavg",
    aliases: ["avg"],
    signature: "mavg(X)",
    summary: "The mean, as a double, or as a decimal for decimals.",
    gives: meanType,
    sql: "mean",
    start: () => new Average(),
  },
  {
    ...OF_NUMBERS,
    name: "mmedian",
    aliases: ["median"],
    maxArgs: 2,
    signature: "mmedian(X[,Method])",
    summary: "The middle value, or the mean of the middle two, as a double. It is exact whatever `Method` says.",
    gives: "double",
    sql: "median",
    start: () => new Median(),
  },
  {
    ...COUNTING,
    name: "maxcount",
    signature: "maxcount([X])",
    summary: "The number of matches. Only the groups with the greatest number give a fact.",
    comparesGroups: true,
    start: () => new Count(),
  },
  {
    ...COLLECTING,
    name: "list",
    signature: "list(X)",
    summary: "The sorted list of the values, repeats included.",
    gives: ([type]) => collectionOf(LIST, type),
    collects: "list",
    sql: "list",
    start: () => new SortedList(),
  },
  {
    ...COLLECTING,
    name: "set",
    signature: "set(X)",
    summary: "The set of the values.",
    idempotent: true,
    gives: ([type]) => collectionOf(SET, type),
    collects: "set",
    sql: "set",
    start: () => new DistinctSet(),
  },
  {
    ...OF_OPERANDS,
    name: "argmax",
    signature: "argmax(V,By)",
    summary: "The `V` of the match with the greatest `By`. A tie goes to the least `V`.",
    operands: [1, 0],
    // Only the best of all counts, and this leaves a tie within one contributor to the accumulator.
    keeps: "all",
    idempotent: true,
    gives: ([type]) => elementsOf(type),
    start: () => new ArgExtreme(1),
  },
  {
    ...OF_OPERANDS,
    name: "argmin",
    signature: "argmin(V,By)",
    summary: "The `V` of the match with the least `By`. A tie goes to the least `V`.",
    operands: [1, 0],
    keeps: "all",
    idempotent: true,
    gives: ([type]) => elementsOf(type),
    start: () => new ArgExtreme(-1),
  },
  {
    ...OF_OPERANDS,
    name: "top",
    minArgs: 3,
    maxArgs: 3,
    signature: "top(V,By,K)",
    summary: "The list of the `V` of the `K` matches with the greatest `By`, best first. A tie goes to the least `V`.",
    operands: [1, 0, 2],
    gives: unionOf,
    start: () => new Top(),
  },
  {
    ...OF_NUMBERS,
    name: "stddev",
    signature: "stddev(X)",
    summary: "The standard deviation of a sample, as a double. A null for a single value.",
    gives: () => DOUBLE | NULL,
    start: () => new StandardDeviation(),
  },
  {
    ...OF_OPERANDS,
    name: "quantile",
    signature: "quantile(X,Q)",
    summary: "The value at the fraction `Q` of the way through the sorted values, interpolated, as a double.",
    operands: [0, 1],
    gives: "double",
    start: () => new Quantile(),
  },
];
