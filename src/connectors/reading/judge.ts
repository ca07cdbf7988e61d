import { type Diagnostic, ExitCode, failure, warning } from "../../core/diagnostic.js";
import { placeOf, type Span } from "../../core/source.js";
import type { ScalarType } from "../../core/value.js";
import { shown } from "../wording.js";
import { dateReadings } from "./date-spelling.js";
import type { Meeting, Place } from "./flow.js";
import type { FixedOrigin, Origin } from "./origins.js";
import { type Family, familyOf, fromCommaDecimal, fromGroupedThousands } from "./spelling.js";
import { type Example, UntypedColumn } from "./untyped-column.js";

/** A rule brings a column together with values of a fixed type. */
interface Demand extends FixedOrigin {
  readonly column: UntypedColumn;
  readonly meeting: Meeting;
}

/** Columns that rules match against each other, and that so get one type. */
interface Group {
  readonly columns: UntypedColumn[];
  readonly demands: Demand[];
}

/** The origins at a place. It is mixed if they are of several families, as the values of an attribute table are. */
interface Side {
  readonly columns: readonly UntypedColumn[];
  readonly fixed: readonly FixedOrigin[];
  readonly mixed: boolean;
}

type Warn = (diagnostic: Diagnostic) => void;

const PLURALS: Readonly<Record<Family, string>> = {
  number: "numbers",
  boolean: "booleans",
  date: "dates",
  text: "text",
};

/** Gives each untyped column its type, or throws if it must be text where a rule needs something else. */
export function judgeColumns(columns: readonly UntypedColumn[], meetings: readonly Meeting[], warn: Warn): void {
  const groups = new Groups(columns);
  for (const meeting of meetings) groups.meet(meeting);
  for (const group of groups.all()) {
    const type = typeOf(group, warn);
    for (const column of group.columns) {
      column.type = type;
      column.checkDoubts();
    }
  }
}

class Groups {
  private readonly groups: Map<UntypedColumn, Group>;
  private readonly families: Map<UntypedColumn, Family[]>;
  private readonly sides: Map<Place, Side> = new Map();

  constructor(columns: readonly UntypedColumn[]) {
    this.groups = new Map(columns.map((column) => [column, { columns: [column], demands: [] }]));
    this.families = new Map(columns.map((column) => [column, column.families()]));
  }

  all(): Set<Group> {
    return new Set(this.groups.values());
  }

  meet(meeting: Meeting): void {
    const sides = meeting.sides.map((place) => this.side(place));
    const mixed = sides.some((side) => side.mixed);
    const withColumns = sides.filter((side) => side.columns.length > 0);
    if (withColumns.length === 0) return;
    const plainJoin = !mixed && meeting.kind === "match";
    if (plainJoin && withColumns.length > 1) this.unite(withColumns, () => true, meeting);
    // Elsewhere only columns with cells of one family can be meant for each other.
    for (const family of plainJoin ? [] : (["number", "boolean", "date"] as const)) {
      const holds = (column: UntypedColumn): boolean => this.familiesOf(column).includes(family);
      const holding = withColumns.filter((side) => side.columns.some(holds));
      if (holding.length > 1) this.unite(holding, holds, meeting);
    }
    for (const origin of new Set(sides.flatMap((side) => side.fixed))) {
      const givers = sides.filter((side) => side.fixed.includes(origin));
      const met = withColumns.filter((side) => givers.length > 1 || side !== givers[0]);
      for (const column of met.flatMap((side) => side.columns)) {
        const plausible = this.familiesOf(column)[0] === origin.family;
        if (plausible || (!mixed && meeting.kind !== "arithmetic")) this.demand({ ...origin, column, meeting });
      }
    }
  }

  private familiesOf(column: UntypedColumn): Family[] {
    return this.families.get(column) as Family[];
  }

  private side(place: Place): Side {
    let side = this.sides.get(place);
    if (!side) {
      const origins = [...place.origins];
      const main = (origin: Origin): Family[] =>
        origin instanceof UntypedColumn ? this.familiesOf(origin).slice(0, 1) : [origin.family];
      side = {
        columns: origins.filter((origin) => origin instanceof UntypedColumn),
        fixed: origins.filter((origin) => "fixed" in origin),
        mixed: new Set(origins.flatMap(main)).size > 1,
      };
      this.sides.set(place, side);
    }
    return side;
  }

  private demand(demand: Demand): void {
    (this.groups.get(demand.column) as Group).demands.push(demand);
  }

