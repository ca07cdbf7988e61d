import type { Meeting, Place } from "../../analysis/types/flow-graph.js";
import type { Diagnostic } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { ScalarType } from "../../core/value.js";
import type { FixedOrigin, Origin } from "./origins.js";
import type { Family } from "./spelling.js";
import { mismatch, PLURALS, strayFailure, warnOfDatesAsText, warnOfStray } from "./stray-cells.js";
import { UntypedColumn } from "./untyped-column.js";

/** A rule brings a column together with values of a fixed type. */
interface Demand extends FixedOrigin {
  readonly column: UntypedColumn;
  readonly meeting: Meeting<Origin>;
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

/** Gives each untyped column its type, or throws if it must be text where a rule needs something else. */
export function judgeColumns(
  columns: readonly UntypedColumn[],
  meetings: readonly Meeting<Origin>[],
  warn: Warn,
): void {
  const groups = new Groups(columns);
  for (const meeting of meetings) groups.meet(meeting);
  for (const group of groups.all()) {
    const type = typeOf(group, warn);
    for (const column of group.columns) {
      column.type = type;
      column.checkDoubts();
    }
  }
  const ordered = new Map<UntypedColumn, Span>();
  for (const { orders, sides, span } of meetings) {
    for (const origin of orders ? sides.flatMap(({ origins }) => [...origins]) : [])
      if (origin instanceof UntypedColumn && !ordered.has(origin)) ordered.set(origin, span);
  }
  for (const [column, span] of ordered) warnOfDatesAsText(column, span, warn);
}

class Groups {
  private readonly groups: Map<UntypedColumn, Group>;
  private readonly families: Map<UntypedColumn, Family[]>;
  private readonly sides: Map<Place<Origin>, Side> = new Map();

  constructor(columns: readonly UntypedColumn[]) {
    this.groups = new Map(columns.map((column) => [column, { columns: [column], demands: [] }]));
    this.families = new Map(columns.map((column) => [column, column.families()]));
  }

  all(): Set<Group> {
    return new Set(this.groups.values());
  }

  meet(meeting: Meeting<Origin>): void {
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

  private holdsOnlyNumbers(column: UntypedColumn): boolean {
    const families = this.familiesOf(column);
    return families.length === 1 && families[0] === "number";
  }

  private side(place: Place<Origin>): Side {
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

  private unite(sides: readonly Side[], chosen: (column: UntypedColumn) => boolean, meeting: Meeting<Origin>): void {
    const columns = sides.flatMap((side) => side.columns.filter(chosen));
    // A comparison takes an integer and a double as they are.
    if (meeting.kind !== "match" && columns.every((column) => this.holdsOnlyNumbers(column))) return;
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
    if (needy) throw strayFailure(columns, needy.column, needy.family, needy.meeting.span);
    if (!textual) warnOfStray(columns, warn);
    warnOfOtherFamily("text", typed, warn);
    return "string";
  }
  const [family] = families;
  const contested = typed.some((demand) => demand.family === family);
  if (textual && contested) warn(mismatch(textual.column, PLURALS[family], "text", textual.meeting.span));
  if (textual && !contested) return "string";
  // A column of empty cells holds missing values if a rule needs numbers or dates there.
  if (family === undefined) return typed.length > 0 ? "int" : "string";
  warnOfOtherFamily(family, typed, warn);
  if (family !== "number") return family as ScalarType;

  const matched = (fixed: string): Demand | undefined =>
    typed.find((demand) => demand.fixed === fixed && demand.meeting.kind === "match");
  const [integers, decimals] = [matched("int"), matched("decimal")];
  if (decimals)
    warn(mismatch(decimals.column, has("double") ? "doubles" : "integers", "decimals", decimals.meeting.span));
  if (!has("double")) return matched("double") && !integers && !has("wide") ? "double" : "int";
  if (integers) warn(mismatch(integers.column, "doubles", "integers", integers.meeting.span));
  return "double";
}

/** As where a rule matches `#T` against a column of yes and no. */
function warnOfOtherFamily(family: Family, demands: readonly Demand[], warn: Warn): void {
  const other = demands.find((demand) => demand.family !== family);
  if (other) warn(mismatch(other.column, PLURALS[family], PLURALS[other.family], other.meeting.span));
}
