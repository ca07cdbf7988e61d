import {
  compareNumbers,
  compareValues,
  isNumeric,
  type ListValue,
  listOf,
  type SetValue,
  setOf,
  type Value,
} from "../core/value.js";
import { EvaluationFault } from "./definition.js";
import { asElement } from "./results.js";

export type Collection = ListValue | SetValue;

const MAX_ELEMENTS = 2 ** 25;

export function isCollection(value: Value): value is Collection {
  return typeof value === "object" && (value.kind === "list" || value.kind === "set");
}

/** The equality of `==`: numbers by value, and everything else by being the same constant. */
export function areEqual(a: Value, b: Value): boolean {
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b) === 0;
  return a === b || (typeof a === "object" && typeof b === "object" && compareValues(a, b) === 0);
}

/** Whether some element is `==` to the value. */
export function hasElement(collection: Collection, value: Value): boolean {
  const { items } = collection;
  if (collection.kind === "list") return items.some((item) => areEqual(item, value));
  const at = firstNotBefore(items, value);
  // Equal numbers of different kinds sort next to each other.
  return (at < items.length && areEqual(items[at], value)) || (at > 0 && areEqual(items[at - 1], value));
}

function firstNotBefore(sorted: readonly Value[], value: Value): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareValues(sorted[middle], value) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function toSet(collection: Collection): SetValue {
  return collection.kind === "set" ? collection : setOf(collection.items);
}

/** A collection of the same kind as `model`. */
export function collectionLike(model: Collection, items: readonly Value[]): Collection {
  if (items.length > MAX_ELEMENTS) {
    throw new EvaluationFault(`a collection would have more than the limit of ${MAX_ELEMENTS} elements`, true);
  }
  return model.kind === "set" ? setOf(items) : listOf(items);
}

export function keepElements(collection: Collection, keep: (item: Value) => boolean): Collection {
  return { kind: collection.kind, items: collection.items.filter(keep) };
}

export function withElement(collection: Collection, element: Value): Collection {
  return collectionLike(collection, [...collection.items, asElement(element)]);
}

export function unionOf(left: Collection, right: Collection): Collection {
  return collectionLike(left, left.items.concat(right.items));
}

export function intersectionOf(left: Collection, right: Collection): Collection {
  const others = toSet(right);
  return keepElements(left, (item) => hasElement(others, item));
}

export function differenceOf(left: Collection, right: Collection): Collection {
  const others = toSet(right);
  return keepElements(left, (item) => !hasElement(others, item));
}

/** The first occurrence of each constant, in the order of the collection. */
export function distinctOf(collection: Collection): Collection {
  const sorted = toSet(collection).items;
  const seen = new Uint8Array(sorted.length);
  return keepElements(collection, (item) => {
    const at = firstNotBefore(sorted, item);
    const isFirst = seen[at] === 0;
    seen[at] = 1;
    return isFirst;
  });
}
