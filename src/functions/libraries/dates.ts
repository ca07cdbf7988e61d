import { DAY_MS } from "../../core/dates.js";
import { type DateValue, dateOf, isNumeric } from "../../core/value.js";
import type { Call } from "../call.js";
import { castValue } from "../casts.js";
import { formatDateAs, parseDateAs, WEEKDAYS } from "../date-patterns.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { checkedDate } from "../results.js";

/** A date argument, which may also be its ISO text. */
function dateAt(call: Call, at: number): DateValue {
  return typeof call.args[at] === "string" ? (castValue(call.args[at], "date") as DateValue) : call.date(at);
}

function dayNumber(date: DateValue): number {
  return Math.floor(date.ms / DAY_MS);
}

function shift(call: Call, days: number): DateValue {
  return checkedDate(dateAt(call, 0).ms + days * DAY_MS);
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
    signature: "date:add(D,Days)",
    summary: "The date that many days later.",
    example: ["date:add(2025-12-30,3)", "2026-01-02"],
    monotone: true,
    gives: "date",
    evaluate: (call) => shift(call, call.whole(1)),
  },
  {
    signature: "date:sub(D,Days)",
    summary: "The date that many days earlier.",
    example: ["date:sub(2025-03-01,1)", "2025-02-28"],
    gives: "date",
    evaluate: (call) => shift(call, -call.whole(1)),
  },
  {
    signature: "date:diff(End,Start)",
    summary: "The number of calendar days from `Start` to `End`. Times of day do not count.",
    example: ["date:diff(2025-02-01,2025-01-01)", "31"],
    gives: "int",
    evaluate: (call) => BigInt(dayNumber(dateAt(call, 0)) - dayNumber(dateAt(call, 1))),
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
