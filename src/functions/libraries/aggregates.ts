import { compareNumbers, isNumeric } from "../../core/value.js";
import { DistinctSet, Median, SortedList, Union } from "../aggregates/collecting.js";
import { Count } from "../aggregates/count.js";
import { Extreme } from "../aggregates/extreme.js";
import { Product } from "../aggregates/product.js";
import { Average, Sum } from "../aggregates/sum.js";
import type { AggregateDefinition } from "../definition.js";

const OF_ONE_VALUE = { minArgs: 1, maxArgs: 1, keeps: "greatest", skipsNulls: true } as const;
const COLLECTING = { ...OF_ONE_VALUE, skipsNulls: false } as const;

export const aggregates: readonly AggregateDefinition[] = [
  {
    ...OF_ONE_VALUE,
    name: "msum",
    aliases: ["sum"],
    signature: "msum(X)",
    summary: "The exact sum of integers or decimals. With a double among them, the double nearest to it.",
    direction: "up",
    opposes: (value) => isNumeric(value) && compareNumbers(value, 0n) < 0,
    start: () => new Sum(),
  },
  {
    ...OF_ONE_VALUE,
    name: "mprod",
    aliases: ["prod"],
    signature: "mprod(X)",
    summary: "The product: an integer if all values are, a double if any is, and otherwise a decimal.",
    direction: "down",
    keeps: "least",
    opposes: (value) => isNumeric(value) && (compareNumbers(value, 0n) < 0 || compareNumbers(value, 1n) > 0),
    start: () => new Product(),
  },
  {
    ...COLLECTING,
    name: "mcount",
    aliases: ["count"],
    minArgs: 0,
    signature: "mcount([X])",
    summary: "The number of matches.",
    direction: "up",
    start: () => new Count(),
  },
  {
    ...OF_ONE_VALUE,
    name: "mmin",
    aliases: ["min"],
    signature: "mmin(X)",
    summary: "The least value in the order of `<`.",
    direction: "down",
    keeps: "least",
    start: () => new Extreme(-1),
  },
  {
    ...OF_ONE_VALUE,
    name: "mmax",
    aliases: ["max"],
    signature: "mmax(X)",
    summary: "The greatest value in the order of `<`.",
    direction: "up",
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
    start: () => new Union(),
  },
  {
    ...OF_ONE_VALUE,
    name: "mavg",
    aliases: ["avg"],
    signature: "mavg(X)",
    summary: "The mean, as a double, or as a decimal for decimals.",
    start: () => new Average(),
  },
  {
    ...OF_ONE_VALUE,
    name: "mmedian",
    aliases: ["median"],
    maxArgs: 2,
    signature: "mmedian(X[,Method])",
    summary: "The middle value, or the mean of the middle two, typed as by `mavg`. It is exact whatever `Method` says.",
    start: () => new Median(),
  },
  {
    ...COLLECTING,
    name: "maxcount",
    minArgs: 0,
    signature: "maxcount([X])",
    summary: "The number of matches. Only the groups with the greatest number give a fact.",
    start: () => new Count(),
  },
  {
    ...COLLECTING,
    name: "list",
    signature: "list(X)",
    summary: "The sorted list of the values, repeats included.",
    start: () => new SortedList(),
  },
  {
    ...COLLECTING,
    name: "set",
    signature: "set(X)",
    summary: "The set of the values.",
    start: () => new DistinctSet(),
  },
];
