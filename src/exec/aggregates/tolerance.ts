import { doubleOf, isNumeric } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import { Sums } from "./sums.js";
import type { Totals } from "./totals.js";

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
  const before = dictionary.decode(shown);
  return !isNumeric(before) || Math.abs(total - doubleOf(before)) > tolerance;
}
