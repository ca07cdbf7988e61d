import { compareValues } from "../../core/value.js";
import type { Accumulator, AggregateDefinition } from "../../functions/definition.js";
import { orderValues } from "../../functions/operators.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isNullId, isSmallInteger, NONE } from "../../store/ids.js";
import { EMPTY, grown, grownDoubles } from "../../store/memory.js";

/** The running values of one aggregate, by group number. */
export interface Totals {
  /** Starts a group, or starts it again. */
  open(group: number): void;
  /** Whether the total may have changed. */
  add(group: number, value: number): boolean;
  /** Like `add`, for a computed value, which then needs no id. */
  addInteger?(group: number, integer: number): boolean;
  addDouble?(group: number, double: number): boolean;
  addUnits?(group: number, units: number, scale: number): boolean;
  replace(group: number, previous: number, value: number): void;
  /** `NONE` if the group has been given nothing but nulls. */
  result(group: number): number;
}

/** The order of `<`, with an integer before an equal double so that the order of arrival cannot matter. */
export function orderIds(dictionary: Dictionary, left: number, right: number): number {
  const difference =
    dictionary.numberOf(left) - dictionary.numberOf(right) || dictionary.momentOf(left) - dictionary.momentOf(right);
  if (difference > 0 || difference < 0 || left === right) return difference || 0;
  const [a, b] = [dictionary.decode(left), dictionary.decode(right)];
  return orderValues(a, b) || compareValues(a, b);
}

export class Counts implements Totals {
  private counts: Float64Array = new Float64Array(0);

  constructor(private readonly dictionary: Dictionary) {}

  open(group: number): void {
    if (group >= this.counts.length) this.counts = grownDoubles(this.counts, group + 1);
    this.counts[group] = 0;
  }

  add(group: number): boolean {
    this.counts[group]++;
    return true;
  }

  addMany(group: number, matches: number): void {
    this.counts[group] += matches;
  }

  replace(): void {}

  result(group: number): number {
    return this.dictionary.encodeInteger(this.counts[group]);
  }
}

export class Extremes implements Totals {
  private best: Int32Array = EMPTY;

  constructor(
    private readonly dictionary: Dictionary,
    /** -1 for a minimum, 1 for a maximum. */
    readonly sign: number,
  ) {}

  open(group: number): void {
    if (group >= this.best.length) this.best = grown(this.best, group + 1);
    this.best[group] = NONE;
  }

  add(group: number, value: number): boolean {
    const best = this.best[group];
    if (isSmallInteger(best) && isSmallInteger(value)) {
      if (this.sign < 0 ? value >= best : value <= best) return false;
    } else if (isNullId(value) || (best !== NONE && orderIds(this.dictionary, value, best) * this.sign <= 0)) {
      return false;
    }
    this.best[group] = value;
    return true;
  }

  addInteger(group: number, integer: number): boolean {
    return !this.isBeaten(group, integer) && this.add(group, this.dictionary.encodeInteger(integer));
  }

  addDouble(group: number, double: number): boolean {
    return !this.isBeaten(group, double) && this.add(group, this.dictionary.encodeDouble(double));
  }

  private isBeaten(group: number, number: number): boolean {
    const best = this.best[group];
    const known = isSmallInteger(best) ? best : this.dictionary.numberOf(best);
    return this.sign < 0 ? number > known : number < known;
  }

  replace(group: number, _previous: number, value: number): void {
    this.add(group, value);
  }

  result(group: number): number {
    return this.best[group];
  }
}

export class Accumulated implements Totals {
  private readonly accumulators: (Accumulator | undefined)[] = [];

  constructor(
    private readonly definition: AggregateDefinition,
    private readonly dictionary: Dictionary,
  ) {}

  open(group: number): void {
    if (group < this.accumulators.length) this.accumulators[group] = undefined;
  }

  add(group: number, value: number): boolean {
    if (this.definition.skipsNulls && isNullId(value)) return false;
    while (this.accumulators.length <= group) this.accumulators.push(undefined);
    this.accumulators[group] ??= this.definition.start();
    this.accumulators[group].add(this.dictionary.decode(value));
    return true;
  }

  replace(group: number, previous: number, value: number): void {
    this.accumulators[group]?.replace(this.dictionary.decode(previous), this.dictionary.decode(value));
  }

  result(group: number): number {
    const result = this.accumulators[group]?.result();
    return result === undefined ? NONE : this.dictionary.encode(result);
  }
}
