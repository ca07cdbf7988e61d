import { compareValues, type ListValue, listOf, type Value } from "../../core/value.js";
import { type Accumulator, EvaluationFault } from "../definition.js";
import { orderValues } from "../operators.js";
import { asElement, describe } from "../results.js";
import { sameSetting } from "./collecting.js";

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

/** It drops the matches whose `By` is below the `K` best so far. None can come back, since a `By` only ever rises. */
export class Top implements Accumulator {
  private size: Value | undefined;
  private kept: ListValue[] = [];
  private leastBy: Value | undefined;
  private pruneAt: number = 0;

  add(operands: Value): void {
    const [by, , size] = (operands as ListValue).items;
    if (typeof size !== "bigint" || size < 0n) {
      throw new EvaluationFault(`top needs an integer of 0 or more as K, but got ${describe(size)}`);
    }
    this.size = sameSetting("top", "K", this.size, size);
    if (this.leastBy !== undefined && orderValues(by, this.leastBy) < 0) return;
    if (this.kept.push(operands as ListValue) > this.pruneAt) this.prune();
  }

  replace(previous: Value, operands: Value): void {
    const at = this.kept.findIndex((other) => compareValues(other, previous) === 0);
    if (at >= 0) this.kept.splice(at, 1);
    this.add(operands);
  }

  result(): Value {
    this.prune();
    return listOf(this.kept.slice(0, Number(this.size)).map(({ items }) => asElement(items[1])));
  }

  private prune(): void {
    const leastBy = this.kept.sort((a, b) => compareRanks(1, a, b)).at(Number(this.size) - 1)?.items[0];
    if (leastBy !== undefined) this.kept = this.kept.filter(({ items }) => orderValues(items[0], leastBy) >= 0);
    this.leastBy = leastBy;
    this.pruneAt = 2 * this.kept.length;
  }
}
