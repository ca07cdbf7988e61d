import * as types from "../../core/types.js";
import { BOOLEAN, COLLECTION, DECIMAL, DOUBLE, INTEGER, LIST, NULL, SET, type Type } from "../../core/types.js";
import { toDecimal } from "./casts.js";
import { mixesNumbers, preferringInteger, roundingError } from "./order.js";
import { all, any, when } from "./text.js";
import { Unsupported } from "./unsupported.js";
import {
  assumed,
  attempted,
  byKind,
  choose,
  collection,
  collectionText,
  computed,
  constant,
  fromItem,
  heldAs,
  isOf,
  item,
  itemsOf,
  only,
  requiring,
  type SqlValue,
} from "./values.js";

/** A collection of the same kind as `model`, whose items an array expression gives. */
function like(model: SqlValue, elements: Type, operands: readonly SqlValue[], items: string): SqlValue {
  const of = (kind: Type): SqlValue =>
    requiring(operands, { type: types.collectionOf(kind, elements), sql: collectionText(kind, items) });
  return byKind(model, [LIST, () => of(LIST)], [SET, () => of(SET)]);
}

/** A set's items are not held in the order of their values. */
export function inOrder(value: SqlValue, use: string): SqlValue {
  if (types.mayBe(value.type, SET)) throw new Unsupported(`${use} a set`);
  return only(value, LIST);
}

/** The integers from `from` up to but not including `to`, as a list. */
export function range(from: SqlValue, to: SqlValue, step: SqlValue): SqlValue {
  return attempted(types.collectionOf(LIST, INTEGER), [from, to, step], (first, end, by) => {
    const last = `CASE WHEN ${by} > 0 THEN ${end} - 1 ELSE ${end} + 1 END`;
    const items = `transform(sequence(${first}, ${last}, ${by}), element -> ${item({ type: INTEGER, sql: "element" })})`;
    const isFilled = `(${by} > 0 AND ${first} < ${end}) OR (${by} < 0 AND ${first} > ${end})`;
    return `CASE WHEN ${isFilled} THEN ${collectionText(LIST, items)} WHEN ${by} <> 0 THEN ${collection(LIST, []).sql} END`;
  });
}

export function size(value: SqlValue): SqlValue {
  return computed(INTEGER, [only(value, COLLECTION)], (items) =>
    when(`${items} IS NOT NULL`, `CAST(size(${itemsOf(items)}) AS BIGINT)`),
  );
}

/** Whether some element is `==` to the value. */
export function hasElement(whole: SqlValue, value: SqlValue): SqlValue {
  const held = types.elementsOf(whole.type);
  const spellings = [value];
  if (mixesNumbers(value.type, held) && types.mayBe(held, INTEGER)) spellings.push(preferringInteger(value));
  if (types.mayBe(value.type, INTEGER) && types.mayBe(held, DOUBLE)) {
    const integer = heldAs(value, INTEGER);
    const isExact = all([isOf(value, INTEGER), `${roundingError(integer)} = 0`]);
    spellings.push(choose([isExact, { sql: `CAST(${integer} AS DOUBLE)`, type: DOUBLE }], ["TRUE", value]));
  }
  if (types.mayBe(value.type, INTEGER) && types.mayBe(held, DECIMAL)) {
    spellings.push(choose([isOf(value, INTEGER), toDecimal(assumed(value, INTEGER))], ["TRUE", value]));
  }
  return computed(BOOLEAN, [only(whole, COLLECTION), value], (items) =>
    any(spellings.map((spelling) => `array_contains(${itemsOf(items)}, ${item(spelling)})`)),
  );
}

export function membership(value: SqlValue, whole: SqlValue): SqlValue {
  return byKind(
    whole,
    [COLLECTION, (known) => hasElement(known, value)],
    [NULL, (unknown) => requiring([value, unknown], constant(false))],
  );
}

export function union(left: SqlValue, right: SqlValue): SqlValue {
  if (types.mayBe(left.type, LIST)) inOrder(right, "extending a list by");
  const [a, b] = [only(left, COLLECTION), only(right, COLLECTION)];
  return like(a, types.elementsOf(a.type | b.type), [a, b], `flatten(array(${itemsOf(a.sql)}, ${itemsOf(b.sql)}))`);
}

export function withElement(whole: SqlValue, value: SqlValue): SqlValue {
  return union(whole, collection(LIST, [value]));
}

/** The operator `|`. */
export function unite(left: SqlValue, right: SqlValue): SqlValue {
  const prepended = (whole: SqlValue, value: SqlValue): SqlValue => {
    const items = `flatten(array(array(${item(value)}), ${itemsOf(whole.sql)}))`;
    return like(whole, types.elementsOf(whole.type) | value.type, [whole, value], items);
  };
  return byKind(
    left,
    [COLLECTION, (a) => byKind(right, [COLLECTION, (b) => union(a, b)], [~COLLECTION, (b) => withElement(a, b)])],
    [~COLLECTION, (a) => byKind(right, [COLLECTION, (b) => prepended(b, a)])],
  );
}

/** The elements of `left` that `right` has, or that it lacks. */
export function filtered(left: SqlValue, right: SqlValue, keepsShared: boolean): SqlValue {
  const [a, b] = [only(left, COLLECTION), only(right, COLLECTION)];
  const [own, other] = [types.elementsOf(a.type), types.elementsOf(b.type)];
  if (mixesNumbers(own, other)) throw new Unsupported("matching integers with doubles or decimals in collections");
  const test = `${keepsShared ? "" : "NOT "}array_contains(${itemsOf(b.sql)}, element)`;
  return like(a, own, [a, b], `filter(${itemsOf(a.sql)}, element -> ${test})`);
}

export function elementAt(whole: SqlValue, position: SqlValue): SqlValue {
  const list = inOrder(whole, "taking an element by its position from");
  const type = types.elementsOf(list.type);
  return attempted(type, [list, position], (items, at) => {
    const found = `try_element_at(${itemsOf(items)}, nullif(TRY_CAST(${at} AS INT), 0))`;
    return fromItem(found, type).sql;
  });
}
