import type { Location, Sink } from "../connector.js";
import { flagOf, optionOf, usesHeaders } from "../options.js";
import { fromCommaDecimal } from "../reading/spelling.js";
import { CsvFault, CsvRows, type Dialect } from "./csv-rows.js";
import { repeatsNames } from "./table/header.js";

/** How much text the delimiter is judged from. */
export const SAMPLE_LENGTH: number = 1 << 14;

const CANDIDATES = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 100;

/** What the first rows look like when split at one delimiter. */
interface Trial {
  readonly delimiter: string;
  readonly rows: readonly (readonly string[])[];
  /** The commonest number of fields, and the share of the table's rows that have it. */
  readonly width: number;
  readonly regularity: number;
  /** The share of all rows that have it, with those above and below the table. */
  readonly coverage: number;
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
    comment: optionOf(location, "comment") || undefined,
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
    trial.regularity * 100 + trial.coverage * 10 + Number(hasDecimalCommas(trial)) * 2 + Number(trial.width === arity);
  return fitting.reduce((best, trial) => (merit(trial) > merit(best) ? trial : best)).delimiter;
}

function attempt(sample: string, delimiter: string, location: Location): Trial {
  const [plain, hashed]: string[][][] = [[], []];
  const keep = (fields: string[]): void => {
    const kept = fields[0][0] === "#" ? hashed : plain;
    if (kept.length < SAMPLE_ROWS && fields.some((field) => field.trim() !== "")) kept.push(fields);
  };
  let faults = 0;
  try {
    const splitter = new CsvRows(dialectWith(delimiter, location), keep);
    splitter.write(sample);
    if (sample.length < SAMPLE_LENGTH || plain.length + hashed.length === 0) splitter.end();
  } catch (cause) {
    if (!(cause instanceof CsvFault)) throw cause;
    faults++;
  }
  // Lines that start with # may be comments, which say nothing about the delimiter.
  const rows = plain.length > 0 ? plain : hashed;
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  // Titles and notes have any number of fields.
  const fits = ({ length }: readonly string[]): boolean => length === width;
  const judged = (count > 1 ? rows.findLastIndex(fits) + 1 - rows.findIndex(fits) : rows.length) + faults;
  const regularity = count / Math.max(judged, 1);
  return { delimiter, rows: [...plain, ...hashed], width, regularity, coverage: count / Math.max(rows.length, 1) };
}

/** Whether there are commas in the fields, and all of them are decimal marks. */
function hasDecimalCommas({ rows, width, delimiter }: Trial): boolean {
  const withCommas = rows
    .filter(({ length }) => length === width)
    .flat()
    .filter((field) => field.includes(","));
  return (
    delimiter !== "," &&
    withCommas.length > 0 &&
    withCommas.every((field) => fromCommaDecimal(field.trim()) !== undefined)
  );
}
