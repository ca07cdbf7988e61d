import { compareValues, type ListValue, listOf, type Value } from "../../core/value.js";
import { type Accumulator, EvaluationFault } from "../definition.js";
import { orderValues } from "../operators.js";
import { asElement, describe } from "../results.js";
import { Bag, sameSetting } from "./collecting.js";

/** Orders the operands `[By, V, …]`: the greatest `By` first for 1 and the least for -1, and then the least `V`. */
function compareRanks(sign: 1 | -1, a: Value, b: Value): number {
  const [x, y] = [(a as ListValue).items, (b as ListValue).items];
  return sign * orderValues(y[0], x[0]) || compareValues(x[1], y[1]);
}

/** `argmax` for 1 and `argmin` for -1. */
export class ArgExtreme implements Accumulator {
  private best: Value | undefined;

  constructor(private readonly sign: 1 | -1) {}

  add(operands: Value): void {
    if (this.best === undefined || compareRanks(this.sign, operands, this.best) < 0) this.best = operands;
  }

  replace(_previous: Value, operands: Value): void {
    this.add(operands);
  }

  result(): Value {
    return (this.best as ListValue).items[1];
  }
}

export class Top extends Bag {
  private size: Value | undefined;

  protected override elementsOf(operands: Value): readonly Value[] {
    const size = (operands as ListValue).items[2];
    if (typeof size !== "bigint" || size < 0n) {
      throw new EvaluationFault(`top needs an integer of 0 or more as K, but got ${describe(size)}`);
    }
    this.size = sameSetting("top", "K", this.size, size);
    return [operands];
  }

  result(): Value {
    const ranked = [...this.sorted()].sort((a, b) => compareRanks(1, a, b)).slice(0, Number(this.size));
    return listOf(ranked.map((operands) => asElement((operands as ListValue).items[1])));
  }
}
