import { EXACT_POWERS_OF_TEN } from "../../core/decimal.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isNullId, isSmallInteger, NONE } from "../../store/ids.js";
import { grownDoubles } from "../../store/memory.js";
import type { Totals } from "./totals.js";

/** Below this, adding a small integer is exact. */
const EXACT_SUM = 2 ** 52;
const UNSET = Number.NaN;
const HANDED_OVER = Number.POSITIVE_INFINITY;

// A group's doubles or decimals take three numbers. The first counts them: above 0 for doubles, below for decimals.
const TERMS = 0;
/** The doubles add up to exactly `HIGH + LOW`. */
const [HIGH, LOW] = [1, 2];
/** The decimals add up to exactly `UNITS / 10^SCALE`. */
const [UNITS, SCALE] = [1, 2];
const WIDTH = 3;

/**
 * Adds up small integers, and either doubles or decimals, in typed arrays. A group whose sum cannot be held exactly in
 * this way is handed over to `exact`, which works on values.
 */
export class Sums implements Totals {
  private integers: Float64Array = new Float64Array(0);
  /** It grows only when a double or a decimal comes. */
  private fractions: Float64Array = new Float64Array(0);

  constructor(
    private readonly exact: Totals,
    private readonly dictionary: Dictionary,
  ) {}

  open(group: number): void {
    if (group >= this.integers.length) this.integers = grownDoubles(this.integers, group + 1);
    this.integers[group] = UNSET;
    const at = group * WIDTH;
    if (at < this.fractions.length)
      this.fractions[at + TERMS] = this.fractions[at + HIGH] = this.fractions[at + LOW] = 0;
    this.exact.open(group);
  }

  add(group: number, value: number): boolean {
    if (isSmallInteger(value)) return this.addInteger(group, value);
    const { dictionary } = this;
    const scale = dictionary.scaleOf(value);
    if (scale >= 0) return this.addUnits(group, dictionary.unitsOf(value, scale), scale);
    if (dictionary.isDouble(value)) return this.addDouble(group, dictionary.doubleOf(value));
    const integer = dictionary.integerOf(value);
    if (!Number.isNaN(integer)) return this.addInteger(group, integer);
    return !isNullId(value) && this.handOver(group).add(group, value);
  }

  addInteger(group: number, integer: number): boolean {
    const sum = (this.integers[group] || 0) + integer;
    if (Math.abs(sum) >= EXACT_SUM) return this.handOver(group).add(group, this.dictionary.encodeInteger(integer));
    this.integers[group] = sum;
    return true;
  }

  addDouble(group: number, double: number): boolean {
    return this.moveDoubles(group, double, 1) || this.handOver(group).add(group, this.dictionary.encodeDouble(double));
  }

  /** Adds the decimal `units / 10^scale`, for a safe JavaScript integer. */
  addUnits(group: number, units: number, scale: number): boolean {
    if (this.moveDecimals(group, units, scale, 1)) return true;
    return this.handOver(group).add(group, this.dictionary.encodeUnits(units, scale));
  }

  replace(group: number, previous: number, value: number): void {
    const { dictionary } = this;
    if (isSmallInteger(previous) && isSmallInteger(value) && Math.abs(this.integers[group]) < EXACT_SUM) {
      this.integers[group] += value - previous;
    } else if (dictionary.isDouble(previous) && dictionary.isDouble(value)) {
      this.replaceDouble(group, dictionary.doubleOf(previous), dictionary.doubleOf(value));
    } else {
      const scale = Math.max(0, dictionary.scaleOf(previous), dictionary.scaleOf(value));
      const change = dictionary.unitsOf(value, scale) - dictionary.unitsOf(previous, scale);
      if (!this.moveDecimals(group, change, scale, 0)) this.handOver(group).replace(group, previous, value);
    }
  }

  replaceDouble(group: number, previous: number, double: number): void {
    const change = double - previous;
    if (roundingError(double, -previous, change) === 0 && this.moveDoubles(group, change, 0)) return;
    const isTakenOut = this.moveDoubles(group, -previous, 0);
    if (isTakenOut && this.moveDoubles(group, double, 0)) return;
    const { dictionary } = this;
    const old = dictionary.encodeDouble(isTakenOut ? 0 : previous);
    this.handOver(group).replace(group, old, dictionary.encodeDouble(double));
  }

