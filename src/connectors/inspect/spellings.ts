// Finds the options under which the most columns of a table are numbers or dates.

import { isMissing } from "../files/table/shape.js";
import { dateByFormat } from "../reading/date-column.js";
import { dateReadings } from "../reading/date-spelling.js";
import { familyOf, spellingOf, thousandsRemover } from "../reading/spelling.js";
import { shown } from "../wording.js";
import type { Survey } from "./survey.js";

export type OptionList = (readonly [name: string, value: string])[];

export interface Spellings {
  readonly options: OptionList;
  /** The columns that hold dates, though they would be read as text unless declared. */
  readonly dateColumns: readonly number[];
  /** Where another guess fits as well. */
  readonly doubts: readonly string[];
}

interface NumberStyle {
  readonly decimal: string;
  readonly thousands?: string;
}

const POINT_STYLES: readonly NumberStyle[] = [undefined, ",", " ", "'"].map((thousands) => ({
  decimal: ".",
  thousands,
}));
const COMMA_STYLES: readonly NumberStyle[] = [undefined, ".", " ", "'"].map((thousands) => ({
  decimal: ",",
  thousands,
}));

const DAYS = ["dd/MM/", "MM/dd/", "dd.MM.", "dd-MM-", "MM-dd-", "d MMM ", "d MMMM ", "dd-MMM-", "MMM d, ", "MMMM d, "];
const TIMES = ["", " HH:mm", " HH:mm:ss", " h:mm a", " h:mm:ss a"];
const DATE_FORMATS = [
  ...DAYS.map((day) => `${day}yyyy`),
  "yyyy/MM/dd",
  "yyyy.MM.dd",
  ...DAYS.map((day) => `${day}yy`),
].flatMap((day) => TIMES.map((time) => day + time));
const SPREADSHEET_ERROR = /^#(?:N\/A|DIV\/0!|VALUE!|REF!|NUM!|NAME\?)$/;

/** `takesNullString` says whether the kind of source has that option. */
export function guessSpellings({ table, samples, leading }: Survey, takesNullString: boolean): Spellings {
  const columns = table?.columns ?? [];
  const meansMissing = (text: string): boolean => takesNullString && (isMissing(text) || SPREADSHEET_ERROR.test(text));
  const values = samples.map(({ plain, others }) => [...[...others].filter((text) => !meansMissing(text)), ...plain]);
  const where = (holds: (column: number) => boolean): number[] =>
    [...samples.keys()].filter((column) => values[column].length > 0 && holds(column));
  const untyped = where((column) => columns[column].type === "untyped");
  const typedAsText = untyped.filter((column) => !columns[column].hasPlainNumbers);
  const numbers = guessNumbers(typedAsText, values, table?.delimiter);
  const dates = guessDates(
    where((column) => !samples[column].isPartial),
    values,
  );
  const isOfOneFamily = (column: number): boolean => {
    const families = new Set(
      values[column].map((text) => spellingOf(text)).map((one) => (one === "empty" ? one : familyOf(one))),
    );
    return families.size === 1 && !families.has("text");
  };
  // Where the source has types, the only text in a column of numbers is the word for a missing one.
  const hasValues = (column: number): boolean => leading.some(({ cells }) => typeof (cells[column] ?? "") !== "string");
  const typed = [
    ...numbers.columns,
    ...dates.columns,
    ...untyped.filter(isOfOneFamily),
    ...[...samples.keys()].filter((column) => values[column].length === 0 && hasValues(column)),
  ];
  const nullStrings = new Set(typed.flatMap((column) => [...samples[column].others].filter(meansMissing)));
  const alsoText = [...nullStrings].filter((text) =>
    samples.some(({ others }, column) => !typed.includes(column) && others.has(text)),
  );
  return {
    options: [...numbers.options, ...dates.options, ...[...nullStrings].map((text) => ["nullString", text] as const)],
    dateColumns: dates.columns,
    doubts: [
      ...numbers.doubts,
      ...dates.doubts,
      ...alsoText.map((text) => `${shown(text)} is read as a missing value in columns of text too`),
    ],
  };
}

