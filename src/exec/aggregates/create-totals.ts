import type { AggregateDefinition } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { Sums } from "./sums.js";
import { Accumulated, Counts, Extremes, type Totals } from "./totals.js";

export function createTotals(definition: AggregateDefinition, dictionary: Dictionary): Totals {
  switch (definition.name) {
    case "mcount":
    case "maxcount":
      return new Counts(dictionary);
    case "mmin":
      return new Extremes(dictionary, -1);
    case "mmax":
      return new Extremes(dictionary, 1);
    case "msum":
      return new Sums(new Accumulated(definition, dictionary), dictionary);
    default:
      return new Accumulated(definition, dictionary);
  }
}
