// Types as sets of kinds, so that a column which mixes integers and strings has a type too.
import { isComposite, kindOf, type ScalarType, type Value, type ValueKind } from "./value.js";

/**
 * The kinds of value that a column or an expression can hold, one bit each. The bits above those have the kinds that
 * can be inside its lists, sets and structs, at any depth. `|` is the union of two types.
 */
export type Type = number;

export const NOTHING: Type = 0;
export const BOOLEAN: Type = 1;
export const INTEGER: Type = 2;
export const DOUBLE: Type = 4;
export const DECIMAL: Type = 8;
export const DATE: Type = 16;
export const STRING: Type = 32;
export const LIST: Type = 64;
export const SET: Type = 128;
export const STRUCT: Type = 256;
export const NULL: Type = 512;

const KIND_BITS = 10;
const ALL_KINDS = (1 << KIND_BITS) - 1;

export const NUMBER: Type = INTEGER | DOUBLE | DECIMAL;
export const SCALAR: Type = BOOLEAN | NUMBER | DATE | STRING;
export const COLLECTION: Type = LIST | SET;
export const COMPOSITE: Type = COLLECTION | STRUCT;
export const ANY: Type = ALL_KINDS | (ALL_KINDS << KIND_BITS);

const BY_KIND: Readonly<Record<ValueKind, Type>> = {
  boolean: BOOLEAN,
  integer: INTEGER,
  double: DOUBLE,
  decimal: DECIMAL,
  date: DATE,
  string: STRING,
  list: LIST,
  set: SET,
  struct: STRUCT,
  null: NULL,
};

export function typeOfScalar(name: ScalarType): Type {
  return BY_KIND[name === "int" ? "integer" : name];
}

export function typeOfValue(value: Value): Type {
  const kind = BY_KIND[kindOf(value)];
  return isComposite(value) ? collectionOf(kind, unionOf(value.items.map(typeOfValue))) : kind;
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

/** The part of a type that is of these kinds. `~NULL` stands for all kinds but that one. */
export function restricted(type: Type, kinds: Type): Type {
  return type & (mayBe(type & kinds, COMPOSITE) ? kinds | ~ALL_KINDS : kinds & ALL_KINDS);
}

/** The type of the values that are of both types. */
export function intersectionOf(a: Type, b: Type): Type {
  return restricted(a & b, ALL_KINDS);
}

/** Lists, sets or structs, as `kinds` says, with such elements. */
export function collectionOf(kinds: Type, elements: Type): Type {
  return kinds === NOTHING ? NOTHING : kinds | ((elements & ALL_KINDS) << KIND_BITS) | (elements & ~ALL_KINDS);
}

export function elementsOf(type: Type): Type {
  return restricted((type >> KIND_BITS) | (type & ~ALL_KINDS), ALL_KINDS);
}

/** The elements of the lists and sets, and the other values as they are. */
export function flattened(type: Type): Type {
  return elementsOf(restricted(type, COLLECTION)) | restricted(type, ~COLLECTION);
}

/** Such as `integer or null`. */
export function describeType(type: Type): string {
  const names = Object.entries(BY_KIND).flatMap(([name, kind]) => (mayBe(type, kind) ? [name] : []));
  return names.join(" or ") || "nothing";
}
