import { grown } from "../store/memory.js";

/** Numbers nulls from 1 as they first appear, so that the same output has the same names whatever the labels were. */
export class NullNames {
  private numbers: Int32Array = new Int32Array(0);
  private count: number = 0;

  numberOf(label: number): number {
    if (label >= this.numbers.length) this.numbers = grown(this.numbers, label + 1);
    if (this.numbers[label] === 0) this.numbers[label] = ++this.count;
    return this.numbers[label];
  }

  readonly nameOf = (label: number): string => `z${this.numberOf(label)}`;
}
