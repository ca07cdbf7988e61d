import { type Ends, NO_END, NO_START, positionOf, type TimeKind } from "../analysis/temporal/ends.js";
import { type Distance, durationOf, type TimeSettings } from "../analysis/temporal/model.js";
import type { Duration } from "../core/calendar.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { dateOf, type Value } from "../core/value.js";
import { type Interval, isAfter, tickOf } from "./times.js";

/** Twice as much is still exact in a double. */
export const MAX_TICK: number = 4e15;
const MAX_DECIMALS = 9;
const SIGNIFICANT_DIGITS = 15;

/**
 * Turns times into ticks and back. A tick is a millisecond between dates, and otherwise the last decimal place that any
 * time has, so that 0.1 and 0.2 make exactly 0.3.
 */
export class Timeline {
  kind: TimeKind | undefined;
  private decimals: number = 0;
  private largest: number = 0;
  private scale: number = 1;

  constructor(private readonly settings: TimeSettings) {
    this.kind = settings.kind;
  }

  /** Takes note of the times and distances in the text of a program, or of a question about one. */
  admitProgram({ kind, numbers }: TimeSettings): void {
    this.kind ??= kind;
    if (kind) this.demand(kind === "date");
    for (const number of numbers) this.noteNumber(number);
  }

  /** Refuses what the user asks about, if it has dates where this line has numbers or the other way round. */
  private demand(hasDates: boolean): void {
    if (!this.kind || hasDates === (this.kind === "date")) return;
    const [given, needed] = hasDates ? ["date", "numbers"] : ["number", "dates"];
    throw failure(
      ExitCode.program,
      "mixed-times",
      `the time that was asked about is a ${given}, and those of the program are ${needed}`,
    );
  }

  /** Takes note of a time from the data. Gives what is wrong with it, if it does not belong on this line. */
  admit(time: Value): string | undefined {
    const isDate = typeof time === "object";
    this.kind ??= isDate ? "date" : "int";
    if (isDate !== (this.kind === "date")) {
      return isDate ? "is a date, and the other times are numbers" : "is a number, and the other times are dates";
    }
    if (isDate) return undefined;
    const number = Number(time);
    if (Math.abs(number) > MAX_TICK) return `is beyond the limit of ${MAX_TICK.toExponential()} for times`;
    if (!this.settings.isDeclared && typeof time === "number") this.kind = "double";
    if (this.kind === "int" && !Number.isInteger(number)) return "is no integer, as @temporalType demands";
    this.noteNumber(number);
    return undefined;
  }

  /** Chooses the tick for the times seen so far. Gives the factor by which earlier ticks must be multiplied. */
  refit(): number {
    const earlier = this.scale;
    const spare = SIGNIFICANT_DIGITS - Math.floor(this.largest).toFixed().length;
    this.scale = this.kind === "date" ? 1 : 10 ** Math.max(0, Math.min(this.decimals, spare));
    if (this.kind === "int" && this.decimals > 0) this.kind = "double";
    return this.scale / earlier;
  }

  cutsOf({ start, end, startClosed, endClosed }: Ends<Value>): Interval {
    const cut = (time: Value): number => 2 * Math.round(positionOf(time) * this.scale);
    return [cut(start) + Number(!startClosed), cut(end) + Number(endClosed)];
  }

  /** The cut right after which a set must hold, to hold at this time. The time need not be a whole tick. */
  cutAt(time: Value): number {
    this.demand(typeof time === "object");
    const tick = Math.round(positionOf(time) * this.scale);
    const offset = positionOf(time) - tick / this.scale;
    return 2 * tick + Math.sign(offset);
  }

  endsOf(start: number, end: number): Ends<Value> {
    const startClosed = start > -Infinity && !isAfter(start);
    return { start: this.timeOf(start), end: this.timeOf(end), startClosed, endClosed: isAfter(end) };
  }

  timeOf(cut: number): Value {
    if (!Number.isFinite(cut)) return cut < 0 ? NO_START : NO_END;
    const tick = tickOf(cut);
    if (this.kind === "date") return dateOf(tick);
    return this.kind === "double" ? tick / this.scale : BigInt(tick);
  }

  /** A distance with its `ms` in ticks. */
  durationOf(distance: Distance): Duration {
    if (typeof distance !== "number" || this.kind === "date") return durationOf(distance, this.settings.granularity);
    return { months: 0, ms: Math.round(distance * this.scale) };
  }

  private noteNumber(number: number): void {
    this.largest = Math.max(this.largest, Math.abs(number));
    while (this.decimals < MAX_DECIMALS && Math.round(number * 10 ** this.decimals) / 10 ** this.decimals !== number) {
      this.decimals++;
    }
  }
}
