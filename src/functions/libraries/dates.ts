import { type Duration, moved, startOfUnit, TIME_UNITS, unitsBetween } from "../../core/calendar.js";
import { DAY_MS } from "../../core/dates.js";
import { DOUBLE, INTEGER } from "../../core/types.js";
import { type DateValue, dateOf, isNumeric } from "../../core/value.js";
import type { Call } from "../call.js";
import { castValue } from "../casts.js";
import { formatDateAs, parseDateAs, WEEKDAYS } from "../date-patterns.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { checkedDate } from "../results.js";

const UNITS: ReadonlyMap<string, Duration> = new Map([
  ...Object.entries(TIME_UNITS),
  ["quarters", { months: 3, ms: 0 }],
]);

/** The name of each part of a date, what it is, how it is read, and its value on 2025-08-31 at 17:30. */
const PARTS: readonly (readonly [string, string, (moment: Date) => number, number])[] = [
  ["year", "The year.", (moment) => moment.getUTCFullYear(), 2025],
  ["quarter", "The quarter, from 1 to 4.", (moment) => Math.floor(moment.getUTCMonth() / 3) + 1, 3],
  ["month", "The month, from 1 to 12.", (moment) => moment.getUTCMonth() + 1, 8],
  ["day", "The day of the month.", (moment) => moment.getUTCDate(), 31],
  ["weekday", "The day of the week, from 1 for Monday to 7.", (moment) => moment.getUTCDay() || 7, 7],
  ["hour", "The hour, from 0 to 23.", (moment) => moment.getUTCHours(), 17],
  ["minute", "The minute, from 0 to 59.", (moment) => moment.getUTCMinutes(), 30],
];

/** A date argument, which may also be its ISO text. */
function dateAt(call: Call, at: number): DateValue {
  return typeof call.args[at] === "string" ? (castValue(call.args[at], "date") as DateValue) : call.date(at);
}

function dayNumber(date: DateValue): number {
  return Math.floor(date.ms / DAY_MS);
}

/** For `"month"` or `"months"`, in any letter case. */
export function unitNamed(name: string): Duration | undefined {
  return UNITS.get(`${name.toLowerCase()}s`) ?? UNITS.get(name.toLowerCase());
}

function unitAt(call: Call, at: number): Duration {
  const unit = unitNamed(call.text(at));
  return unit ?? call.refuse(at, 'a unit ("year", "quarter", "month", "week", "day", "hour", "minute" or "second")');
}

function shift(call: Call, count: number): DateValue {
  return checkedDate(moved(dateAt(call, 0).ms, call.has(2) ? unitAt(call, 2) : TIME_UNITS.days, count));
}

function difference(call: Call): bigint {
  const [end, start] = [dateAt(call, 0), dateAt(call, 1)];
  return BigInt(call.has(2) ? unitsBetween(start.ms, end.ms, unitAt(call, 2)) : dayNumber(end) - dayNumber(start));
}

function epoch(call: Call): bigint | number {
  const seconds = dateAt(call, 0).ms / 1000;
  return Number.isInteger(seconds) ? BigInt(seconds) : seconds;
}

function step(sign: 1 | -1): (call: Call) => DateValue {
  return (call) => {
    if (!call.has(1)) return shift(call, sign);
    const name = call.text(1).toLowerCase();
    const wanted = WEEKDAYS.findIndex((day) => name.length >= 2 && day.toLowerCase().startsWith(name));
    if (wanted < 0) call.refuse(1, 'a weekday such as "Monday"');
    const today = new Date(dateAt(call, 0).ms).getUTCDay();
    return shift(call, sign * ((sign * (wanted - today) + 7) % 7 || 7));
  };
}

function toTimestamp(call: Call): DateValue {
  if (call.has(1)) return parseDateAs(call.text(0), call.text(1));
  return isNumeric(call.args[0]) ? checkedDate(Math.round(call.double(0) * 1000) + 0) : dateAt(call, 0);
}

