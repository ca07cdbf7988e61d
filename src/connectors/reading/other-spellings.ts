// Recognises numbers and dates in the spellings that an untyped column takes for text.

import { dateReadings } from "./date-spelling.js";
import { fromCommaDecimal, fromGroupedThousands } from "./spelling.js";

export interface OtherSpelling {
  readonly family: "number" | "date";
  /** How to have it read as such. */
  readonly hint: string;
}

const LONGEST = 40;
const SHORT_DATE = /^\d\d?([-/])\d\d?\1\d\d$|^\d\d\.\d\d\.\d\d$|^\d\d?[ -][A-Z][a-z]{2}[ -]\d\d$/;
const INDIAN_GROUPS = /^-?[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d+)?$/;
/** Addresses and telephone numbers, which have the same groups as thousands. */
const CODE = /^\d+(?:\.\d{3}){3}$|^\d{3} \d{3} \d{3}$|^\+|^0\d/;
const DIGITS = String.raw`\d[\d.,' \u00a0\u202f]*`;
const DECORATED = new RegExp(
  String.raw`^(?:-?\p{Sc}\s?-?${DIGITS}|-?${DIGITS}[\p{Sc}%]|[\u2212\u2013]${DIGITS}|\(\p{Sc}?\d[\d,]*\.\d+\))$`,
  "u",
);
const DATE: OtherSpelling = {
  family: "date",
  hint: "declare the column a date with @mapping, or add an option such as dateFormat='dd/MM/yyyy'",
};

/** For a text that `spellingOf` takes for no number and no date. */
export function otherSpellingOf(text: string): OtherSpelling | undefined {
  if (text.length > LONGEST || !/\d/.test(text)) return undefined;
  const number = (hint: string): OtherSpelling => ({ family: "number", hint });
  if (SHORT_DATE.test(text)) return { family: "date", hint: "add an option such as dateFormat='dd/MM/yy'" };
  if (!/^\d+$/.test(text) && Object.values(dateReadings(text)).some(Boolean)) return DATE;
  if (CODE.test(text) || /^-?\d+$/.test(text)) return undefined;
  const grouped = fromGroupedThousands(text) !== undefined || INDIAN_GROUPS.test(text);
  const hasComma = fromCommaDecimal(text) !== undefined;
  const thousands = `thousands='${(/[^-\d]/.exec(text)?.[0] ?? "").replace(/\s/, " ").replace("'", "''")}'`;
  if (grouped && hasComma && text.includes(",")) return number(`add the option ${thousands}, or decimal=','`);
  if (grouped || (hasComma && !text.includes(","))) return number(`add the option ${thousands}`);
  if (hasComma) return number("add the option decimal=','");
  if (!DECORATED.test(text)) return undefined;
  return number(
    "a number has no unit or brackets, and its minus is a plain -: correct the cells, or map them as strings",
  );
}
