import { argumentMappings, type Mapping } from "../declarations.js";
import type { PredicateDraft } from "../draft.js";
import { type IntervalMapping, type IntervalPart, intervalColumns } from "./model.js";

/**
 * `@mapping`s that reach past a predicate's arguments count all the columns of its rows. This leaves the predicate
 * those of its arguments, numbered as such, and gives the interval's mapping with the names and types of the others.
 */
export function splitRowMappings(
  { mappings }: PredicateDraft,
  arity: number,
  interval: IntervalMapping,
): IntervalMapping {
  if (mappings.every(({ position }) => position < arity)) return interval;
  const ofRow = mappings.splice(0);
  mappings.push(...argumentMappings(ofRow, intervalColumns(interval.layout)));
  const [start, end, left, right] = interval.layout.map((part) => described(part, ofRow));
  return { ...interval, layout: [start, end, left, right] };
}

function described(part: IntervalPart, ofRow: readonly Mapping[]): IntervalPart {
  if (!("column" in part)) return part;
  const mapping = ofRow.find(({ position }) => position === part.column);
  return { ...part, name: part.name ?? mapping?.name, type: mapping?.type };
}
