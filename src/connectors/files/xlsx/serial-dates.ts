// A workbook stores dates, times of day and durations as numbers of days, and only a cell's format tells which.

import { DAY_MS, fitsDate, formatDate } from "../../../core/dates.js";
import { dateOf } from "../../../core/value.js";

export interface TimeFormat {
  readonly shows: "date" | "dateTime" | "time" | "duration";
  readonly hasFraction?: boolean;
}

export const EPOCH_1900: number = Date.UTC(1899, 11, 30);
export const EPOCH_1904: number = Date.UTC(1904, 0, 1);
/** Excel counts a 29 February 1900. */
const FALSE_LEAP_DAY = 60;

/** The built-in formats, as ranges of ids. Those from 27 on belong to East Asian and Thai locales. */
const BUILT_IN: readonly (readonly [number, number, TimeFormat])[] = [
  [14, 17, { shows: "date" }],
  [18, 21, { shows: "time" }],
  [22, 22, { shows: "dateTime" }],
  [27, 31, { shows: "date" }],
  [32, 35, { shows: "time" }],
  [36, 36, { shows: "date" }],
  [45, 45, { shows: "time" }],
  [46, 46, { shows: "duration" }],
  [47, 47, { shows: "time", hasFraction: true }],
  [50, 58, { shows: "date" }],
  [71, 74, { shows: "date" }],
  [75, 76, { shows: "time" }],
  [77, 77, { shows: "dateTime" }],
  [78, 80, { shows: "time" }],
  [81, 81, { shows: "date" }],
];

/** Undefined for a format of plain numbers. `code` is absent for a built-in one. */
export function timeFormatOf(id: number, code: string | undefined): TimeFormat | undefined {
  if (code === undefined) return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2];
  const [section] = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|AM\/PM|A\/P/gi, "").split(";");
  const letters = section.replace(/(s\]?)[.,]0+/i, "$1");
  // `0.0 m` is a length.
  if (/[0#?]/.test(letters)) return undefined;
  const hasFraction = letters !== section;
  if (letters.includes("[")) return { shows: "duration", hasFraction };
  if (/[hs]/i.test(letters)) return { shows: /[dy]/i.test(letters) ? "dateTime" : "time", hasFraction };
  return /[dmy]/i.test(letters) ? { shows: "date" } : undefined;
}

/** A date as a program writes it, or a time such as `09:30:00` or `36:00:00`. Undefined if it is out of range. */
export function serialText(days: number, { shows, hasFraction }: TimeFormat, is1904: boolean): string | undefined {
  let ms = Math.round(days * DAY_MS);
  // Some writers keep too few digits for the last millisecond.
  const second = Math.round(ms / 1000) * 1000;
  if (!hasFraction && Math.abs(ms - second) <= 1) ms = second;
  const day = Math.floor(ms / DAY_MS);
  const isClock = shows === "time" ? day <= FALSE_LEAP_DAY : shows === "dateTime" && day === 0 && !is1904;
  if (shows === "duration" || isClock) return Number.isSafeInteger(ms) ? clockText(ms) : undefined;
  if (!is1904 && day === FALSE_LEAP_DAY) return "1900-02-29";
  const moment = is1904 ? EPOCH_1904 + ms : EPOCH_1900 + ms + (day >= 1 && day < FALSE_LEAP_DAY ? DAY_MS : 0);
  return fitsDate(moment) ? formatDate(dateOf(moment)) : undefined;
}

function clockText(signed: number): string {
  const ms = Math.abs(signed);
  const parts = [ms / 3_600_000, (ms / 60_000) % 60, (ms / 1000) % 60];
  const clock = parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
  const fraction = ms % 1000 === 0 ? "" : `.${String(ms % 1000).padStart(3, "0")}`.replace(/0+$/, "");
  return `${signed < 0 ? "-" : ""}${clock}${fraction}`;
}
