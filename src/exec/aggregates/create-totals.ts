import type { AggregateDefinition } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { Collections } from "./collections.js";
import { Sums } from "./sums.js";
import { Accumulated, Counts, Extremes, type Totals } from "./totals.js";

export function createTotals(definition: AggregateDefinition, dictionary: Dictionary): Totals {
  const { takes, selects, keeps, collects } = definition;
  if (takes === "nothing") return new Counts(dictionary);
  if (selects) return new Extremes(dictionary, keeps === "least" ? -1 : 1);
  if (collects) return new Collections(dictionary, collects);
  const exact = new Accumulated(definition, dictionary);
  return definition.sql === "sum" ? new Sums(exact, dictionary) : exact;
}
