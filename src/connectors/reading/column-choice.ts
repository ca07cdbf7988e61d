// Decides which column of a source fills each position of a predicate.

import type { Mapping } from "../../analysis/declarations.js";
import type { Predicate } from "../../analysis/program.js";
import { counted } from "../../core/counts.js";
import { type Diagnostic, ExitCode, failure, warning } from "../../core/diagnostic.js";
import { MAX_COLUMNS } from "../../core/limits.js";
import { columnNamed, matchColumns, missingColumn, type NamedColumns, selectColumns } from "../column-match.js";
import type { Location, SourceTable } from "../connector.js";
import { flagOf, optionOf } from "../options.js";
import { listed, shown } from "../wording.js";

/** Stands for a source column at the position that holds the row's number. */
export const ROW_NUMBER: number = -1;

/** A predicate that takes its names from its source implies a header, where the binding does not say. */
export function withImpliedHeader(location: Location, { namesFromSource }: Predicate): Location {
  if (!namesFromSource || optionOf(location, "header") !== undefined) return location;
  return { ...location, settings: new Map([["useheaders", "true"], ...location.settings]) };
}

/** What one binding has to supply. */
export class ColumnChoice {
  /** How many columns the source must have, if that is known. */
  readonly width: number | undefined;
  readonly mappedNames: readonly string[];
  private readonly numbersRows: boolean;

  constructor(
    private readonly predicate: Predicate,
    arity: number | undefined,
    private readonly location: Location,
    private readonly warn: (diagnostic: Diagnostic) => void,
  ) {
    this.numbersRows = predicate.namesFromSource || (flagOf(location, "rowNumber") ?? false);
    if (this.numbersRows && arity === 0) {
      const message = `${predicate.name} has no position for the row's number`;
      throw failure(ExitCode.program, "bad-option", message, { span: location.span });
    }
    this.width = arity === undefined ? undefined : arity - Number(this.numbersRows);
    const numberAt = arity === undefined ? undefined : this.numberPosition(arity);
    this.mappedNames = predicate.mappings.flatMap(({ name, position }) => (position === numberAt ? [] : (name ?? [])));
  }

  /** The source column of each position. A predicate of unknown arity gets them all. */
  columnsOf(table: SourceTable, knownArity: number | undefined): number[] {
    const { location, predicate } = this;
    const { span } = location;
    const source = { label: table.label, names: table.columns.map((column) => column.name), span };
    const selection = optionOf(location, "selectedColumns");
    const offered =
      selection === undefined ? source.names.map((_, column) => column) : selectColumns(source, selection);
    const arity = knownArity ?? offered.length + Number(this.numbersRows);
    if (arity > MAX_COLUMNS) {
      const message = `${table.label} has ${arity} columns, and the limit for a predicate is ${MAX_COLUMNS}`;
      throw failure(ExitCode.limit, "too-many-columns", message, { span });
    }
    const numberAt = this.numberPosition(arity);
    const mappings = Array.from({ length: arity }, (_, at) =>
      predicate.mappings.find(({ position }) => position === at),
    );
    const [ofNumber] = numberAt === undefined ? [] : mappings.splice(numberAt, 1);
    const names = offered.map((column) => source.names[column]);
    const mapped = mappings.map((mapping) => mapping?.name);
    if (predicate.namesFromSource) requireNames({ ...source, names }, predicate.mappings);
    const picked = matchColumns({ ...source, names }, mapped, this.warn);

    const name = predicate.readAs === undefined ? predicate.name : `${predicate.readAs} with its interval`;
    const needs = `${mapped.length}${this.numbersRows ? " besides the row's number" : ""}`;
    const widths = `${table.label} has ${counted(offered.length, "column")}, and ${name} has ${needs}`;
    if (picked.includes(-1)) {
      const present = names.filter((column) => column !== undefined);
      const hint = present.length > 0 ? `its columns are ${listed(present)}` : undefined;
      throw failure(ExitCode.data, "too-few-columns", widths, { span, hint });
    }
    const hidesColumn = ofNumber?.name !== undefined && columnNamed(names, ofNumber.name) >= 0;
    if (offered.length > mapped.length && (mappings.includes(undefined) || hidesColumn)) {
      const hint = hidesColumn ? "rowNumber=true takes the last position" : "choose the columns with @mapping";
      this.warn(warning("unread-columns", `${widths}: the others are not read`, { span, hint }));
    }
    const columns = picked.map((column) => offered[column]);
    return numberAt === undefined ? columns : columns.toSpliced(numberAt, 0, ROW_NUMBER);
  }

  /** The last position of the atom, which the ends of an interval may follow. */
  private numberPosition(arity: number): number | undefined {
    if (!this.numbersRows) return undefined;
    let position = arity - 1;
    while (this.predicate.timeColumns?.has(position)) position--;
    return position;
  }
}

/** The names that atoms use never stand for positions, and each stands for one column however it is spelt. */
function requireNames(source: NamedColumns, mappings: readonly Mapping[]): void {
  for (const { name = "", span, otherMentions = [] } of mappings) {
    const column = columnNamed(source.names, name);
    if (column < 0) throw missingColumn({ ...source, span }, name);
    const other = otherMentions.find((mention) => columnNamed(source.names, mention.name) !== column);
    if (!other) continue;
    const message = `${source.label} has both ${shown(name)} and ${shown(other.name)}, which are one name in an atom`;
    const hint = "pick the two with @mapping, whose names can be told apart by their letter case";
    throw failure(ExitCode.data, "ambiguous-column", message, { span: other.span, hint });
  }
}
