import type { Location, Sink } from "../connector.js";
import { flagOf, optionOf, usesHeaders } from "../options.js";
import { fromCommaDecimal } from "../reading/spelling.js";
import { CsvFault, CsvRows, type Dialect } from "./csv-rows.js";
import { repeatsNames } from "./header.js";

/** How much text the delimiter is judged from. */
export const SAMPLE_LENGTH: number = 1 << 13;

const CANDIDATES = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 40;

/** What the first rows look like when split at one delimiter. */
interface Trial {
  readonly delimiter: string;
  readonly rows: readonly (readonly string[])[];
  /** The commonest number of fields, and the share of rows that have it. */
  readonly width: number;
  readonly regularity: number;
}

export function usualDelimiter(location: Location): string {
  const besideDecimals = optionOf(location, "decimal") === "," ? ";" : ",";
  return optionOf(location, "delimiter") ?? (location.kind === "tsv" ? "\t" : besideDecimals);
}

export function dialectWith(delimiter: string, location: Location): Dialect {
  const separator = optionOf(location, "recordSeparator");
  return {
    delimiter,
    quotes: optionOf(location, "quoteMode")?.toLowerCase() !== "none",
    recordSeparator: separator === undefined || /^[\r\n]+$/.test(separator) ? undefined : separator,
    trim: flagOf(location, "trim") ?? true,
  };
}

/** The delimiter under which the start of a file fits the predicate: the usual one, unless another fits better. */
export function detectDelimiter(sample: string, location: Location, sink: Sink): string {
  const usual = usualDelimiter(location);
  const others = CANDIDATES.filter((candidate) => candidate !== usual && sample.includes(candidate));
  if (others.length === 0) return usual;
  const trials = [usual, ...others].map((delimiter) => attempt(sample, delimiter, location));
  const named = trials.find(({ rows }) => rows.some((row) => repeatsNames(row, sink.mappedNames)));
  if (named) return named.delimiter;

  const { arity = 0 } = sink;
  // One column of free text may hold any character, so there only a header can speak for another delimiter.
  if (arity < 2 && !usesHeaders(location) && (arity === 1 || trials[0].width > 1)) return usual;
  const fitting = trials.filter(
    ({ width, regularity }, at) =>
      width >= Math.max(arity, 2) && (at === 0 || regularity > 0.5) && (arity >= 2 || regularity === 1),
  );
  if (fitting.length === 0) {
    // The error that follows should count the columns that the file really has.
    const regular = trials.find(({ width, regularity }) => arity >= 2 && width > 1 && regularity === 1);
    return regular?.delimiter ?? usual;
  }
  const merit = (trial: Trial): number =>
    trial.regularity * 100 + Number(hasDecimalCommas(trial)) * 2 + Number(trial.width === arity);
  return fitting.reduce((best, trial) => (merit(trial) > merit(best) ? trial : best)).delimiter;
}

function attempt(sample: string, delimiter: string, location: Location): Trial {
  const rows: string[][] = [];
  const keep = (fields: string[]): void => {
    if (rows.length < SAMPLE_ROWS && fields.some((field) => field.trim() !== "")) rows.push(fields);
  };
  let faults = 0;
  try {
    const splitter = new CsvRows(dialectWith(delimiter, location), keep);
    splitter.write(sample);
    if (sample.length < SAMPLE_LENGTH || rows.length === 0) splitter.end();
  } catch (cause) {
    if (!(cause instanceof CsvFault)) throw cause;
    faults++;
  }
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  // A title above the table has fewer fields than its rows.
  const titles = Math.max(
    rows.findIndex((row) => row.length >= width),
    0,
  );
  const judged = rows.length - (count > 1 ? titles : 0) + faults;
  return { delimiter, rows, width, regularity: count / Math.max(judged, 1) };
}

/** Whether there are commas in the fields, and all of them are decimal marks. */
function hasDecimalCommas({ rows, delimiter }: Trial): boolean {
  const withCommas = rows.flat().filter((field) => field.includes(","));
  return (
    delimiter !== "," &&
    withCommas.length > 0 &&
    withCommas.every((field) => fromCommaDecimal(field.trim()) !== undefined)
  );
}
