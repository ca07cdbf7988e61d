import { timeKindOf } from "../analysis/temporal/ends.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Value } from "../core/value.js";
import { scalarValue } from "../syntax/scalars.js";

const TIME = /^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?)$/;

/** The moment that `--at` names. */
export function parseMoment(text: string): Value {
  const value = TIME.test(text.trim()) ? scalarValue(text.trim()) : undefined;
  if (value !== undefined && timeKindOf(value)) return value;
  const hint = 'write a number, or a date such as 2024-05-01 or "2024-05-01 09:30:00"';
  throw failure(ExitCode.program, "bad-time", `--at ${text} is not a time`, { hint });
}
