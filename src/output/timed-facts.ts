import { formatSuffix, PART_NAMES, trailingEnds } from "../analysis/temporal/ends.js";
import { rowChunks } from "../connectors/row-chunks.js";
import { formatFact, type NullNamer } from "../core/literal.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Rows } from "../store/rows.js";
import type { NullNames } from "./null-names.js";
import { valuesOfRow } from "./row-values.js";

/** A fact with its interval, from a row that ends in the four parts of one. */
export function formatTimedFact(predicate: string, values: readonly Value[], nameNull?: NullNamer): string {
  return formatFact(predicate, values.slice(0, -PART_NAMES.length), nameNull) + formatSuffix(trailingEnds(values));
}

export function timedFacts(name: string, rows: Rows, dictionary: Dictionary, nulls: NullNames): Generator<string> {
  return rowChunks(
    rows.count,
    (row) => `${formatTimedFact(name, valuesOfRow(rows, row, dictionary), nulls.nameOf)}.\n`,
  );
}
