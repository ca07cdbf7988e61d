import type { Value } from "../../core/value.js";
import { fitsInteger } from "../../core/value.js";
import type { Accumulator } from "../definition.js";
import { notFinite, overflow } from "../results.js";
import { numberFor } from "./numbers.js";

/** Doubles of this size are whole numbers. They are summed as such, so that no partial sum can overflow. */
const HUGE = 2 ** 900;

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
  private parts: number[] | undefined;

  abstract add(value: Value): void;
  abstract result(): Value;

  replace(previous: Value, value: Value): void {
    this.add(value);
    this.change(previous as bigint | number, -1);
  }

  protected change(value: bigint | number, sign: 1 | -1): void {
    if (typeof value === "bigint") {
      this.whole = sign === 1 ? this.whole + value : this.whole - value;
      return;
    }
    this.doubles += sign;
    if (Math.abs(value) >= HUGE) this.whole += BigInt(sign * value);
    else if (this.parts) growExpansion(this.parts, sign * value);
    else this.parts = [sign * value];
  }

  /** The double nearest to the sum, or an infinity. */
  protected rounded(): number {
    if (!this.parts) return Number(this.whole);
    if (this.whole === 0n) return roundExpansion(this.parts);
    const parts = [...this.parts];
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
    const sum = this.rounded();
    return Number.isFinite(sum) ? sum / this.count + 0 : Number(this.whole / BigInt(this.count));
  }
}
