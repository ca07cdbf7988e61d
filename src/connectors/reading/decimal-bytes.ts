// Reads a plainly written decimal from the bytes of a file, with no string, bigint or object in between.
import type { Digits } from "../../analysis/declarations.js";
import { SURE_DIGITS } from "../../core/decimal.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";

const [MINUS, POINT, ZERO] = [45, 46, 48];

/** The id of `-12.50` and the like. `NONE` for any other cell, and for one that is longer than `digits` allows. */
export function decimalAt(bytes: Buffer, start: number, end: number, digits: Digits, dictionary: Dictionary): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = end;
  let units = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) units = units * 10 + digit;
    else if (bytes[at] === POINT && point === end) point = at;
    else return NONE;
  }
  const before = point - first;
  const after = Math.max(0, end - point - 1);
  if (before === 0 || before + after > SURE_DIGITS) return NONE;
  if (after > digits.places || before > digits.precision - digits.places) return NONE;
  return dictionary.encodeUnits(first === start ? units : -units, after);
}
