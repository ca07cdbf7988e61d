import { collectionOf, flattened, LIST, SET, unionOf } from "../../core/types.js";
import { compareNumbers, isNumeric } from "../../core/value.js";
import { DistinctSet, Median, SortedList, Union } from "../aggregates/collecting.js";
import { Count } from "../aggregates/count.js";
import { Extreme } from "../aggregates/extreme.js";
import { Product } from "../aggregates/product.js";
import { Average, Sum } from "../aggregates/sum.js";
import type { AggregateDefinition } from "../definition.js";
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
    summary: "The middle value, or the mean of the middle two, typed as by `mavg`. It is exact whatever `Method` says.",
    gives: meanType,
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
    sql: "set",
    start: () => new DistinctSet(),
  },
];
