import { dateFromParts, MONTHS } from "../../core/dates.js";
import { type DateValue, dateOf } from "../../core/value.js";

/** What a text could mean. Both are the same date unless it starts with a day and a month in digits. */
export interface DateReadings {
  readonly dayFirst?: DateValue;
  readonly monthFirst?: DateValue;
}

const TIME = /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,3})\d*)?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})(\d\d)(\d\d)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4})$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i;
const LONGEST_DATE = 64;

/** Reads the usual spellings of a date, with a four-digit year. A time becomes UTC, and is cut to milliseconds. */
export function dateReadings(text: string): DateReadings {
  if (text.length > LONGEST_DATE) return {};
  const time = TIME.exec(text);
  const day = time ? text.slice(0, time.index) : text;
  const yearLast = YEAR_LAST.exec(day);
  if (!yearLast) {
    const date = withTime(unambiguousDay(day), time);
    return { dayFirst: date, monthFirst: date };
  }
  const [first, second, year] = [yearLast[1], yearLast[3], yearLast[4]].map(Number);
  const dayFirst = withTime([year, second, first], time);
  // Nobody who writes dots puts the month first.
  return { dayFirst, monthFirst: yearLast[2] === "." ? dayFirst : withTime([year, first, second], time) };
}

function unambiguousDay(text: string): readonly number[] | undefined {
  const digits = YEAR_FIRST.exec(text);
  if (digits) return [digits[1] ?? digits[5], digits[3] ?? digits[6], digits[4] ?? digits[7]].map(Number);
  const dayThenName = DAY_THEN_NAME.exec(text);
  if (dayThenName) return [Number(dayThenName[3]), monthNamed(dayThenName[2]), Number(dayThenName[1])];
  const nameThenDay = NAME_THEN_DAY.exec(text);
  return nameThenDay ? [Number(nameThenDay[3]), monthNamed(nameThenDay[1]), Number(nameThenDay[2])] : undefined;
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase())) + 1;
}

function withTime(day: readonly number[] | undefined, time: RegExpExecArray | null): DateValue | undefined {
  if (!day) return undefined;
  const [, hours = "0", minutes = "0", seconds = "0", fraction = "", half, zone = ""] = time ?? [];
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === "PM" ? 12 : 0) : Number(hours);
  const millisecond = Number(fraction.padEnd(3, "0"));
  const date = dateFromParts(day[0], day[1], day[2], hour, Number(minutes), Number(seconds), millisecond);
  const offset = /^([+-])(\d\d):?(\d\d)?$/.exec(zone);
  if (!date || !offset) return date;
  return dateOf(date.ms - (offset[1] === "-" ? -1 : 1) * (Number(offset[2]) * 60 + Number(offset[3] ?? 0)) * 60_000);
}
