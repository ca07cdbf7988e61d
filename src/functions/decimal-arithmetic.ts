import {
  type DecimalValue,
  decimalOf,
  divideRounding,
  fitsDecimal,
  powerOfTen,
  roundDecimal,
  unitsAt,
} from "../core/decimal.js";

// Results here may have too many digits for a fact. Callers check them with `fitsDecimal`.

/** The places of a quotient, and of a product that would need more than 38 digits. */
export const ROUNDED_PLACES: number = 18;

export function asDecimal(number: bigint | DecimalValue): DecimalValue {
  return typeof number === "bigint" ? decimalOf(number) : number;
}

export function negateDecimal({ units, scale }: DecimalValue): DecimalValue {
  return { kind: "decimal", units: -units, scale };
}

export function addDecimals(a: DecimalValue, b: DecimalValue): DecimalValue {
  const scale = Math.max(a.scale, b.scale);
  return decimalOf(unitsAt(a, scale) + unitsAt(b, scale), scale);
}

export function multiplyDecimals(a: DecimalValue, b: DecimalValue): DecimalValue {
  return roundedIfLong(decimalOf(a.units * b.units, a.scale + b.scale));
}

export function roundedIfLong(decimal: DecimalValue): DecimalValue {
  return fitsDecimal(decimal) ? decimal : roundDecimal(decimal, ROUNDED_PLACES, "even");
}

export function divideDecimals(a: DecimalValue, b: DecimalValue): DecimalValue {
  const dividend = a.units * powerOfTen(b.scale + ROUNDED_PLACES);
  return decimalOf(divideRounding(dividend, b.units * powerOfTen(a.scale), "even"), ROUNDED_PLACES);
}

/** It has the sign of `a`. */
export function decimalRemainder(a: DecimalValue, b: DecimalValue): DecimalValue {
  const scale = Math.max(a.scale, b.scale);
  return decimalOf(unitsAt(a, scale) % unitsAt(b, scale), scale);
}
