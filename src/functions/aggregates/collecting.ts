import { compareValues, listOf, type Value } from "../../core/value.js";
import { isCollection } from "../collections.js";
import { type Accumulator, type AggregateName, EvaluationFault } from "../definition.js";
import { asElement, show } from "../results.js";

const NOTHING: readonly never[] = [];
const LEAST_BATCH = 32;

/** A multiset. Changes wait and are merged in batches, so it takes room for its distinct values only. */
export abstract class Bag implements Accumulator {
  private items: readonly Value[] = NOTHING;
  private counts: readonly number[] = NOTHING;
  private added: Value[] | undefined;
  private removed: Value[] | undefined;

  abstract result(): Value | undefined;

  /** What a contribution puts in the bag. */
  protected elementsOf(value: Value): readonly Value[] {
    return [asElement(value)];
  }

  add(value: Value): void {
    const elements = this.elementsOf(value);
    if (this.added) for (const element of elements) this.added.push(element);
    else this.added = elements.slice();
    if (this.added.length > this.items.length + LEAST_BATCH) this.merge();
  }

  replace(previous: Value, value: Value): void {
    this.add(value);
    this.removed ??= [];
    for (const element of this.elementsOf(previous)) this.removed.push(element);
  }

  protected distinct(): readonly Value[] {
    this.merge();
    return this.items;
  }

  protected sorted(): readonly Value[] {
    const all: Value[] = [];
    this.distinct().forEach((item, at) => {
      for (let left = this.counts[at]; left > 0; left--) all.push(item);
    });
    return all;
  }

  private merge(): void {
    if (!this.added && !this.removed) return;
    const added = this.added?.sort(compareValues) ?? NOTHING;
    const removed = this.removed?.sort(compareValues) ?? NOTHING;
    const items: Value[] = [];
    const counts: number[] = [];
    for (let old = 0, plus = 0, minus = 0; old < this.items.length || plus < added.length; ) {
      const isOld =
        old < this.items.length && (plus === added.length || compareValues(this.items[old], added[plus]) <= 0);
      const item = isOld ? this.items[old] : added[plus];
      let count = isOld ? this.counts[old++] : 0;
      for (; plus < added.length && compareValues(added[plus], item) === 0; plus++) count++;
      for (; minus < removed.length && compareValues(removed[minus], item) === 0; minus++) count--;
      if (count === 0) continue;
      items.push(item);
      counts.push(count);
    }
    // A copy drops the spare room that `push` leaves, which adds up over many small groups.
    this.items = items.slice();
    this.counts = counts.slice();
    this.added = undefined;
    this.removed = undefined;
  }
}

export class SortedList extends Bag {
  result(): Value {
    return listOf(this.sorted());
  }
}

export class DistinctSet extends Bag {
  result(): Value {
    return { kind: "set", items: this.distinct() };
  }
}

export class Union extends DistinctSet {
  protected override elementsOf(value: Value): readonly Value[] {
    return isCollection(value) ? value.items : super.elementsOf(value);
  }
}

/** Gives back an argument that has to be the same for all the matches of a group. */
export function sameSetting(aggregate: AggregateName, name: string, known: Value | undefined, given: Value): Value {
  if (known === undefined || known === given) return given;
  const both = [known, given].sort(compareValues).map(show).join(" and ");
  throw new EvaluationFault(`${aggregate} needs one ${name} for a whole group, but got ${both}`);
}
