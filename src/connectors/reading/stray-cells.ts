import { type Diagnostic, ExitCode, failure, warning } from "../../core/diagnostic.js";
import { placeOf, type Span } from "../../core/source.js";
import { shown } from "../wording.js";
import { otherSpellingOf } from "./other-spellings.js";
import { type Family, familyOf } from "./spelling.js";
import type { Example, UntypedColumn } from "./untyped-column.js";

type Position = Pick<UntypedColumn, "predicate" | "position">;

export const PLURALS: Readonly<Record<Family, string>> = {
  number: "numbers",
  boolean: "booleans",
  date: "dates",
  text: "text",
};

/** The first cell that keeps the group from being of a family, looked for in the nearest column first. */
function strayIn(columns: readonly UntypedColumn[], family: Family): Example | undefined {
  const examples = columns.flatMap((column) => Object.entries(column.examples));
  const stray = examples.find(([spelling]) => familyOf(spelling as "int") !== family);
  return (stray ?? examples.find(([spelling]) => spelling === "wide"))?.[1];
}

/** A rule at `span` needs `column` to be of a family, and a cell of one of the `columns` joined to it makes it text. */
export function strayFailure(
  columns: readonly UntypedColumn[],
  column: UntypedColumn,
  family: Family,
  span: Span,
): Error {
  const stray = strayIn([column, ...columns], family) as Example;
  const message =
    `${shown(stray.text)} makes ${nameOf(column)} text, ` +
    `but the rule at ${placeOf(span)} needs ${PLURALS[family]} there`;
  return failure(ExitCode.data, "stray-cell", message, { place: stray.place, span: stray.span, hint: hintFor(stray) });
}

export function warnOfStray(columns: readonly UntypedColumn[], warn: (diagnostic: Diagnostic) => void): void {
  const column = columns.find((candidate) => (candidate.families()[0] ?? "text") !== "text");
  if (!column) {
    for (const other of columns) warnOfOtherSpelling(other, warn);
    return;
  }
  const family = column.families()[0];
  const stray = strayIn([column, ...columns], family);
  // A code such as 007 is meant to be text, and an undeclared header has a warning of its own.
  if (!stray || /^[+0]\d+$/.test(stray.text) || stray.mayBeHeader) return;
  const message = `${shown(stray.text)} makes ${nameOf(column)} text, though it mostly holds ${PLURALS[family]}`;
  warn(warning("stray-cell", message, { place: stray.place, span: stray.span, hint: hintFor(stray) }));
}

/** As where a column has only cells such as `1,200` or `14/03/2024`. */
function warnOfOtherSpelling(column: UntypedColumn, warn: (diagnostic: Diagnostic) => void): void {
  const cell = column.examples.text;
  const other = cell && column.isSpeltOtherwise ? otherSpellingOf(cell.text) : undefined;
  // Times with a zone are as clean as dates get, and text keeps their order.
  if (!cell || !other || /^\d{4}-\d\d-\d\d/.test(cell.text)) return;
  const plural = PLURALS[other.family];
  const message = `${nameOf(column)} is read as text, though cells such as ${shown(cell.text)} look like ${plural}`;
  warn(warning(`${plural}-as-text`, message, { place: cell.place, span: cell.span, hint: other.hint }));
  column.isToldOf = true;
}

/** A rule at `span` orders the column. As text, dates are in order only if they start with the year. */
export function warnOfDatesAsText(column: UntypedColumn, span: Span, warn: (diagnostic: Diagnostic) => void): void {
  const cell = column.examples.text;
  if (!cell || column.isToldOf || /^\d{4}/.test(cell.text) || otherSpellingOf(cell.text)?.family !== "date") return;
  const message = `${shown(cell.text)} is read as text, so the rule at ${placeOf(span)} does not order it as a date`;
  warn(warning("dates-as-text", message, { place: cell.place, span: cell.span, hint: hintFor(cell) }));
}

function hintFor(stray: Example): string {
  const other = otherSpellingOf(stray.text);
  if (other) return other.hint;
  if (stray.mayBeHeader) {
    return "if this row is a header, add the option useHeaders=true; else set the type with @mapping";
  }
  return "correct the cell, name it in the option nullString if it means a missing value, or set the type with @mapping";
}

export function mismatch(column: Position, holds: string, meets: string, span: Span): Diagnostic {
  const message = `${nameOf(column)} is read as ${holds}, and so never matches the ${meets} here`;
  return warning("never-matches", message, { span, hint: "set the column's type with @mapping" });
}

function nameOf(column: Position): string {
  return `column ${column.position + 1} of ${column.predicate}`;
}
