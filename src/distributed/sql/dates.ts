// The calendar in SQL, on dates as their milliseconds.
import type { Duration } from "../../core/calendar.js";
import { DAY_MS } from "../../core/dates.js";
import { DATE, DOUBLE, INTEGER } from "../../core/types.js";
import { calculate } from "./arithmetic.js";
import { inCalendar, startOfDay } from "./casts.js";
import type { Bind } from "./decimals.js";
import { integerLiteral, when } from "./text.js";
import { attempted, choose, computed, constant, type SqlValue } from "./values.js";

const DAY = integerLiteral(DAY_MS);
/** Any more lead out of the calendar, and Spark would overflow. */
const MAX_MONTHS = 120_000;

export function datePart(part: "year" | "quarter" | "month" | "day" | "hour" | "minute", ms: string): string {
  return `CAST(${part}(timestamp_millis(${ms})) AS BIGINT)`;
}

/** The first day of 1970 was a Thursday. */
export function weekday(ms: string): string {
  return `(pmod(${startOfDay(ms)} div ${DAY} + 3L, 7L) + 1L)`;
}

export function epoch(date: SqlValue): SqlValue {
  return choose(
    [`${date.sql} % 1000L = 0`, computed(INTEGER, [date], (ms) => `(${ms} div 1000L)`)],
    ["TRUE", computed(DOUBLE, [date], (ms) => `(${ms} / 1e3)`)],
  );
}

function monthsLater(ms: string, months: string): string {
  const count = `CAST(${when(`${months} BETWEEN -${MAX_MONTHS} AND ${MAX_MONTHS}`, months)} AS INT)`;
  const day = `add_months(CAST(timestamp_millis(${ms}) AS DATE), ${count})`;
  return `(unix_millis(CAST(${day} AS TIMESTAMP)) + pmod(${ms}, ${DAY}))`;
}

const monthOf = (ms: string): string => `(12L * ${datePart("year", ms)} + ${datePart("month", ms)} - 1L)`;

/** The date so many units later, or for -1 earlier. */
export function moved(date: SqlValue, count: SqlValue, unit: Duration, sign: 1 | -1, bind: Bind): SqlValue {
  const span = bind(calculate("*", count, constant(BigInt(sign * (unit.months || unit.ms))), bind));
  const start = computed(INTEGER, [date], String);
  const ms = unit.months > 0 ? attempted(INTEGER, [start, span], monthsLater) : calculate("+", start, span, bind);
  return attempted(DATE, [bind(ms)], inCalendar);
}

export function unitsBetween(start: SqlValue, end: SqlValue, unit: Duration, bind: Bind): SqlValue {
  if (unit.months === 0)
    return computed(INTEGER, [start, end], (a, b) => `((${b} - ${a}) div ${integerLiteral(unit.ms)})`);
  const [early, late] = ["<", ">"].map((order) =>
    bind(computed(DATE, [start, end], (a, b) => `CASE WHEN ${a} ${order} ${b} THEN ${a} ELSE ${b} END`)),
  );
  const months = bind(computed(INTEGER, [early, late], (a, b) => `(${monthOf(b)} - ${monthOf(a)})`));
  return computed(INTEGER, [start, end, early, late, months], (a, b, from, to, most) => {
    const whole = `${most} - CASE WHEN ${monthsLater(from, most)} > ${to} THEN 1L ELSE 0L END`;
    return `(CASE WHEN ${b} < ${a} THEN -1L ELSE 1L END * ((${whole}) div ${unit.months}L))`;
  });
}

export function startOfUnit(ms: string, unit: Duration): string {
  if (unit.months > 0) {
    const firstOfMonth = `(${startOfDay(ms)} - (${datePart("day", ms)} - 1L) * ${DAY})`;
    return monthsLater(firstOfMonth, `(0L - ${monthOf(ms)} % ${unit.months}L)`);
  }
  if (unit.ms > DAY_MS) return inCalendar(`(${startOfDay(ms)} - (${weekday(ms)} - 1L) * ${DAY})`);
  return `(${ms} - pmod(${ms}, ${integerLiteral(unit.ms)}))`;
}
