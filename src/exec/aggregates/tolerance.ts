import { doubleOf, isNumeric, type Value } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import { Sums } from "./sums.js";
import type { Totals } from "./totals.js";

function nearestDouble(value: Value): number {
  return isNumeric(value) ? doubleOf(value) : Number.NaN;
}

/** Whether a group's total is to be passed on. `shown` is the id that was passed on last, or `NONE`. */
export function exceedsTolerance(
  totals: Totals,
  group: number,
  shown: number,
  tolerance: number,
  dictionary: Dictionary,
): boolean {
  let total = totals instanceof Sums ? totals.doubleOf(group) : Number.NaN;
  if (Number.isNaN(total)) {
    const id = totals.result(group);
    if (id === NONE) return false;
    const value = dictionary.decode(id);
    // Integers settle by themselves.
    if (typeof value === "bigint" || !isNumeric(value)) return id !== shown;
    total = doubleOf(value);
  }
  if (shown === NONE) return Math.abs(total) >= tolerance;
  const before = dictionary.isDouble(shown) ? dictionary.doubleOf(shown) : nearestDouble(dictionary.decode(shown));
  // It is NaN for the null that stood in while the group had no number.
  return !(Math.abs(total - before) <= tolerance);
}
