import { type Duration, TIME_UNITS } from "../../core/calendar.js";
import { MAX_COLUMNS } from "../../core/limits.js";
import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import type { ColumnType, Mapping } from "../declarations.js";
import type { Ends, TimeKind } from "./ends.js";

export type TimeUnit = keyof typeof TIME_UNITS;

/** A number, which may be `Infinity`, counts units of the granularity when times are dates. */
export type Distance = number | Duration;

export function durationOf(distance: Distance, granularity: TimeUnit): Duration {
  if (typeof distance !== "number") return distance;
  if (distance === Infinity) return { months: 0, ms: Infinity };
  const { months, ms } = TIME_UNITS[granularity];
  return { months: Math.round(months * distance), ms: Math.round(ms * distance) };
}

/** Where a row has the start and end of its interval and whether each is closed, or what they are for every row. */
export type IntervalLayout = readonly [IntervalPart, IntervalPart, IntervalPart, IntervalPart];

export type IntervalPart =
  { readonly column: number; readonly name?: string; readonly type?: ColumnType } | { readonly value: Value };

/** What `@temporalMappings` and its relatives say about the rows of one predicate's sources and targets. */
export interface IntervalMapping {
  readonly layout: IntervalLayout;
  readonly span: Span;
}

export interface MetricOperator {
  readonly kind: "oncePast" | "alwaysPast" | "onceFuture" | "alwaysFuture" | "since" | "until";
  readonly range: Ends<Distance>;
}

/** Reads rows that have an interval among their columns, and gives the other columns that interval. */
export interface Stamp {
  readonly kind: "stamp";
  readonly layout: IntervalLayout;
  readonly origin: "text" | "rule" | "source";
}

/** How a rule with one atom, or two for `since` and `until`, turns the times of its body into those of its head. */
export type TimeOperator =
  | MetricOperator
  | { readonly kind: "closure" }
  | { readonly kind: "during"; readonly interval: Ends<Value> }
  | { readonly kind: "someOfUnit" | "allOfUnit"; readonly unit: Duration }
  | Stamp;

/** The payload of an external rule that gives each maximal interval a timeless row, or reads such rows. */
export type TimeConversion = { readonly kind: "parts" } | Stamp;

export const TIME_FEATURE = "time" as const;

export interface TimeSettings {
  /** Undefined when only the data can tell. */
  readonly kind: TimeKind | undefined;
  /** `@temporalType` gave the kind, so data cannot turn integers into doubles. */
  readonly isDeclared: boolean;
  readonly granularity: TimeUnit;
  readonly window?: Ends<Value>;
  /** The finite numbers in operators and in the window. */
  readonly numbers: readonly number[];
  /** The predicates whose facts can hold for less than all time. */
  readonly timed: ReadonlySet<string>;
  readonly mappings: ReadonlyMap<string, IntervalMapping>;
}

/** The columns of a row of this width that are not part of its interval. */
export function argumentColumns(layout: IntervalLayout, width: number): number[] {
  const taken = intervalColumns(layout);
  return Array.from({ length: width }, (_, column) => column).filter((column) => !taken.includes(column));
}

export function intervalColumns(layout: IntervalLayout): number[] {
  return [...new Set(layout.flatMap((part) => ("column" in part ? part.column : [])))];
}

/** The layout of a row that has the four parts after `arity` arguments. */
export function trailingLayout(arity: number): IntervalLayout {
  return [{ column: arity }, { column: arity + 1 }, { column: arity + 2 }, { column: arity + 3 }];
}

/** Whether the operator reads the past (1), the future (-1), both sides (NaN) or only the same instant (0). */
export function directionOf({ kind }: TimeOperator): number {
  if (kind === "oncePast" || kind === "alwaysPast" || kind === "since") return 1;
  if (kind === "onceFuture" || kind === "alwaysFuture" || kind === "until") return -1;
  return kind === "during" || kind === "stamp" ? 0 : Number.NaN;
}

/** The mappings of a row that has the interval's columns among the arguments. */
export function widenedMappings(mappings: readonly Mapping[], { layout, span }: IntervalMapping): Mapping[] {
  const columns = argumentColumns(layout, MAX_COLUMNS + layout.length);
  const widened = new Map(mappings.map((mapping) => [columns[mapping.position], mapping]));
  for (const part of layout) {
    if (!("column" in part) || !(part.name || part.type)) continue;
    widened.set(part.column, { name: part.name, type: part.type ?? "any", position: part.column, span });
  }
  return [...widened].map(([position, mapping]) => ({ ...mapping, position })).sort((a, b) => a.position - b.position);
}