export const dates: readonly FunctionDefinition[] = defineLibrary("date", [
  {
    signature: "date:add(D,N[,Unit])",
    summary: "The date `N` days or units later. A day that the new month lacks becomes its last day.",
    example: ["date:add(2025-12-30,3)", "2026-01-02"],
    monotone: true,
    gives: "date",
    evaluate: (call) => shift(call, call.whole(1)),
  },
  {
    signature: "date:sub(D,N[,Unit])",
    summary: "The date `N` days or units earlier.",
    example: ['date:sub(2025-03-31,1,"month")', "2025-02-28"],
    gives: "date",
    evaluate: (call) => shift(call, -call.whole(1)),
  },
  {
    signature: "date:diff(End,Start[,Unit])",
    summary:
      "The calendar days from `Start` to `End`, whatever the times of day. With `Unit`, the whole units that fit.",
    example: ["date:diff(2025-02-01,2025-01-01)", "31"],
    gives: "int",
    evaluate: difference,
  },
  ...PARTS.map(([name, summary, read, example]) => ({
    signature: `date:${name}(D)`,
    summary,
    example: [`date:${name}(2025-08-31 17:30:00)`, String(example)] as const,
    added: true,
    gives: "int" as const,
    evaluate: (call: Call) => BigInt(read(new Date(dateAt(call, 0).ms))),
  })),
  {
    signature: "date:trunc(D,Unit)",
    summary: "The start of the unit in which `D` lies. A week starts on Monday.",
    example: ['date:trunc(2025-08-31,"quarter")', "2025-07-01"],
    added: true,
    gives: "date",
    evaluate: (call) => checkedDate(startOfUnit(dateAt(call, 0).ms, unitAt(call, 1))),
  },
  {
    signature: "date:epoch(D)",
    summary: "The seconds since 1970: an integer, or a double if `D` has milliseconds.",
    example: ["date:epoch(1970-01-02)", "86400"],
    added: true,
    gives: () => INTEGER | DOUBLE,
    evaluate: epoch,
  },
  {
    signature: "date:next_day(D[,Weekday])",
    summary: "The day after `D`, or the first such weekday after it.",
    example: ['date:next_day(2025-01-01,"Monday")', "2025-01-06"],
    gives: "date",
    evaluate: step(1),
  },
  {
    signature: "date:prev_day(D[,Weekday])",
    summary: "The day before `D`, or the last such weekday before it.",
    example: ["date:prev_day(2025-01-01)", "2024-12-31"],
    gives: "date",
    evaluate: step(-1),
  },
  {
    signature: "date:format(D,Pattern)",
    summary: "A date as text in the form of `Pattern`.",
    example: ['date:format(2025-03-09,"EEE d MMMM yyyy")', '"Sun 9 March 2025"'],
    gives: "string",
    evaluate: (call) => formatDateAs(dateAt(call, 0), call.text(1)),
  },
  {
    signature: "date:to_timestamp(X[,Pattern])",
    summary: "The date of a string in ISO form or in the form of `Pattern`, or of a number of seconds since 1970.",
    example: ['date:to_timestamp("09/03/2025 5:30 PM","dd/MM/yyyy h:mm a")', "2025-03-09 17:30:00"],
    readsText: 2,
    gives: "date",
    evaluate: toTimestamp,
  },
  {
    signature: "date:current_date()",
    summary: "The day on which the run started.",
    example: ["date:current_date() > 2020-01-01", "#T"],
    gives: "date",
    evaluate: ({ context }) => dateOf(dayNumber(context.startedAt) * DAY_MS),
  },
  {
    signature: "date:current_timestamp()",
    summary: "The moment at which the run started.",
    example: ["date:diff(date:current_timestamp(),date:current_date())", "0"],
    gives: "date",
    evaluate: ({ context }) => context.startedAt,
  },
]);