  /** The total if it is a double that is held here, and otherwise NaN. */
  doubleOf(group: number): number {
    const { fractions } = this;
    const at = group * WIDTH;
    const isHere = this.integers[group] === 0 && at < fractions.length && fractions[at + TERMS] > 0;
    return isHere ? fractions[at + HIGH] + fractions[at + LOW] : Number.NaN;
  }

  result(group: number): number {
    const { dictionary, fractions } = this;
    const sum = this.integers[group];
    if (Number.isNaN(sum)) return NONE;
    const at = group * WIDTH;
    const terms = at < fractions.length ? fractions[at + TERMS] : 0;
    if (terms === 0 && sum !== HANDED_OVER) return dictionary.encodeInteger(sum);
    if (terms < 0 && sum === 0) return dictionary.encodeUnits(fractions[at + UNITS], fractions[at + SCALE]);
    const double = this.doubleOf(group);
    return Number.isFinite(double) ? dictionary.encodeDouble(double) : this.handOver(group).result(group);
  }

  /** Adds a number to the group's doubles, and `terms` to their count. False, and no change, if that is not exact. */
  private moveDoubles(group: number, addend: number, terms: number): boolean {
    const at = this.fractionOf(group);
    const { fractions } = this;
    if (at < 0 || fractions[at + TERMS] < 0) return false;
    const high = fractions[at + HIGH] + addend;
    const lost = roundingError(fractions[at + HIGH], addend, high);
    const low = fractions[at + LOW] + lost;
    // After an overflow the error is NaN.
    if (roundingError(fractions[at + LOW], lost, low) !== 0) return false;
    fractions[at + TERMS] += terms;
    fractions[at + HIGH] = high;
    fractions[at + LOW] = low;
    return true;
  }

  /** The same for decimals. `units` may be NaN. */
  private moveDecimals(group: number, units: number, scale: number, terms: number): boolean {
    const at = this.fractionOf(group);
    const { fractions } = this;
    if (at < 0 || fractions[at + TERMS] > 0) return false;
    const common = Math.max(scale, fractions[at + SCALE]);
    const before = fractions[at + UNITS] * EXACT_POWERS_OF_TEN[common - fractions[at + SCALE]];
    const addend = units * EXACT_POWERS_OF_TEN[common - scale];
    if (!(Math.abs(before) + Math.abs(addend) <= Number.MAX_SAFE_INTEGER)) return false;
    fractions[at + TERMS] -= terms;
    fractions[at + UNITS] = before + addend;
    fractions[at + SCALE] = common;
    return true;
  }

  /** Where the group is in `fractions`, or -1 if it has been handed over. */
  private fractionOf(group: number): number {
    const sum = this.integers[group];
    if (sum === HANDED_OVER) return -1;
    if (Number.isNaN(sum)) this.integers[group] = 0;
    const end = (group + 1) * WIDTH;
    if (end > this.fractions.length) this.fractions = grownDoubles(this.fractions, end);
    return end - WIDTH;
  }

  private handOver(group: number): Totals {
    const { exact, dictionary } = this;
    const sum = this.integers[group];
    if (sum === HANDED_OVER) return exact;
    this.integers[group] = HANDED_OVER;
    if (!Number.isNaN(sum)) exact.add(group, dictionary.encodeInteger(sum));
    const [terms = 0, first, second] = this.fractions.subarray(group * WIDTH, (group + 1) * WIDTH);
    if (terms === 0) return exact;
    // The type of a sum follows from how many terms of each kind it has, so it gets as many zeros.
    const zero = terms > 0 ? dictionary.encodeDouble(0) : dictionary.encodeUnits(0, 0);
    for (let left = Math.abs(terms); left > 0; left--) exact.add(group, zero);
    if (terms < 0) exact.replace(group, zero, dictionary.encodeUnits(first, second));
    else for (const part of [first, second]) exact.replace(group, zero, dictionary.encodeDouble(part));
    return exact;
  }
}

/** What was lost when `a + b` was rounded to `sum` (Knuth's TwoSum). */
function roundingError(a: number, b: number, sum: number): number {
  const bInSum = sum - a;
  return a - (sum - bInSum) + (b - bInSum);
}