/** The options for one family of values, and the columns that are of it. */
interface Guess extends Pick<Spellings, "options" | "doubts"> {
  readonly columns: number[];
}

function guessNumbers(
  candidates: readonly number[],
  values: readonly string[][],
  delimiter: string | undefined,
): Guess {
  const styles = delimiter === ";" ? [...COMMA_STYLES, ...POINT_STYLES] : [...POINT_STYLES, ...COMMA_STYLES];
  const trials = styles.map((style) => {
    const read = numberReader(style);
    return {
      style,
      read,
      columns: candidates.filter((column) => values[column].every((text) => !Number.isNaN(read(text)))),
    };
  });
  const most = Math.max(...trials.map(({ columns }) => columns.length));
  const [best, ...rivals] = trials.filter(({ columns }) => columns.length === most);
  const marked = best.columns.flatMap((column) => values[column]).filter((text) => /[^-\d]/.test(text));
  if (marked.length === 0) return { options: [], columns: best.columns, doubts: [] };
  // Beside commas a decimal comma is rare, and points group thousands only if some numbers have none.
  const hasBare = (column: number): boolean => values[column].some((text) => /^-?\d+$/.test(text));
  const doubtful =
    delimiter === ","
      ? best.columns.filter(hasBare).flatMap((column) => values[column].filter((text) => /\.\d\d0$/.test(text)))
      : marked;
  const doubts = rivals.flatMap(({ style, read }) => {
    const text = doubtful.find((other) => Math.abs(read(other) - best.read(other)) > 0);
    const options = optionsOf(style).map(([name, mark]) => `${name}='${mark}'`);
    return text === undefined
      ? []
      : [`${shown(text)} is read as ${best.read(text)}; with ${options.join(", ")} it is ${read(text)}`];
  });
  return { options: optionsOf(best.style), columns: best.columns, doubts: doubts.slice(0, 1) };
}

function optionsOf({ decimal, thousands }: NumberStyle): OptionList {
  return [["decimal", decimal], ...(thousands === undefined ? [] : [["thousands", thousands] as const])];
}

/** Gives NaN for a text that is no number in the style. */
function numberReader({ decimal, thousands }: NumberStyle): (text: string) => number {
  const ungroup = thousands === undefined ? undefined : thousandsRemover(thousands);
  return (text) => {
    const digits = ungroup?.(text.trim()) ?? text.trim();
    if (decimal === "," && digits.includes(".")) return Number.NaN;
    const plain = digits.replace(decimal, ".");
    return ["int", "wide", "double"].includes(spellingOf(plain)) ? Number(plain) : Number.NaN;
  };
}

/** A binding has one `dateFormat`. Dates as a program writes them are read beside it. */
function guessDates(candidates: readonly number[], values: readonly string[][]): Guess {
  const whereAll = (holds: (text: string) => unknown): number[] =>
    candidates.filter((column) => values[column].every(holds));
  const trials = DATE_FORMATS.map((format) => ({ format, columns: whereAll((text) => dateByFormat(text, format)) }));
  const most = Math.max(...trials.map(({ columns }) => columns.length));
  const [best, ...rivals] = trials.filter(({ columns }) => columns.length === most);
  if (most === 0) {
    return {
      options: [],
      columns: whereAll((text) => /^\d{4}-/.test(text) && dateReadings(text).dayFirst),
      doubts: [],
    };
  }
  const texts = best.columns.flatMap((column) => values[column]);
  const doubts = rivals.flatMap(({ format }) => {
    const differs = (text: string): boolean => dateByFormat(text, format)?.ms !== dateByFormat(text, best.format)?.ms;
    const text = texts.find((other) => dateByFormat(other, format) && differs(other));
    return text === undefined
      ? []
      : [`${shown(text)} is read with the day first, and also fits dateFormat='${format}'`];
  });
  const columns = [...best.columns, ...whereAll((text) => spellingOf(text) === "date")];
  return { options: [["dateFormat", best.format]], columns, doubts };
}
