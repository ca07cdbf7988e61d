// How generated code reads, tests, boxes and interns each representation of `functions/unboxed.ts`.
import { type DecimalValue, decimalOf, unitsAt } from "../../core/decimal.js";
import { type DateValue, dateOf, isDecimal, kindOf, type Value } from "../../core/value.js";
import type { Representation } from "../../functions/unboxed.js";
import type { UnboxedType } from "../../ir/expressions.js";
import type { Dictionary } from "../../store/dictionary.js";
import { FALSE_ID, FIRST_INTERNED, MIN_SMALL, TRUE_ID } from "../../store/ids.js";
import type { KernelSource, Local } from "./source.js";

export interface UnboxedLocal extends Local {
  /** For a `number`: an expression that says whether it is a double. */
  readonly isDouble?: string;
}

export type Plain = number | bigint | string | undefined;

/** A boolean is 1 or 0, and this where it is unknown. */
export const UNKNOWN_TRUTH: number = -1;

const UNBOXERS: Readonly<Record<Representation, (value: Value, scale: number) => Plain>> = {
  integer: (value) => (typeof value === "bigint" ? safe(Number(value)) : Number.NaN),
  long: (value) => (typeof value === "bigint" ? value : undefined),
  double: (value) => (typeof value === "number" ? value : Number.NaN),
  number: (value) => (typeof value === "bigint" ? safe(Number(value)) : typeof value === "number" ? value : Number.NaN),
  decimal: (value, scale) =>
    isDecimal(value) && value.scale <= scale ? safe(Number(unitsAt(value, scale))) : Number.NaN,
  date: (value) => (kindOf(value) === "date" ? (value as DateValue).ms : Number.NaN),
  string: (value) => (typeof value === "string" ? value : undefined),
  boolean: (value) => (typeof value === "boolean" ? Number(value) : UNKNOWN_TRUTH),
};

export function unboxed(value: Value, { representation, scale = 0 }: UnboxedType): Plain {
  return UNBOXERS[representation](value, scale);
}

export function unboxing(source: KernelSource, { representation, scale = 0 }: UnboxedType, value: string): string {
  return `${source.operand(UNBOXERS[representation])}(${value}, ${scale})`;
}

export function reading(source: KernelSource, { representation, scale }: UnboxedType, id: string): string {
  const { dictionary } = source;
  // V8 leaves a call that has never run out of the loop, which then stays in integers.
  const ifSmall = `${id} >= ${MIN_SMALL} && ${id} < ${FIRST_INTERNED} ? ${id} :`;
  switch (representation) {
    case "integer":
      return `${ifSmall} ${dictionary}.integerOf(${id})`;
    case "number":
      return `${ifSmall} ${dictionary}.numberOf(${id})`;
    case "long":
      return `${source.operand(longOf)}(${dictionary}, ${id})`;
    case "double":
      return `${dictionary}.doubleOf(${id})`;
    case "decimal":
      return `${dictionary}.unitsOf(${id}, ${scale})`;
    case "date":
      return `${dictionary}.momentOf(${id})`;
    case "string":
      return `${dictionary}.stringOf(${id})`;
    case "boolean":
      return `${id} === ${TRUE_ID} ? 1 : ${id} === ${FALSE_ID} ? 0 : ${UNKNOWN_TRUTH}`;
  }
}

export function unknown(source: KernelSource, { representation }: UnboxedType): string {
  if (representation === "boolean") return `${UNKNOWN_TRUTH}`;
  // A call and not a literal, for the same reason as in `reading`.
  return representation === "string" || representation === "long" ? "undefined" : `${source.operand(notANumber)}()`;
}

export function isKnown({ representation }: UnboxedType, { name }: Local): string {
  if (representation === "boolean") return `${name} >= 0`;
  return representation === "string" || representation === "long" ? `${name} !== undefined` : `${name} === ${name}`;
}

/** For a value that is known. */
export function boxing(
  source: KernelSource,
  { representation, scale }: UnboxedType,
  { name, isDouble }: UnboxedLocal,
): string {
  switch (representation) {
    case "integer":
      return `BigInt(${name})`;
    // Adding zero turns -0.0 into 0.0.
    case "double":
      return `${name} + 0`;
    case "number":
      return `(${isDouble} ? ${name} + 0 : BigInt(${name}))`;
    case "decimal":
      return `${source.operand(boxDecimal)}(${name}, ${scale})`;
    case "date":
      return `${source.operand(dateOf)}(${name})`;
    case "boolean":
      return `${name} === 1`;
    case "long":
    case "string":
      return name;
  }
}

/** For a value that is known. Unless it `adds`, the result may be `NONE`. */
export function encoding(
  source: KernelSource,
  type: UnboxedType,
  { name, isDouble }: UnboxedLocal,
  adds: boolean,
): string {
  const { dictionary } = source;
  const [integer, double] = ["Integer", "Double"].map((kind) => `${dictionary}.encode${kind}(${name}, ${adds})`);
  switch (type.representation) {
    case "integer":
      return integer;
    case "double":
      return double;
    case "number":
      return `(${isDouble} ? ${double} : ${integer})`;
    case "decimal":
      return `${dictionary}.encodeUnits(${name}, ${type.scale}, ${adds})`;
    case "date":
      return `${dictionary}.encodeDate(${name}, ${adds})`;
    case "boolean":
      return `${FALSE_ID} + ${name}`;
    case "long":
      return `${dictionary}.${adds ? "encode" : "find"}(${name})`;
    case "string":
      return `${dictionary}.${adds ? "encodeString" : "findString"}(${name})`;
  }
}

function safe(integer: number): number {
  return Number.isSafeInteger(integer) ? integer : Number.NaN;
}

function notANumber(): number {
  return Number.NaN;
}

function longOf(dictionary: Dictionary, id: number): bigint | undefined {
  const value = dictionary.decode(id);
  return typeof value === "bigint" ? value : undefined;
}

function boxDecimal(units: number, scale: number): DecimalValue {
  return decimalOf(BigInt(units), scale);
}
