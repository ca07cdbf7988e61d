import type { Duration } from "../analysis/temporal/model.js";
import { DAY_MS } from "../core/dates.js";

/** The calendar repeats after four years, but for the turn of most centuries. */
export const LEAP_CYCLE_MS: number = 1461 * DAY_MS;

/** Units of several days count from a Monday, so that 7 days are a week. */
const A_MONDAY = 4 * DAY_MS;

/** Moves a moment by the months and then by the rest. A day that the new month lacks becomes its last day. */
export function moved(moment: number, { months, ms }: Duration, sign: number): number {
  if (months === 0) return moment + sign * ms;
  const month = monthOf(moment);
  const sinceFirst = moment - startOfMonth(month);
  const first = startOfMonth(month + sign * months);
  const lastDay = (startOfMonth(month + sign * months + 1) - first) / DAY_MS - 1;
  const day = Math.min(lastDay, Math.floor(sinceFirst / DAY_MS));
  return first + day * DAY_MS + (sinceFirst % DAY_MS) + sign * ms;
}

/** The start of the unit that holds the moment, or of the one `ahead` units later. */
export function startOfUnit(moment: number, { months, ms }: Duration, ahead: number = 0): number {
  if (months > 0) return startOfMonth((Math.floor(monthOf(moment) / months) + ahead) * months);
  const origin = ms > DAY_MS ? A_MONDAY : 0;
  return origin + (Math.floor((moment - origin) / ms) + ahead) * ms;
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
