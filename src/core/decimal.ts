/** The exact number `units / 10^scale`. Build one with `decimalOf`, so that equal decimals have equal fields. */
export interface DecimalValue {
  readonly kind: "decimal";
  readonly units: bigint;
  /** The number of digits after the point, of which the last is never 0. */
  readonly scale: number;
}

/** Which neighbour a number that lies halfway is rounded to. */
export type Ties = "away" | "even";

/** Before and after the point together, as in SQL's `DECIMAL(38,s)`. */
export const MAX_DECIMAL_DIGITS: number = 38;

/** A double gives back any number of so many digits. */
export const SURE_DIGITS: number = 15;
const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const POWERS_OF_TEN = Array.from({ length: 2 * MAX_DECIMAL_DIGITS + 1 }, (_, exponent) => 10n ** BigInt(exponent));
/** The greatest power of ten that a double holds exactly. */
const MAX_EXACT_POWER = 22;

export const EXACT_POWERS_OF_TEN: readonly number[] = POWERS_OF_TEN.slice(0, MAX_EXACT_POWER + 1).map(Number);

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

/** The result may have any number of digits; `fitsDecimal` says whether a fact can hold it. */
export function decimalOf(units: bigint, scale: number = 0): DecimalValue {
  if (scale < 0) return { kind: "decimal", units: units * powerOfTen(-scale), scale: 0 };
  let [rest, places] = [units, scale];
  for (; places > 0 && rest % 10n === 0n; places--) rest /= 10n;
  return { kind: "decimal", units: rest, scale: places };
}

export function fitsDecimal({ units, scale }: DecimalValue): boolean {
  const limit = POWERS_OF_TEN[MAX_DECIMAL_DIGITS];
  return scale <= MAX_DECIMAL_DIGITS && units < limit && units > -limit;
}

/** Reads `-12.50`, `.5` or `1e-7`. Undefined for other text, and for a number of more than `maxDigits` digits. */
export function parseDecimal(text: string, maxDigits: number = MAX_DECIMAL_DIGITS): DecimalValue | undefined {
  const match = DECIMAL_TEXT.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = (whole + fraction).replace(/^0+/, "");
  if (digits === "") return decimalOf(0n);
  let length = digits.length;
  while (digits[length - 1] === "0") length--;
  const scale = fraction.length - Number(exponent) - (digits.length - length);
  if (Math.max(length, scale, length - scale) > maxDigits) return undefined;
  return decimalOf(BigInt(sign + digits.slice(0, length)), scale);
}

/** The decimal of a number's text if that is too long for a double to be sure of every digit. */
export function longDecimal(text: string): DecimalValue | undefined {
  return text.length > SURE_DIGITS ? parseDecimal(text) : undefined;
}

/** The digits that a double prints, which may be more than a fact can hold. */
export function printedDecimal(double: number): DecimalValue {
  return parseDecimal(String(double), Infinity) as DecimalValue;
}

/** The digits without the `m`, with zeros added to make up `places`. */
export function formatDecimal({ units, scale }: DecimalValue, places: number = 0): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  const point = digits.length - scale;
  const fraction = digits.slice(point).padEnd(places, "0");
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && "."}${fraction}`;
}

/** For writing only: the same number with zeros added to its units, so that it is formatted with so many places. */
export function padded(decimal: DecimalValue, places: number): DecimalValue {
  return { kind: "decimal", units: unitsAt(decimal, places), scale: places };
}

export function nearestDouble({ units, scale }: DecimalValue): number {
  const near = Number(units);
  if (scale > MAX_EXACT_POWER || !Number.isSafeInteger(near)) return Number(`${units}e${-scale}`);
  return near / EXACT_POWERS_OF_TEN[scale];
}

/** The number times `10^scale`, for a scale that is not less than its own. */
export function unitsAt(decimal: DecimalValue, scale: number): bigint {
  return scale === decimal.scale ? decimal.units : decimal.units * powerOfTen(scale - decimal.scale);
}

/** The places of an SQL decimal type that holds all of these. Undefined if they need too many digits together. */
export function commonScale(decimals: readonly DecimalValue[]): number | undefined {
  const scale = decimals.reduce((most, decimal) => Math.max(most, decimal.scale), 0);
  return decimals.every((decimal) => fitsDecimal(padded(decimal, scale))) ? scale : undefined;
}

export function compareDecimals(a: DecimalValue, b: DecimalValue): number {
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [unitsAt(a, scale), unitsAt(b, scale)];
  return x < y ? -1 : x > y ? 1 : 0;
}

/** The integer nearest to `dividend / divisor`. */
export function divideRounding(dividend: bigint, divisor: bigint, ties: Ties): bigint {
  if (divisor < 0n) return divideRounding(-dividend, -divisor, ties);
  if (dividend < 0n) return -divideRounding(-dividend, divisor, ties);
  const below = dividend / divisor;
  const twiceRest = (dividend - below * divisor) * 2n;
  const roundsUp = twiceRest > divisor || (twiceRest === divisor && (ties === "away" || below % 2n === 1n));
  return roundsUp ? below + 1n : below;
}

/** With negative `places` it rounds to tens, hundreds and so on. */
export function roundDecimal(decimal: DecimalValue, places: number, ties: Ties): DecimalValue {
  if (decimal.scale <= places) return decimal;
  return decimalOf(divideRounding(decimal.units, powerOfTen(decimal.scale - places), ties), places);
}
