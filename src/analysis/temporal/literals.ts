import { type Duration, TIME_UNITS } from "../../core/calendar.js";
import { DAY_MS } from "../../core/dates.js";
import { formatValue } from "../../core/literal.js";
import { placeOf, type Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import type * as ast from "../../syntax/ast.js";
import { type Draft, reportError } from "../draft.js";
import { type Ends, NO_END, NO_START, positionOf, type TimeKind, timeKindOf } from "./ends.js";
import { type Distance, durationOf, type TimeUnit } from "./model.js";

const DURATION = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;
const KIND_NAMES: Readonly<Record<TimeKind, string>> = { int: "integers", double: "numbers", date: "dates" };
const TIME_HINT = "a time is an integer, a double, a date such as 2024-05-01 09:30:00, infty or -infty, with no quotes";
const EMPTY_HINT = "put the earlier end first; a single instant has two square brackets, as in [5,5]";

/** Reads the times and distances of a program's text, and checks that they are of one kind. */
export class TimeLiterals {
  granularity: TimeUnit = "days";
  isDeclared: boolean = false;
  readonly numbers: number[] = [];
  private first: { readonly kind: TimeKind; readonly span: Span } | undefined;
  private hasDoubles: boolean = false;
  private readonly fractions: Span[] = [];

  constructor(private readonly draft: Draft) {}

  get kind(): TimeKind | undefined {
    return this.first?.kind === "int" && this.hasDoubles && !this.isDeclared ? "double" : this.first?.kind;
  }

  declare(kind: TimeKind, span: Span): void {
    this.first = { kind, span };
    this.isDeclared = true;
  }

  /** Notes that what stands at `span` needs times of this kind. False if the program has another. */
  need(kind: TimeKind, what: string, span: Span): boolean {
    this.first ??= { kind, span };
    const { first } = this;
    this.hasDoubles ||= kind === "double";
    const tooFine = this.isDeclared && first.kind === "int" && kind === "double";
    if ((first.kind === "date") === (kind === "date") && !tooFine) return true;
    const times = first.kind === "int" && !tooFine ? "numbers" : KIND_NAMES[first.kind];
    const message = `${what}, and the times of this program are ${times}, as at ${placeOf(first.span)}`;
    reportError(this.draft, "mixed-times", message, span, "a program uses either dates or numbers for all its times");
    return false;
  }

  /** The ends of an interval of times, or undefined after an error. */
  interval(interval: ast.Interval): Ends<Value> | undefined {
    const [start, end] = [this.time(interval.start), this.time(interval.end)];
    if (start === undefined || end === undefined) return undefined;
    const length = positionOf(end) - positionOf(start);
    const { startClosed, endClosed } = interval;
    return this.isFilled(interval, length) ? { start, end, startClosed, endClosed } : undefined;
  }

  /** Like `interval`, for one that is not data, so that the time line must know its numbers beforehand. */
  fixedInterval(interval: ast.Interval): Ends<Value> | undefined {
    const ends = this.interval(interval);
    for (const end of ends ? [ends.start, ends.end] : []) {
      if (typeof end === "bigint" || typeof end === "number") this.numbers.push(Number(end));
    }
    return ends;
  }

  /** The distances of an operator, or undefined after an error. */
  range(interval: ast.Interval): Ends<Distance> | undefined {
    const [start, end] = [this.distance(interval.start), this.distance(interval.end)];
    if (start === undefined || end === undefined) return undefined;
    const length =
      typeof start === "number" && typeof end === "number"
        ? end - start
        : leastBetween(durationOf(start, this.granularity), durationOf(end, this.granularity));
    const { startClosed, endClosed } = interval;
    return this.isFilled(interval, length) ? { start, end, startClosed, endClosed } : undefined;
  }

  /** Reports the fractions in operators that the kind of time cannot have, once that is known. */
  checkFractions(): void {
    const countsMonths = this.kind !== "int" && this.kind !== "double" && TIME_UNITS[this.granularity].months > 0;
    if (!countsMonths && !(this.isDeclared && this.kind === "int")) return;
    const [subject, hint] = countsMonths
      ? [`a number of ${this.granularity}`, "write a duration, such as #P15D"]
      : ["a distance between integers", 'write @temporalType("double").'];
    for (const span of this.fractions) reportError(this.draft, "bad-distance", `${subject} must be whole`, span, hint);
  }

  time(bound: ast.TimeBound): Value | undefined {
    if (bound.kind === "infinity") return bound.negative ? NO_START : NO_END;
    const value = bound.kind === "constant" ? bound.value : undefined;
    const kind = value === undefined ? undefined : timeKindOf(value);
    if (value === undefined || !kind) return this.refuse("bad-time", "this is not a time", bound.span, TIME_HINT);
    const what = `${formatValue(value)} is a ${kind === "int" ? "number" : kind}`;
    return this.need(kind, what, bound.span) ? value : undefined;
  }

  private distance(bound: ast.TimeBound): Distance | undefined {
    if (bound.kind === "duration") {
      return this.need("date", `#${bound.iso} is a distance between dates`, bound.span)
        ? parseDuration(bound.iso)
        : undefined;
    }
    if (bound.kind === "infinity" && !bound.negative) return Infinity;
    const value = bound.kind === "constant" ? bound.value : undefined;
    if ((typeof value !== "bigint" && typeof value !== "number") || value < 0) {
      const hint = "it is a number from 0 up, a duration such as #P1M, or infty; the operator gives the direction";
      return this.refuse("bad-distance", "this is not a distance in time", bound.span, hint);
    }
    const distance = Number(value);
    if (!Number.isInteger(distance)) {
      this.hasDoubles = true;
      this.fractions.push(bound.span);
    }
    this.numbers.push(distance);
    return distance;
  }

  private isFilled({ startClosed, endClosed, span }: ast.Interval, length: number): boolean {
    if (length > 0 || (length === 0 && startClosed && endClosed)) return true;
    const message = length < 0 ? "this interval is reversed: it ends before it starts" : "this interval is empty";
    reportError(this.draft, "empty-interval", message, span, EMPTY_HINT);
    return false;
  }

  private refuse(code: string, message: string, span: Span, hint: string): undefined {
    reportError(this.draft, code, message, span, hint);
    return undefined;
  }
}

/** The unit with this name, in the singular or the plural. */
export function unitNamed(name: string): TimeUnit | undefined {
  const plural = name.toLowerCase().replace(/s?$/, "s");
  return Object.hasOwn(TIME_UNITS, plural) ? (plural as TimeUnit) : undefined;
}

function parseDuration(iso: string): Duration {
  const parts = Array.from({ length: 7 }, (_, at) => Number(DURATION.exec(iso)?.[at + 1] ?? 0));
  const [years, months, weeks, days, hours, minutes, seconds] = parts;
  const wholeSeconds = (((weeks * 7 + days) * 24 + hours) * 60 + minutes) * 60;
  return { months: years * 12 + months, ms: Math.round((wholeSeconds + seconds) * 1000) };
}

/** The difference between two durations in the months that make it least. */
function leastBetween(start: Duration, end: Duration): number {
  const months = end.months - start.months;
  return months * (months > 0 ? 28 : 31) * DAY_MS + end.ms - start.ms;
}
