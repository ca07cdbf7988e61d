import type { Value } from "../../core/value.js";
import { fitsInteger } from "../../core/value.js";
import type { Accumulator } from "../definition.js";
import { notFinite, overflow } from "../results.js";
import { numberFor } from "./numbers.js";

const WORKING_BITS = 256;
const SETTLED_BITS = 128;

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
  private isNegative = false;

  add(value: Value): void {
    this.change(numberFor("mprod", value), 1);
  }

  replace(previous: Value, value: Value): void {
    this.add(value);
    this.change(previous as bigint | number, -1);
  }

  result(): Value {
    if (this.zeros > 0) return this.doubles > 0 ? 0 : 0n;
    return this.doubles > 0 ? this.toDouble() : this.toInteger();
  }

  private change(factor: bigint | number, power: 1 | -1): void {
    if (typeof factor === "number") this.doubles += power;
    if (factor === 0 || factor === 0n) {
      this.zeros += power;
      return;
    }
    if (factor < 0) this.isNegative = !this.isNegative;
    const [significand, exponent] = decompose(factor < 0 ? -factor : factor);
    const headroom = power === 1 ? 0 : WORKING_BITS + 64;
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
