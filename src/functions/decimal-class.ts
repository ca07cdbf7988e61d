import { formatDecimal, MAX_DECIMAL_DIGITS, parseDecimal } from "../core/decimal.js";

/** Each thread and bundle has its own copy of the class, so `instanceof` cannot tell a decimal. */
const MARK = Symbol.for("vadalog.Decimal");

/** An exact decimal of up to 38 digits, as JavaScript code gives and gets one. */
export class Decimal {
  /** Without trailing zeros, so that equal decimals are deeply equal. */
  private readonly digits: string;

  /** Takes text such as `"12.50"`, an integer, or the digits that a number prints. Throws a `RangeError` for the rest. */
  constructor(value: string | number | bigint) {
    const decimal = parseDecimal(String(value));
    if (!decimal) throw new RangeError(`"${value}" is not a decimal of up to ${MAX_DECIMAL_DIGITS} digits`);
    this.digits = formatDecimal(decimal);
  }

  /** The digits, without the `m`. */
  toString(): string {
    return this.digits;
  }

  /** A string, because a number would lose digits. */
  toJSON(): string {
    return this.digits;
  }

  /** The nearest double. */
  toNumber(): number {
    return Number(this.digits);
  }
}

Object.defineProperty(Decimal.prototype, MARK, { value: true });

export function isDecimalObject(value: object): value is Decimal {
  return MARK in value;
}
