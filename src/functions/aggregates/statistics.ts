import { decimalOf, nearestDouble } from "../../core/decimal.js";
import { doubleOf, isNumeric, type ListValue, type Numeric, type Value } from "../../core/value.js";
import { addDecimals, asDecimal, negateDecimal } from "../decimal-arithmetic.js";
import { EvaluationFault } from "../definition.js";
import { describe, notFinite } from "../results.js";
import { Bag, sameSetting } from "./collecting.js";
import { numberFor } from "./numbers.js";

export class Median extends Bag {
  protected override elementsOf(value: Value): readonly Value[] {
    return [numberFor("mmedian", value)];
  }

  result(): Value {
    const values = this.sorted() as readonly Numeric[];
    const low = values[(values.length - 1) >> 1];
    const high = values[values.length >> 1];
    if (typeof low !== "number" && typeof high !== "number") {
      const { units, scale } = addDecimals(asDecimal(low), asDecimal(high));
      return nearestDouble(decimalOf(units * 5n, scale + 1));
    }
    const sum = doubleOf(low) + doubleOf(high);
    return Number.isFinite(sum) ? sum / 2 + 0 : doubleOf(low) / 2 + doubleOf(high) / 2;
  }
}

export class Quantile extends Bag {
  private fraction: Value | undefined;

  protected override elementsOf(operands: Value): readonly Value[] {
    const [value, given] = (operands as ListValue).items;
    const fraction = isNumeric(given) ? doubleOf(given) : Number.NaN;
    if (!(fraction >= 0 && fraction <= 1)) {
      throw new EvaluationFault(`quantile needs a number from 0 to 1 as Q, but got ${describe(given)}`);
    }
    this.fraction = sameSetting("quantile", "Q", this.fraction, fraction);
    return [numberFor("quantile", value)];
  }

  result(): Value {
    const values = this.sorted() as readonly Numeric[];
    const place = (values.length - 1) * (this.fraction as number);
    const [low, high] = [doubleOf(values[Math.floor(place)]), doubleOf(values[Math.ceil(place)])];
    const weight = place - Math.floor(place);
    return low === high ? low : low * (1 - weight) + high * weight + 0;
  }
}

/** It sums in the order of the values, so the order of the matches leaves no trace in the last digits. */
export class StandardDeviation extends Bag {
  protected override elementsOf(value: Value): readonly Value[] {
    return [numberFor("stddev", value)];
  }

  result(): Value | undefined {
    const values = this.sorted() as readonly Numeric[];
    if (values.length < 2) return undefined;
    // Measured from the middle value, so that large values which lie close together keep their differences.
    const offsets = values.map((value) => difference(value, values[values.length >> 1]));
    const mean = offsets.reduce((sum, offset) => sum + offset, 0) / values.length;
    const deviation = Math.sqrt(offsets.reduce((sum, offset) => sum + (offset - mean) ** 2, 0) / (values.length - 1));
    if (!Number.isFinite(deviation)) throw notFinite("the standard deviation", Infinity);
    return deviation;
  }
}

function difference(a: Numeric, b: Numeric): number {
  if (typeof a === "number" || typeof b === "number") return doubleOf(a) - doubleOf(b);
  return nearestDouble(addDecimals(asDecimal(a), negateDecimal(asDecimal(b))));
}
