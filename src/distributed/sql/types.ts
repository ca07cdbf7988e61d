import { kindOf, type Value, type ValueKind } from "../../core/value.js";

/**
 * The kinds of value that a column or an expression can hold, one bit each. The byte above has the kinds that can be
 * inside its collections, at any depth.
 */
export type Type = number;

export const NOTHING: Type = 0;
export const BOOLEAN: Type = 1;
export const INTEGER: Type = 2;
export const DOUBLE: Type = 4;
export const DATE: Type = 8;
export const STRING: Type = 16;
export const LIST: Type = 32;
export const SET: Type = 64;
export const NULL: Type = 128;

export const NUMBER: Type = INTEGER | DOUBLE;
export const COLLECTION: Type = LIST | SET;
export const SCALARS: readonly Type[] = [BOOLEAN, INTEGER, DOUBLE, DATE, STRING];

const KIND_BITS = 8;
const ALL_KINDS = 0xff;

const BY_KIND: Readonly<Record<Exclude<ValueKind, "struct" | "decimal">, Type>> = {
  boolean: BOOLEAN,
  integer: INTEGER,
  double: DOUBLE,
  date: DATE,
  string: STRING,
  list: LIST,
  set: SET,
  null: NULL,
};

/** Thrown for what has no exact counterpart in Spark SQL. `what` completes "… cannot run on Spark". */
export class Unsupported {
  constructor(readonly what: string) {}
}

export function typeOfValue(value: Value): Type {
  const kind = kindOf(value);
  if (kind === "struct" || kind === "decimal") throw new Unsupported(`a ${kind}`);
  if (typeof value !== "object" || !("items" in value)) return BY_KIND[kind];
  return collectionOf(BY_KIND[kind], unionOf(value.items.map(typeOfValue)));
}

export function unionOf(types: readonly Type[]): Type {
  return types.reduce((all, type) => all | type, NOTHING);
}

/** Whether a value of the type can be of one of the kinds. */
export function mayBe(type: Type, kinds: Type): boolean {
  return (type & kinds & ALL_KINDS) !== 0;
}

export function isAlways(type: Type, kinds: Type): boolean {
  return !mayBe(type, ~kinds);
}

/** The part of a type that is of these kinds. */
export function restricted(type: Type, kinds: Type): Type {
  return type & (mayBe(type & kinds, COLLECTION) ? kinds | ~ALL_KINDS : kinds & ALL_KINDS);
}

export function collectionOf(kinds: Type, elements: Type): Type {
  return kinds | ((elements & ALL_KINDS) << KIND_BITS) | (elements & ~ALL_KINDS);
}

export function elementsOf(type: Type): Type {
  return restricted((type >> KIND_BITS) | (type & ~ALL_KINDS), ALL_KINDS);
}

/** Such as `integer or null`. */
export function describeType(type: Type): string {
  const names = Object.entries(BY_KIND).flatMap(([name, kind]) => (mayBe(type, kind) ? [name] : []));
  return names.join(" or ") || "nothing";
}
