import type { Value } from "../../core/value.js";
import type { Accumulator } from "../definition.js";

export class Count implements Accumulator {
  private count = 0;

  add(): void {
    this.count++;
  }

  replace(): void {
    // A contributor counts once, whatever its value.
  }

  result(): Value {
    return BigInt(this.count);
  }
}
