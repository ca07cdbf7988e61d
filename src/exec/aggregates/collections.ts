import { asElement } from "../../functions/results.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isSmallInteger, NONE } from "../../store/ids.js";
import { EMPTY, grown } from "../../store/memory.js";
import { sortRange } from "../graphs/adjacency.js";
import type { Totals } from "./totals.js";

/** A group takes in its waiting elements when they outnumber those that it has by this many. */
const LEAST_BATCH = 64;
const END = 0;

// The words that each group has in `groups`.
const WORDS = 4;
/** Its first waiting element, as a place in `links`. */
const FIRST = 0;
const WAITING = 1;
/** How many elements it has taken in. */
const SIZE = 2;
/** The id of the collection of those, or `NONE` if they are in `unfinished` or there are none. */
const RESULT = 3;

/**
 * Lists and sets, as ids in the order of their values. New elements wait in linked lists and are merged in batches, so a
 * small group is no object of its own, and a set takes room for its distinct elements only.
 */
export class Collections implements Totals {
  private groups: Int32Array = EMPTY;
  /** Pairs of an element and the place of the next. The first pair is unused. */
  private links: Int32Array = EMPTY;
  private linksUsed: number = 2;
  private freeLink: number = END;
  private readonly unfinished: Map<number, Int32Array> = new Map();
  private batch: Int32Array = EMPTY;
  private merged: Int32Array = EMPTY;

  constructor(
    private readonly dictionary: Dictionary,
    /** A union is given collections, and makes a set of their elements. */
    private readonly kind: "list" | "set" | "union",
  ) {}

  open(group: number): void {
    const at = group * WORDS;
    if (at >= this.groups.length) this.groups = grown(this.groups, at + WORDS);
    if (this.groups[at + WAITING] > 0) this.takeWaiting(at);
    if (this.groups[at + SIZE] > 0) this.unfinished.delete(group);
    this.groups[at + SIZE] = 0;
    this.groups[at + RESULT] = NONE;
  }

  add(group: number, value: number): boolean {
    const { dictionary } = this;
    const kind = dictionary.compositeKindOf(value);
    if (this.kind === "union" && (kind === "list" || kind === "set")) {
      const items = dictionary.itemsOf(value);
      const isLarge = items.length > LEAST_BATCH && 4 * items.length > this.groups[group * WORDS + SIZE];
      if (kind === "set" && isLarge) return this.keep(group, this.mergedWith(group, items));
      for (let at = 0; at < items.length; at++) this.addElement(group, items[at]);
    } else {
      if (kind) asElement(dictionary.decode(value));
      this.addElement(group, value);
    }
    return true;
  }

  replace(): void {
    throw new Error("a contributor's elements are never replaced");
  }

  result(group: number): number {
    const { groups } = this;
    const at = group * WORDS;
    if (groups[at + RESULT] !== NONE && groups[at + WAITING] === 0) return groups[at + RESULT];
    const items = this.mergedWith(group, this.sorted(this.takeWaiting(at)));
    if (groups[at + SIZE] > 0) this.unfinished.delete(group);
    groups[at + SIZE] = items.length;
    groups[at + RESULT] = this.dictionary.encodeCollection(this.kind === "list" ? "list" : "set", items);
    return groups[at + RESULT];
  }

  private addElement(group: number, element: number): void {
    const { groups } = this;
    const at = group * WORDS;
    let link = this.freeLink;
    if (link !== END) this.freeLink = this.links[link + 1];
    else {
      link = this.linksUsed;
      this.linksUsed += 2;
      if (this.linksUsed > this.links.length) this.links = grown(this.links, this.linksUsed);
    }
    this.links[link] = element;
    this.links[link + 1] = groups[at + FIRST];
    groups[at + FIRST] = link;
    if (++groups[at + WAITING] <= groups[at + SIZE] + LEAST_BATCH) return;
    this.keep(group, this.mergedWith(group, this.sorted(this.takeWaiting(at))));
  }

  /** Moves a group's waiting elements into `batch`, and gives their number. */
  private takeWaiting(at: number): number {
    const { groups, links } = this;
    const count = groups[at + WAITING];
    if (count > this.batch.length) this.batch = grown(this.batch, count);
    for (let link = groups[at + FIRST], place = count - 1; link !== END; place--) {
      this.batch[place] = links[link];
      const next = links[link + 1];
      links[link + 1] = this.freeLink;
      this.freeLink = link;
      link = next;
    }
    groups[at + FIRST] = END;
    groups[at + WAITING] = 0;
    return count;
  }

  /** The first `count` of `batch`. They are sorted as ids first, which finds repeats and is all that small integers need. */
  private sorted(count: number): Int32Array {
    const { batch, dictionary } = this;
    sortRange(batch, 0, count);
    let kept = 0;
    for (let at = 0; at < count; at++) {
      if (this.kind === "list" || at === 0 || batch[at] !== batch[at - 1]) batch[kept++] = batch[at];
    }
    const items = batch.subarray(0, kept);
    const isSorted = kept < 2 || (isSmallInteger(items[0]) && isSmallInteger(items[kept - 1]));
    return isSorted ? items : items.sort((a, b) => dictionary.compare(a, b));
  }

  /** What a group has taken in, together with sorted elements. The result lasts until the next call. */
  private mergedWith(group: number, added: Int32Array): Int32Array {
    const { dictionary, groups } = this;
    if (groups[group * WORDS + SIZE] === 0) return added;
    const old = this.unfinished.get(group) ?? dictionary.itemsOf(groups[group * WORDS + RESULT]);
    if (old.length + added.length > this.merged.length) this.merged = grown(this.merged, old.length + added.length);
    const { merged } = this;
    let [left, right, count] = [0, 0, 0];
    while (left < old.length && right < added.length) {
      const a = old[left];
      const b = added[right];
      const order = a === b || (isSmallInteger(a) && isSmallInteger(b)) ? a - b : dictionary.compare(a, b);
      merged[count++] = order <= 0 ? a : b;
      if (order <= 0) left++;
      if (order > 0 || (order === 0 && this.kind !== "list")) right++;
    }
    while (left < old.length) merged[count++] = old[left++];
    while (right < added.length) merged[count++] = added[right++];
    return merged.subarray(0, count);
  }

  /** Makes these the elements that a group has taken in, and says whether they are more than before. */
  private keep(group: number, items: Int32Array): boolean {
    const at = group * WORDS;
    if (items.length === this.groups[at + SIZE]) return false;
    this.unfinished.set(group, items.slice());
    this.groups[at + SIZE] = items.length;
    this.groups[at + RESULT] = NONE;
    return true;
  }
}
