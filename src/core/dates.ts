import { type DateValue, dateOf } from "./value.js";

export const DAY_MS: number = 86_400_000;

export const MONTHS: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

const FIRST_MOMENT = Date.parse("0000-01-01T00:00:00Z");
const LAST_MOMENT = Date.parse("9999-12-31T23:59:59.999Z");
const FOUR_CENTURIES_MS = 146_097 * DAY_MS;
const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d):(\d\d)(?:\.(\d{1,3}))?)?$/;

/** The date with these parts (months count from 1), or undefined if the calendar has none. */
export function dateFromParts(
  year: number,
  month: number,
  day: number,
  hour: number = 0,
  minute: number = 0,
  second: number = 0,
  millisecond: number = 0,
): DateValue | undefined {
  if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  // Date.UTC would read the years 0 to 99 as 1900 to 1999, and the calendar repeats every 400 years.
  const start = Date.UTC(year + 400, month - 1, day);
  if (Number.isNaN(start) || (day > 28 && start >= Date.UTC(year + 400, month, 1))) return undefined;
  return dateOf(start - FOUR_CENTURIES_MS + ((hour * 60 + minute) * 60 + second) * 1000 + millisecond);
}

/** Reads `2012-10-20` or `2013-09-19 11:10:00`, with `T` for the space and milliseconds allowed. */
export function parseDate(text: string): DateValue | undefined {
  const match = ISO_DATE.exec(text);
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((part) => Number(part ?? 0));
  return dateFromParts(year, month, day, hour, minute, second, Number((match[7] ?? "").padEnd(3, "0")));
}

export function formatDate(date: DateValue): string {
  const [day, time] = new Date(date.ms).toISOString().slice(0, -1).split("T");
  if (time === "00:00:00.000") return day;
  return `${day} ${time.endsWith(".000") ? time.slice(0, -4) : time}`;
}

/** Whether a moment lies in the years 0 to 9999, which is all that a date can be. */
export function fitsDate(ms: number): boolean {
  return ms >= FIRST_MOMENT && ms <= LAST_MOMENT;
}
