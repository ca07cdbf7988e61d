import {
  type Ends,
  formatInterval,
  isFilled,
  NO_END,
  NO_START,
  parseTime,
  positionOf,
  timeKindOf,
} from "../analysis/temporal/ends.js";
import { argumentColumns, intervalColumns, type Stamp } from "../analysis/temporal/model.js";
import { type DataPlace, ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { formatFact, formatValue } from "../core/literal.js";
import { isNull, type Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Relation } from "../store/relation.js";
import type { History } from "./history.js";
import type { Piece, TimedRelation } from "./timed-relation.js";
import { isAlways } from "./times.js";

/** Where a row of a source was read. */
export type RowPlaces = (predicate: string, row: number) => DataPlace | undefined;

const EXIT_CODES = { text: ExitCode.program, rule: ExitCode.reasoning, source: ExitCode.data } as const;
const CLOSED = /^(?:true|t|#t|1|\[|\])$/i;
const OPEN = /^(?:false|f|#f|0|\(|\))$/i;

/** Gives the target the facts of rows that have an interval among their columns. True if that added anything. */
export function stampRows(
  source: Relation,
  target: TimedRelation,
  stamp: Stamp,
  history: History,
  placeOf: RowPlaces,
  predicate: string = target.rows.name,
): boolean {
  const { timeline, database } = history;
  const columns = argumentColumns(stamp.layout, source.arity);
  const refuse = (row: number, problem: string, hint?: string): VadalogError => {
    const values = columns.map((column) => database.dictionary.decode(source.data[row * source.arity + column]));
    const fact = formatFact(predicate, values);
    const details = { place: placeOf(source.name, row), notes: [`in the interval of ${fact}`], hint };
    return failure(EXIT_CODES[stamp.origin], "bad-interval", problem, details);
  };
  const intervals = Array.from({ length: source.count }, (_, row) => {
    const ends = endsOfRow(source, row, stamp, database.dictionary);
    if (typeof ends === "string") throw refuse(row, ends);
    for (const time of [ends.start, ends.end]) {
      const problem = typeof time === "string" ? undefined : timeline.admit(time);
      if (problem) throw refuse(row, `${formatValue(time)} ${problem}`);
    }
    if (isFilled(ends)) return ends;
    const isReversed = positionOf(ends.end) < positionOf(ends.start);
    const hint = "an interval starts before it ends, or is a single instant with both ends closed";
    throw refuse(row, `the interval ${formatInterval(ends)} is ${isReversed ? "reversed" : "empty"}`, hint);
  });
  history.refit();

  const [first, last] = history.window;
  const pieces: Piece[] = [];
  intervals.forEach((ends, row) => {
    const cuts = timeline.cutsOf(ends);
    const [start, end] = isAlways(cuts) ? cuts : [Math.max(cuts[0], first), Math.min(cuts[1], last)];
    if (start >= end) return;
    for (const [at, column] of columns.entries()) target.rows.key[at] = source.data[row * source.arity + column];
    pieces.push({ row: target.open(), start, end });
    history.trace?.record(target.rows.name, target.rows.key, start, end, {
      kind: "stamp",
      stamp,
      source: source.name,
      row,
    });
  });
  return target.addPieces(pieces);
}

/** The arity of the predicate that a source's rows are for, when nothing but the source tells. */
export function arityWithout({ layout }: Stamp, source: Relation): number {
  const columns = intervalColumns(layout);
  if (Math.max(...columns) < source.arity) return source.arity - columns.length;
  const message = `the source has no column ${Math.max(...columns)}: its ${source.arity} columns count from 0`;
  throw failure(ExitCode.data, "missing-column", message);
}

/** Lists each maximal interval in a timeless row. An end that it does not have is a null. */
export function listIntervals(source: TimedRelation, target: Relation, history: History): void {
  const { dictionary } = history.database;
  const { arity, count, data } = source.rows;
  for (let row = 0; row < count; row++) {
    const times = source.timesOf(row);
    for (let at = 0; at < times.length; at += 2) {
      const { start, end, startClosed, endClosed } = history.timeline.endsOf(times[at], times[at + 1]);
      const parts = [start, end, startClosed, endClosed].map((part) =>
        typeof part === "string" ? dictionary.freshNull() : dictionary.encode(part),
      );
      target.insert([...data.subarray(row * arity, (row + 1) * arity), ...parts]);
    }
  }
}

/** The interval of a row, or what is wrong with it. */
function endsOfRow(source: Relation, row: number, { layout }: Stamp, dictionary: Dictionary): Ends<Value> | string {
  const parts = layout.map((part) =>
    "value" in part ? part.value : dictionary.decode(source.data[row * source.arity + part.column]),
  );
  const [start, end] = [timeIn(parts[0], NO_START), timeIn(parts[1], NO_END)];
  if (start === undefined || end === undefined)
    return `${formatValue(parts[start === undefined ? 0 : 1])} is not a time`;
  const [from, to] = layout;
  if (isNull(parts[0]) && "column" in from && "column" in to && from.column === to.column) return "the time is missing";
  const [startClosed, endClosed] = [start !== NO_START && closedIn(parts[2]), end !== NO_END && closedIn(parts[3])];
  if (startClosed !== undefined && endClosed !== undefined) return { start, end, startClosed, endClosed };
  return `${formatValue(parts[startClosed === undefined ? 2 : 3])} does not say whether an end is closed, as #T or #F does`;
}

/** A column that mixes times with "infty" is read as text, and so are the dates of some databases. */
function timeIn(value: Value, unbounded: string): Value | undefined {
  if (isNull(value)) return unbounded;
  if (typeof value !== "string") return timeKindOf(value) && value;
  return value.trim() === "" ? unbounded : parseTime(value);
}

function closedIn(value: Value): boolean | undefined {
  const text = typeof value === "object" ? "" : String(value).trim();
  if (CLOSED.test(text)) return true;
  return OPEN.test(text) ? false : undefined;
}
