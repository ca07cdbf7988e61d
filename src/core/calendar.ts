import { DAY_MS } from "./dates.js";

/** A length of calendar time. Months are kept apart, since they differ in length. */
export interface Duration {
  readonly months: number;
  readonly ms: number;
}

export const TIME_UNITS = {
  years: { months: 12, ms: 0 },
  months: { months: 1, ms: 0 },
  weeks: { months: 0, ms: 7 * DAY_MS },
  days: { months: 0, ms: DAY_MS },
  hours: { months: 0, ms: 3_600_000 },
  minutes: { months: 0, ms: 60_000 },
  seconds: { months: 0, ms: 1000 },
} as const satisfies Record<string, Duration>;

/** The calendar repeats after four years, but for the turn of most centuries. */
export const LEAP_CYCLE_MS: number = 1461 * DAY_MS;

/** Units of several days count from a Monday, so that 7 days are a week. */
const A_MONDAY = 4 * DAY_MS;

/** Moves a moment by `times` the months and then the rest. A day that the new month lacks becomes its last day. */
export function moved(moment: number, { months, ms }: Duration, times: number): number {
  if (months === 0) return moment + times * ms;
  const month = monthOf(moment);
  const sinceFirst = moment - startOfMonth(month);
  const first = startOfMonth(month + times * months);
  const lastDay = (startOfMonth(month + times * months + 1) - first) / DAY_MS - 1;
  const day = Math.min(lastDay, Math.floor(sinceFirst / DAY_MS));
  return first + day * DAY_MS + (sinceFirst % DAY_MS) + times * ms;
}

/** The start of the unit that holds the moment, or of the one `ahead` units later. */
export function startOfUnit(moment: number, { months, ms }: Duration, ahead: number = 0): number {
  if (months > 0) return startOfMonth((Math.floor(monthOf(moment) / months) + ahead) * months);
  const origin = ms > DAY_MS ? A_MONDAY : 0;
  return origin + (Math.floor((moment - origin) / ms) + ahead) * ms;
}

/** How many whole units fit from `start` to `end`, which is negative if `end` comes first. */
export function unitsBetween(start: number, end: number, unit: Duration): number {
  if (end < start) return 0 - unitsBetween(end, start, unit);
  if (unit.months === 0) return Math.floor((end - start) / unit.ms);
  const count = Math.floor((monthOf(end) - monthOf(start)) / unit.months);
  return moved(start, unit, count) > end ? count - 1 : count;
}

/** The most milliseconds that a duration can span. */
export function longest({ months, ms }: Duration): number {
  return months * 31 * DAY_MS + ms;
}

/** The fewest milliseconds that a duration can span. */
export function shortest({ months, ms }: Duration): number {
  return months * 28 * DAY_MS + ms;
}

/** Months count from January of the year 0. */
function monthOf(moment: number): number {
  const date = new Date(moment);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

function startOfMonth(month: number): number {
  return new Date(0).setUTCFullYear(0, month, 1);
}
