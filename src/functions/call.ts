import { type DecimalValue, fitsDecimal } from "../core/decimal.js";
import {
  type DateValue,
  doubleOf,
  fitsInteger,
  isDecimal,
  isNumeric,
  type Numeric,
  type StructValue,
  type Value,
} from "../core/value.js";
import { type Collection, isCollection } from "./collections.js";
import { EvaluationFault, type FunctionContext, type InnerNulls } from "./definition.js";
import { decimalOverflow, describe, notFinite, overflow, show } from "./results.js";

/** One call of a function: its arguments by type, and its results checked, with messages that name the function. */
export class Call {
  constructor(
    readonly name: string,
    readonly args: readonly Value[],
    readonly context: FunctionContext,
    readonly innerNull: InnerNulls = () => this.fail("a null cannot be made here"),
  ) {}

  has(at: number): boolean {
    return at < this.args.length;
  }

  text(at: number): string {
    const value = this.args[at];
    return typeof value === "string" ? value : this.refuse(at, "a string");
  }

  boolean(at: number): boolean {
    const value = this.args[at];
    return typeof value === "boolean" ? value : this.refuse(at, "a boolean");
  }

  number(at: number): Numeric {
    const value = this.args[at];
    return isNumeric(value) ? value : this.refuse(at, "a number");
  }

  double(at: number): number {
    return doubleOf(this.number(at));
  }

  integer(at: number): bigint {
    const value = this.args[at];
    return typeof value === "bigint" ? value : this.refuse(at, "an integer");
  }

  /** A position or count. Rounding past 2^53 is harmless, because nothing is that long. */
  whole(at: number): number {
    const value = this.args[at];
    if (isDecimal(value) && value.scale === 0) return Number(value.units);
    return typeof value === "bigint" || Number.isInteger(value) ? Number(value) : this.refuse(at, "an integer");
  }

  date(at: number): DateValue {
    const value = this.args[at];
    return typeof value === "object" && value.kind === "date" ? value : this.refuse(at, "a date");
  }

  collection(at: number): Collection {
    const value = this.args[at];
    return isCollection(value) ? value : this.refuse(at, "a list or set");
  }

  struct(at: number): StructValue {
    const value = this.args[at];
    return typeof value === "object" && value.kind === "struct" ? value : this.refuse(at, "a struct");
  }

  refuse(at: number, wanted: string): never {
    const place = this.args.length > 1 ? ` as argument ${at + 1}` : "";
    throw new EvaluationFault(`${this.name} needs ${wanted}${place}, but got ${describe(this.args[at])}`);
  }

  fail(problem: string, hint?: string): never {
    throw new EvaluationFault(`${problem} in ${this.toString()}`, false, hint);
  }

  integerResult(result: bigint): bigint {
    if (!fitsInteger(result)) throw overflow(this.toString());
    return result;
  }

  decimalResult(result: DecimalValue): DecimalValue {
    if (!fitsDecimal(result)) throw decimalOverflow(this.toString());
    return result;
  }

  doubleResult(result: number): number {
    if (!Number.isFinite(result)) throw notFinite(this.toString(), result);
    // Adding zero turns -0 into 0.
    return result + 0;
  }

  toString(): string {
    return `${this.name}(${this.args.map(show)})`;
  }
}
