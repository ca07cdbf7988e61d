import { parseDate } from "../../core/dates.js";
import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";

export type TimeKind = "int" | "double" | "date";

export interface Ends<End> {
  readonly start: End;
  readonly end: End;
  readonly startClosed: boolean;
  readonly endClosed: boolean;
}

/** What stands in a row for an end that an interval does not have. */
export const NO_START: string = "-infty";
export const NO_END: string = "infty";

const UNBOUNDED = /^[+-]?(?:inf|infty|infinity)$/i;
const NUMBER = /^[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

export const PART_NAMES: readonly string[] = ["start", "end", "leftClosed", "rightClosed"];

export function timeKindOf(value: Value): TimeKind | undefined {
  if (typeof value === "bigint") return "int";
  if (typeof value === "number") return "double";
  return typeof value === "object" && value.kind === "date" ? "date" : undefined;
}

/** A time, or the text that stands for a missing end, as a number. */
export function positionOf(time: Value): number {
  if (typeof time === "string") return time === NO_START ? -Infinity : Infinity;
  return typeof time === "object" && time.kind === "date" ? time.ms : Number(time);
}

/** The interval in the last four values of a row. */
export function trailingEnds(values: readonly Value[]): Ends<Value> {
  const [start, end, startClosed, endClosed] = values.slice(-PART_NAMES.length);
  return { start, end, startClosed: startClosed === true, endClosed: endClosed === true };
}

export function formatInterval({ start, end, startClosed, endClosed }: Ends<Value>): string {
  const [from, to] = [start, end].map((time) => (typeof time === "string" ? time : formatValue(time)));
  return `${startClosed ? "[" : "("}${from},${to}${endClosed ? "]" : ")"}`;
}

/** What follows a fact that holds on this interval: nothing, if that is all of time. */
export function formatSuffix(ends: Ends<Value>): string {
  return ends.start === NO_START && ends.end === NO_END ? "" : `@${formatInterval(ends)}`;
}

/** Whether some instant lies in the interval. */
export function isFilled({ start, end, startClosed, endClosed }: Ends<Value>): boolean {
  const length = positionOf(end) - positionOf(start);
  return length > 0 || (length === 0 && startClosed && endClosed);
}

/** Reads a number, a date or an infinite end. */
export function parseTime(written: string): Value | undefined {
  const text = written.trim();
  if (UNBOUNDED.test(text)) return text.startsWith("-") ? NO_START : NO_END;
  if (!NUMBER.test(text)) return parseDate(text);
  if (!/[.e]/i.test(text)) return BigInt(text);
  return Number.isFinite(Number(text)) ? Number(text) : undefined;
}
