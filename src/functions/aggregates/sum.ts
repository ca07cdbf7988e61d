import { type DecimalValue, decimalOf, nearestDouble } from "../../core/decimal.js";
import { fitsInteger, isDecimal, type Numeric, type Value } from "../../core/value.js";
import { addDecimals, divideDecimals, negateDecimal } from "../decimal-arithmetic.js";
import type { Accumulator } from "../definition.js";
import { checkedDecimal, notFinite, overflow } from "../results.js";
import { numberFor } from "./numbers.js";

/** Doubles of this size are whole numbers. They are summed as such, so that no partial sum can overflow. */
const HUGE = 2 ** 900;
const ZERO = decimalOf(0n);

/**
 * Adds to a sum that is held exactly, as doubles of rising size whose bits do not overlap (Shewchuk's expansions).
 */
function growExpansion(parts: number[], addend: number): void {
  let carry = addend;
  let kept = 0;
  for (const part of parts) {
    const sum = carry + part;
    const partInSum = sum - carry;
    const lost = carry - (sum - partInSum) + (part - partInSum);
    if (lost !== 0) parts[kept++] = lost;
    carry = sum;
  }
  parts[kept++] = carry;
  if (parts.length > kept) parts.length = kept;
}

/** The double nearest to the sum of an expansion. */
function roundExpansion(parts: readonly number[]): number {
  let total = 0;
  for (let at = parts.length - 1; at >= 0; at--) {
    const sum = total + parts[at];
    const lost = parts[at] - (sum - total);
    total = sum;
    if (lost === 0) continue;
    // If this addition was a tie, the smaller parts decide it.
    const other = total + 2 * lost;
    const leansAway = at > 0 && Math.sign(parts[at - 1]) === Math.sign(lost);
    return leansAway && other - total === 2 * lost ? other : total;
  }
  return total;
}

abstract class ExactSum implements Accumulator {
  protected whole: bigint = 0n;
  protected doubles: number = 0;
  protected decimals: number = 0;
  private decimalPart: DecimalValue = ZERO;
  private parts: number[] | undefined;

  abstract add(value: Value): void;
  abstract result(): Value;

  replace(previous: Value, value: Value): void {
    this.add(value);
    this.change(previous as Numeric, -1);
  }

  protected change(value: Numeric, sign: 1 | -1): void {
    if (typeof value === "bigint") {
      this.whole = sign === 1 ? this.whole + value : this.whole - value;
      return;
    }
    if (isDecimal(value)) {
      this.decimals += sign;
      this.decimalPart = addDecimals(this.decimalPart, sign === 1 ? value : negateDecimal(value));
      return;
    }
    this.doubles += sign;
    if (Math.abs(value) >= HUGE) this.whole += BigInt(sign * value);
    else if (this.parts) growExpansion(this.parts, sign * value);
    else this.parts = [sign * value];
  }

  /** The sum, if no double is among the values. */
  protected exact(): DecimalValue {
    return addDecimals(this.decimalPart, decimalOf(this.whole));
  }

  /** The double nearest to the sum, or an infinity. The decimals count as the double nearest to their own sum. */
  protected rounded(): number {
    if (this.parts && this.whole === 0n && this.decimals === 0) return roundExpansion(this.parts);
    const parts = [...(this.parts ?? [])];
    if (this.decimals > 0) growExpansion(parts, nearestDouble(this.decimalPart));
    for (let rest = this.whole; rest !== 0n; rest -= BigInt(Number(rest))) {
      if (!Number.isFinite(Number(rest))) return Number(rest);
      growExpansion(parts, Number(rest));
    }
    return roundExpansion(parts);
  }
}

export class Sum extends ExactSum {
  add(value: Value): void {
    this.change(numberFor("msum", value), 1);
  }

  result(): Value {
    if (this.doubles === 0) {
      if (this.decimals > 0) return checkedDecimal(this.exact(), "the sum");
      if (!fitsInteger(this.whole)) throw overflow(`the sum ${this.whole}`);
      return this.whole;
    }
    const sum = this.rounded();
    if (!Number.isFinite(sum)) throw notFinite("the sum", Infinity);
    return sum;
  }
}

export class Average extends ExactSum {
  private count = 0;

  add(value: Value): void {
    this.change(numberFor("mavg", value), 1);
    this.count++;
  }

  override replace(previous: Value, value: Value): void {
    super.replace(previous, value);
    this.count--;
  }

  result(): Value {
    if (this.doubles === 0 && this.decimals > 0) {
      return checkedDecimal(divideDecimals(this.exact(), decimalOf(BigInt(this.count))), "the mean");
    }
    const sum = this.rounded();
    return Number.isFinite(sum) ? sum / this.count + 0 : Number(this.whole / BigInt(this.count));
  }
}
