import { formatSuffix, PART_NAMES, trailingEnds } from "../analysis/temporal/ends.js";
import { formatFact, type NullNamer } from "../core/literal.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../engine/storage/dictionary.js";
import type { Rows } from "../engine/storage/rows.js";
import type { NullNames } from "./null-names.js";
import { valuesOfRow } from "./row-values.js";

const CHUNK_LENGTH = 1 << 16;

/** A fact with its interval, from a row that ends in the four parts of one. */
export function formatTimedFact(predicate: string, values: readonly Value[], nameNull?: NullNamer): string {
  return formatFact(predicate, values.slice(0, -PART_NAMES.length), nameNull) + formatSuffix(trailingEnds(values));
}

export function* timedFacts(name: string, rows: Rows, dictionary: Dictionary, nulls: NullNames): Generator<string> {
  let chunk = "";
  for (let row = 0; row < rows.count; row++) {
    chunk += `${formatTimedFact(name, valuesOfRow(rows, row, dictionary), nulls.nameOf)}.\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
