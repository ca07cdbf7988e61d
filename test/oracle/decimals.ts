import { Decimal } from "decimal.js";

/** What the language says of decimals, computed with decimal.js. Each operation gives undefined for an error. */

/** It has enough digits for every sum and product to be exact, and for a quotient to be rounded only once in effect. */
export const Exact = Decimal.clone({ precision: 400, rounding: Decimal.ROUND_HALF_EVEN, modulo: Decimal.ROUND_DOWN });
export type Exact = Decimal;

const PLACES = 18;
const DIGITS = 38;

export const isDecimal = (value: unknown): value is Exact => value instanceof Exact;

export function fitting(x: Exact): Exact | undefined {
  return x.isFinite() && Math.max(x.precision(true), x.decimalPlaces()) <= DIGITS ? x : undefined;
}

export const rounded = (x: Exact) => fitting(x.toDecimalPlaces(PLACES));
export const product = (factors: readonly Exact[]) => {
  const exact = factors.reduce((a, b) => a.times(b));
  return fitting(exact) ?? rounded(exact);
};

export const DECIMAL_OPERATIONS = {
  "+": (a, b) => fitting(a.plus(b)),
  "-": (a, b) => fitting(a.minus(b)),
  "*": (a, b) => product([a, b]),
  "/": (a, b) => rounded(a.dividedBy(b)),
  "math:mod": (a, b) => fitting(a.modulo(b)),
} satisfies Record<string, (a: Exact, b: Exact) => Exact | undefined>;

/** A double with a fraction stands for the digits that it prints. */
export function exactly(number: bigint | number | Exact): Exact {
  return isDecimal(number) ? number : new Exact(String(Number.isInteger(number) ? BigInt(number) : number));
}
