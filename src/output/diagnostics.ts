import { counted } from "../core/counts.js";
import type { DataPlace, Diagnostic } from "../core/diagnostic.js";
import { positionOf, type Span } from "../core/source.js";
import { excerptOf } from "./excerpt.js";
import { printable } from "./printable.js";

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";
export type Palette = Readonly<Record<Style, (text: string) => string>>;

const plain = (text: string): string => text;

export const PLAIN: Palette = { bold: plain, dim: plain, red: plain, green: plain, yellow: plain, cyan: plain };

/** More errors, or more warnings, than this in one report would only hide the first ones. */
const MAX_SHOWN = 100;
const MAX_LINE_LENGTH = 2000;

export function formatDiagnostics(diagnostics: readonly Diagnostic[], palette: Palette): string {
  const counts = { error: 0, warning: 0 };
  const shown = diagnostics.filter(({ severity, violation }) => violation || ++counts[severity] <= MAX_SHOWN);
  const lines = shown.flatMap((diagnostic) => linesOf(diagnostic, palette));
  for (const [severity, count] of Object.entries(counts)) {
    if (count > MAX_SHOWN) lines.push(`… and ${counted(count - MAX_SHOWN, `more ${severity}`)}`);
  }
  return lines.map((line) => `${line}\n`).join("");
}

/** A diagnostic as plain data, for other programs. */
export function diagnosticAsJson(diagnostic: Diagnostic): object {
  const { severity, code, message, span, place, notes, hint, violation } = diagnostic;
  const start = place ?? (span && placeOfSpan(span));
  const end = place ? undefined : span && positionOf(span.file, span.end);
  return {
    severity,
    code,
    message,
    file: start?.path,
    line: start?.line,
    column: start?.column,
    endLine: end?.line,
    endColumn: end?.column,
    notes,
    hint,
    count: violation?.count,
    matches: violation?.matches.map((match) => ({
      ...match,
      facts: match.facts.map(({ fact, place: source }) => ({ fact, file: source?.path, row: source?.line })),
    })),
  };
}

function linesOf({ severity, message, span, place, notes = [], hint }: Diagnostic, palette: Palette): string[] {
  const paint = severity === "error" ? palette.red : palette.yellow;
  const where = place ?? (span && placeOfSpan(span));
  const heading = where ? `${palette.bold(`${formatPlace(where)}:`)} ` : "";
  const lines = [`${heading}${palette.bold(paint(`${severity}:`))} ${palette.bold(oneLine(message))}`];
  if (span) {
    const { line } = positionOf(span.file, span.start);
    const { text, indent, carets } = excerptOf(span);
    if (place) lines.push(`  for ${formatPlace(placeOfSpan(span))}`);
    lines.push(
      `${palette.dim(`  ${line} |`)} ${text}`.trimEnd(),
      `${palette.dim(`  ${" ".repeat(String(line).length)} |`)} ${" ".repeat(indent)}${paint("^".repeat(carets))}`,
    );
  }
  for (const note of notes) lines.push(`  ${oneLine(note)}`);
  if (hint) lines.push(`  ${palette.cyan("hint:")} ${oneLine(hint)}`);
  return lines;
}

function placeOfSpan({ file, start }: Span): DataPlace {
  return { path: file.path, ...positionOf(file, start) };
}

function formatPlace({ path, line, column }: DataPlace): string {
  return oneLine([path, line, line === undefined ? undefined : column].filter((part) => part !== undefined).join(":"));
}

function oneLine(text: string): string {
  return printable(text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text);
}
