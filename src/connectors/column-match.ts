import { foldedName } from "../analysis/column-names.js";
import { withoutKeyMark } from "../analysis/declarations.js";
import { type Diagnostic, ExitCode, failure, warning } from "../core/diagnostic.js";
import { nearestName } from "../core/nearest.js";
import type { Span } from "../core/source.js";
import { listed, shown } from "./wording.js";

type Names = readonly (string | undefined)[];

/** The columns of a file or table. */
export interface NamedColumns {
  readonly label: string;
  readonly names: Names;
  readonly span?: Span;
}

/** The column with this name: spelled the same, or else in another letter case or without a key's mark. -1 if none. */
export function columnNamed(names: Names, name: string): number {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const folds = names.map((candidate) => (candidate === undefined ? undefined : foldedName(candidate)));
  const loose = folds.indexOf(foldedName(name));
  return loose >= 0 ? loose : folds.indexOf(foldedName(withoutKeyMark(name)));
}

/**
 * The column for each position, given the `@mapping` name of each position that has one: by name where the source has
 * those names, and by position where it has none. A position that the source is too narrow for gets -1. For a caller
 * that can `warn`, columns also go by position where the source has only some of the names, each at its position.
 */
export function matchColumns(source: NamedColumns, mapped: Names, warn?: (diagnostic: Diagnostic) => void): number[] {
  const { names } = source;
  const found = mapped.map((name) => (name === undefined ? -1 : columnNamed(names, name)));
  const missing = mapped.find((name, position) => name !== undefined && found[position] < 0);
  const fitsByPosition =
    mapped.length <= names.length && found.every((column, position) => column < 0 || column === position);
  if (missing !== undefined && warn && fitsByPosition) warnOfPositions(source, mapped, missing, warn);
  else if (missing !== undefined && found.some((column) => column >= 0)) throw missingColumn(source, missing);
  const taken = new Set(found);
  const inPlace = found.every((column, position) => column >= 0 || !taken.has(position));
  const free = names.map((_, column) => column).filter((column) => !taken.has(column));
  return found.map((column, position) => {
    if (column >= 0) return column;
    if (inPlace) return position < names.length ? position : -1;
    return free.shift() ?? -1;
  });
}

function warnOfPositions(
  { label, names, span }: NamedColumns,
  mapped: Names,
  missing: string,
  warn: (diagnostic: Diagnostic) => void,
): void {
  const present = names.filter((name) => name !== undefined);
  if (present.length === 0) return;
  const nearest = nearestName(missing, present);
  const notes = [
    `its columns are ${listed(present)}`,
    `@mapping names ${listed(mapped.flatMap((name) => name ?? []))}`,
  ];
  const hint =
    nearest === undefined
      ? 'spell the names as the source does, or map "" for a position'
      : `did you mean ${shown(nearest)}?`;
  const message = `${label} has no column ${shown(missing)}, so its columns are read by position`;
  warn(warning("columns-by-position", message, { span, notes, hint }));
}

/** The columns of a `selectedColumns` option such as `[0:2;'name']`: positions from 0, names, and ranges of either. */
export function selectColumns(source: NamedColumns, selection: string): number[] {
  const find = (item: string): number => {
    const text = item.trim();
    const column = /^\d+$/.test(text) ? Number(text) : columnNamed(source.names, text.replace(/^'(.*)'$/s, "$1"));
    if (column < 0 || column >= source.names.length) throw missingColumn(source, text.replace(/^'(.*)'$/s, "$1"));
    return column;
  };
  const items = selection.replace(/^\s*\[|\]\s*$/g, "").match(/(?:'[^']*'|[^;,'])+/g) ?? [];
  return items.flatMap((item) => {
    const [first, last = first] = (item.match(/(?:'[^']*'|[^:'])+/g) ?? [item]).map(find);
    return Array.from({ length: Math.abs(last - first) + 1 }, (_, step) => first + Math.sign(last - first) * step);
  });
}

export function missingColumn(source: NamedColumns, name: string): Error {
  const present = source.names.filter((candidate) => candidate !== undefined);
  const nearest = nearestName(name, present);
  const known =
    present.length > 0
      ? `its columns are ${listed(present)}`
      : `its ${source.names.length} columns count from 0, and have names only with useHeaders=true`;
  return failure(ExitCode.data, "missing-column", `${source.label} has no column ${shown(name)}`, {
    span: source.span,
    hint: nearest === undefined ? known : `did you mean ${shown(nearest)}? ${known}`,
  });
}
