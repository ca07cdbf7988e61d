import { parseTime, timeKindOf } from "../analysis/temporal/ends.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Value } from "../core/value.js";

/** The moment that `--at` names. */
export function parseMoment(text: string): Value {
  const value = parseTime(text);
  if (value !== undefined && timeKindOf(value)) return value;
  const hint = 'write a number, or a date such as 2024-05-01 or "2024-05-01 09:30:00"';
  throw failure(ExitCode.program, "bad-time", `--at ${text} is not a time`, { hint });
}
