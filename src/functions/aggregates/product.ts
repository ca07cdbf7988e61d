import { type DecimalValue, decimalOf, powerOfTen, roundDecimal } from "../../core/decimal.js";
import { fitsInteger, isDecimal, type Numeric, type Value } from "../../core/value.js";
import { ROUNDED_PLACES, roundedIfLong } from "../decimal-arithmetic.js";
import type { Accumulator } from "../definition.js";
import { checkedDecimal, decimalOverflow, notFinite, overflow } from "../results.js";
import { numberFor } from "./numbers.js";

const WORKING_BITS = 256;
const SETTLED_BITS = 128;
/** The digits of a decimal product that the working bits can vouch for. */
const SETTLED_DIGITS = 60;

const bits = new DataView(new ArrayBuffer(8));

/** A positive number as `significand * 2^exponent`. */
function decompose(magnitude: bigint | number): readonly [significand: bigint, exponent: number] {
  if (typeof magnitude === "bigint") return [magnitude, 0];
  bits.setFloat64(0, magnitude);
  const biased = bits.getUint16(0) >> 4;
  const fraction = BigInt.asUintN(52, bits.getBigUint64(0));
  return biased === 0 ? [fraction, -1074] : [fraction | (1n << 52n), biased - 1075];
}

function bitLength(value: bigint): number {
  return Math.floor(Math.log2(Number(value))) + 1;
}

function multiplicity(prime: bigint, integer: bigint): number {
  let count = 0;
  for (let rest = integer; rest % prime === 0n; rest /= prime) count++;
  return count;
}

/** The integer nearest to `value / 2^shift`. */
function shiftRounding(value: bigint, shift: number): bigint {
  return shift <= 0 ? value << BigInt(-shift) : ((value >> BigInt(shift - 1)) + 1n) >> 1n;
}

/**
 * An exact product would grow with each factor. This one keeps 256 bits and is rounded to 128 before it is read,
 * which removes the traces that the order of the factors leaves in the last bits.
 */
export class Product implements Accumulator {
  private significand = 1n;
  private exponent = 0;
  private zeros = 0;
  private doubles = 0;
  private decimals = 0;
  /** How often 2 and 5 go into the integers and decimals, which tells how many places their product has. */
  private twos = 0;
  private fives = 0;
  private isNegative = false;

  add(value: Value): void {
    this.change(numberFor("mprod", value), 1);
  }

  replace(previous: Value, value: Value): void {
    this.add(value);
    this.change(previous as Numeric, -1);
  }

  result(): Value {
    if (this.doubles > 0) return this.zeros > 0 ? 0 : this.toDouble();
    if (this.decimals > 0) return this.zeros > 0 ? decimalOf(0n) : this.toDecimal();
    return this.zeros > 0 ? 0n : this.toInteger();
  }

  private change(factor: Numeric, power: 1 | -1): void {
    if (isDecimal(factor)) {
      this.decimals += power;
      this.change(factor.units, power);
      this.change(powerOfTen(factor.scale), power === 1 ? -1 : 1);
      return;
    }
    if (typeof factor === "number") this.doubles += power;
    if (factor === 0 || factor === 0n) {
      this.zeros += power;
      return;
    }
    if (typeof factor === "bigint") {
      this.twos += power * multiplicity(2n, factor);
      this.fives += power * multiplicity(5n, factor);
    }
    if (factor < 0) this.isNegative = !this.isNegative;
    const [significand, exponent] = decompose(factor < 0 ? -factor : factor);
    const headroom = power === 1 ? 0 : 2 * WORKING_BITS;
    const next = power === 1 ? this.significand * significand : (this.significand << BigInt(headroom)) / significand;
    const excess = Math.max(0, bitLength(next) - WORKING_BITS);
    this.significand = shiftRounding(next, excess);
    this.exponent += power * exponent - headroom + excess;
  }

  private toInteger(): bigint {
    if (bitLength(this.significand) + this.exponent > SETTLED_BITS) throw overflow("the product");
    const magnitude = shiftRounding(this.significand, -this.exponent);
    const product = this.isNegative ? -magnitude : magnitude;
    if (!fitsInteger(product)) throw overflow(`the product ${product}`);
    return product;
  }

  private toDecimal(): DecimalValue {
    const size = bitLength(this.significand) + this.exponent;
    if (size > SETTLED_BITS) throw decimalOverflow("the product");
    if (size < -SETTLED_BITS) return decimalOf(0n);
    const places = Math.max(0, -this.twos, -this.fives);
    const scale = Math.min(places, SETTLED_DIGITS - Math.ceil(size * Math.log10(2)));
    const units = shiftRounding(this.significand * powerOfTen(scale), -this.exponent);
    const product = decimalOf(this.isNegative ? -units : units, scale);
    const rounded = scale === places ? roundedIfLong(product) : roundDecimal(product, ROUNDED_PLACES, "even");
    return checkedDecimal(rounded, "the product");
  }

  private toDouble(): number {
    const excess = bitLength(this.significand) - SETTLED_BITS;
    const exponent = this.exponent + excess;
    // In two steps, because the power of two alone can be out of range where the product is not.
    const half = Math.trunc(exponent / 2);
    const magnitude = Number(shiftRounding(this.significand, excess)) * 2 ** half * 2 ** (exponent - half);
    if (!Number.isFinite(magnitude)) throw notFinite("the product", magnitude);
    return this.isNegative ? 0 - magnitude : magnitude;
  }
}