  private unite(sides: readonly Side[], chosen: (column: UntypedColumn) => boolean, meeting: Meeting): void {
    const columns = sides.flatMap((side) => side.columns.filter(chosen));
    // A comparison takes an integer and a double as they are.
    if (meeting.kind !== "match" && columns.every((column) => `${this.familiesOf(column)}` === "number")) return;
    const found = new Set(columns.map((column) => this.groups.get(column) as Group));
    const [largest, ...others] = [...found].sort((a, b) => b.columns.length - a.columns.length);
    for (const other of others) {
      for (const demand of other.demands) largest.demands.push(demand);
      for (const column of other.columns) {
        largest.columns.push(column);
        this.groups.set(column, largest);
      }
    }
  }
}

function typeOf(group: Group, warn: Warn): ScalarType {
  const { columns, demands } = group;
  const has = (spelling: "double" | "wide"): boolean => columns.some((column) => column.examples[spelling]);
  const families = new Set(columns.flatMap((column) => column.families()));
  const typed = demands.filter((demand) => demand.fixed !== "string");
  // Beside `X > 5`, the test `X != "n/a"` is no reason to read the column as text.
  const textual = demands.find(
    (demand) => demand.fixed === "string" && (typed.length === 0 || demand.family !== "text"),
  );
  if (families.size > 1 || families.has("text") || (has("double") && has("wide"))) {
    const needy = typed.find((demand) => demand.family !== "boolean" || demand.column.families()[0] === "boolean");
    if (needy) throw strayFailure(group, needy);
    if (!textual) warnOfStray(group, warn);
    return "string";
  }
  const [family] = families;
  const contested = typed.some((demand) => demand.family === family);
  if (textual && contested) warn(mismatch(textual.column, PLURALS[family], "text", textual.meeting.span));
  if (textual && !contested) return "string";
  // A column of empty cells holds missing values if a rule needs numbers or dates there.
  if (family === undefined) return typed.length > 0 ? "int" : "string";
  if (family !== "number") return family as ScalarType;

  const matched = (fixed: string): Demand | undefined =>
    typed.find((demand) => demand.fixed === fixed && demand.meeting.kind === "match");
  const integers = matched("int");
  if (!has("double")) return matched("double") && !integers && !has("wide") ? "double" : "int";
  if (integers) warn(mismatch(integers.column, "doubles", "integers", integers.meeting.span));
  return "double";
}

/** The first cell that keeps the group from being of a family, looked for in the nearest column first. */
function strayIn(columns: readonly UntypedColumn[], family: Family): Example | undefined {
  const examples = columns.flatMap((column) => Object.entries(column.examples));
  const stray = examples.find(([spelling]) => familyOf(spelling as "int") !== family);
  return (stray ?? examples.find(([spelling]) => spelling === "wide"))?.[1];
}

function strayFailure(group: Group, demand: Demand): Error {
  const stray = strayIn([demand.column, ...group.columns], demand.family) as Example;
  const message =
    `${shown(stray.text)} makes ${nameOf(demand.column)} text, ` +
    `but the rule at ${placeOf(demand.meeting.span)} needs ${PLURALS[demand.family]} there`;
  return failure(ExitCode.data, "stray-cell", message, { place: stray.place, span: stray.span, hint: hintFor(stray) });
}

function warnOfStray(group: Group, warn: Warn): void {
  const column = group.columns.find((candidate) => (candidate.families()[0] ?? "text") !== "text");
  if (!column) return;
  const family = column.families()[0];
  const stray = strayIn([column, ...group.columns], family);
  // A code such as 007 is meant to be text, and an undeclared header has a warning of its own.
  if (!stray || /^[+0]\d+$/.test(stray.text) || stray.mayBeHeader) return;
  const message = `${shown(stray.text)} makes ${nameOf(column)} text, though it mostly holds ${PLURALS[family]}`;
  warn(warning("stray-cell", message, { place: stray.place, span: stray.span, hint: hintFor(stray) }));
}

function hintFor(stray: Example): string {
  if (Object.values(dateReadings(stray.text)).some(Boolean)) {
    return "declare the column a date with @mapping, or add an option such as dateFormat='dd/MM/yyyy'";
  }
  if (fromGroupedThousands(stray.text) && !fromCommaDecimal(stray.text)) {
    return "to read numbers with marks between their thousands, set the type with @mapping";
  }
  if (/^-?[\d.]+,\d/.test(stray.text)) return "set the type with @mapping, or add the option decimal=','";
  if (stray.mayBeHeader) {
    return "if this row is a header, add the option useHeaders=true; else set the type with @mapping";
  }
  return "correct the cell, name it in the option nullString if it means a missing value, or set the type with @mapping";
}

function mismatch(column: UntypedColumn, holds: string, meets: string, span: Span): Diagnostic {
  const message = `${nameOf(column)} is read as ${holds}, which never match the ${meets} here`;
  return warning("never-matches", message, { span, hint: "set the column's type with @mapping" });
}

function nameOf(column: UntypedColumn): string {
  return `column ${column.position + 1} of ${column.predicate}`;
}
