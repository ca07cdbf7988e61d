import { compareValues, type Value } from "../../core/value.js";
import type { Accumulator } from "../definition.js";
import { orderValues } from "../operators.js";

/** The greater value for 1 and the lesser for -1. The order of output settles `1` against `1.0`. */
export function extremeOf(sign: 1 | -1, a: Value, b: Value): Value {
  return sign * (orderValues(a, b) || compareValues(a, b)) >= 0 ? a : b;
}

export class Extreme implements Accumulator {
  private best: Value | undefined;

  constructor(private readonly sign: 1 | -1) {}

  add(value: Value): void {
    this.best = this.best === undefined ? value : extremeOf(this.sign, this.best, value);
  }

  replace(_previous: Value, value: Value): void {
    this.add(value);
  }

  result(): Value {
    if (this.best === undefined) throw new Error("a group has no value");
    return this.best;
  }
}
