import { NULL_TEXT } from "../../connectors/cells.js";
import type { Dialect } from "../../connectors/files/csv-rows.js";
import { all, any, matches, not, quoted, when } from "../sql/text.js";

// Spark's own CSV reader does not say which fields were quoted, and that decides about padding and nulls. So executors
// read lines, and split them with these expressions.

export interface CsvSyntax extends Dialect {
  readonly nullString: string | undefined;
  readonly unescapesFormulas: boolean;
}

/** The start of a cell that a spreadsheet would run, behind any apostrophes that guard it. */
export const FORMULA: string = String.raw`(?s)'*[\t\r]*(?:=.*|[+@-].*(?:\||\p{L}[\d._]{0,8} ?\().*)`;
const QUOTED_TEXT = `"[^"]*(?:""[^"]*)*"`;

/** A character for a pattern, inside brackets or outside. */
function literal(character: string): string {
  return /[!-/:-@[-`{-~]/.test(character) ? `\\${character}` : character;
}

function paddingOf({ trim, delimiter }: CsvSyntax): string {
  return trim && delimiter !== " " ? " *" : "";
}

function quotedField(syntax: CsvSyntax): string {
  return `${paddingOf(syntax)}${QUOTED_TEXT}${syntax.delimiter === " " ? "" : " *"}`;
}

/** Matches one record and its line end. Line ends inside quoted fields belong to the record. */
export function recordPattern(syntax: CsvSyntax): string {
  const delimiter = literal(syntax.delimiter);
  const field = `(?:${syntax.quotes ? `${quotedField(syntax)}|` : ""}[^${delimiter}\\r\\n]*)`;
  return `((?:${field}${delimiter})*${field})(?:\\r\\n?|\\n)`;
}

export function isBlank(record: string, { trim, delimiter }: CsvSyntax): string {
  return trim ? matches(record, `[\\s\u00a0${literal(delimiter)}]*`) : `(${record} = '')`;
}

/** An array of a record's fields as they are written. */
export function fieldsOf(record: string, syntax: CsvSyntax): string {
  const delimiter = literal(syntax.delimiter);
  const plain = `split(${record}, ${quoted(delimiter)})`;
  if (!syntax.quotes) return plain;
  const field = quoted(`(${quotedField(syntax)}|[^${delimiter}]*)${delimiter}`);
  const fields = `regexp_extract_all(${record} || ${quoted(syntax.delimiter)}, ${field}, 1)`;
  return `CASE WHEN contains(${record}, '"') THEN ${fields} ELSE ${plain} END`;
}

/** Whether a record has a quote out of place, too few fields, too many, or bytes that are not UTF-8. */
export function isMalformed(record: string, fields: string, width: number, syntax: CsvSyntax): string {
  const delimiter = literal(syntax.delimiter);
  const padding = paddingOf(syntax);
  const unquoted = `${padding}(?:[^"${padding ? " " : ""}${delimiter}][^${delimiter}]*)?`;
  const wellQuoted = matches(
    `${record} || ${quoted(syntax.delimiter)}`,
    `(?:(?:${quotedField(syntax)}|${unquoted})${delimiter})*`,
  );
  const extras = `array_join(slice(${fields}, ${width + 1}, size(${fields})), '')`;
  return any([
    syntax.quotes ? all([`contains(${record}, '"')`, not(wellQuoted)]) : "FALSE",
    `size(${fields}) < ${width}`,
    all([`size(${fields}) > ${width}`, not(matches(extras, String.raw`(?: |""|\\N)*`))]),
    `regexp_like(${record}, ${quoted("[\\x00\ufffd]")})`,
  ]);
}

/** The text of a field, or NULL if it says "no value". Quotes keep its spaces, and keep it from being a null. */
export function textOf(field: string, syntax: CsvSyntax): string {
  const { trim, quotes, nullString } = syntax;
  const bare = trim ? `trim(${field})` : field;
  const nulls = [NULL_TEXT, nullString ?? []].flat().map(quoted);
  const unquoted = when(`${bare} NOT IN (${nulls.join(", ")})`, bare);
  if (!quotes) return unquoted;
  const inside = `replace(substr(trim(${field}), 2, length(trim(${field})) - 2), '""', '"')`;
  return `CASE WHEN startswith(${bare}, '"') THEN ${inside} ELSE ${unquoted} END`;
}

/** The text without the apostrophe that keeps a spreadsheet from running it. */
export function unguarded(text: string, { unescapesFormulas }: CsvSyntax): string {
  const isGuarded = all([`startswith(${text}, ${quoted("'")})`, matches(text, FORMULA)]);
  return unescapesFormulas ? `CASE WHEN ${isGuarded} THEN substr(${text}, 2) ELSE ${text} END` : text;
}
