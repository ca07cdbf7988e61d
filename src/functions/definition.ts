import type { Type } from "../core/types.js";
import type { DateValue, ScalarType, Value } from "../core/value.js";

/**
 * Thrown by an operator, function or aggregate that has no result. The engine adds the rule and the values. It is no
 * `Error`, because a guarded rule can meet millions of them and a stack trace for each would dominate the run.
 */
export class EvaluationFault {
  constructor(
    readonly message: string,
    /** Whether a stated limit was passed, which is exit 3 and not exit 2. */
    readonly isLimit: boolean = false,
    readonly hint?: string,
  ) {}
}

export interface FunctionContext {
  readonly startedAt: DateValue;
}

/** The type of a result: always the same, or by the types of the arguments. It must cover every possible result. */
export type ResultType = ScalarType | ((args: readonly Type[]) => Type);

export interface Elements {
  readonly length: number;
  at(index: number): Value | undefined;
}

/** The nulls that a call may put inside its result, by number. They are the same for the same arguments. */
export type InnerNulls = (number: number) => Value;

interface Documented {
  /** The name that a checked program uses, with its library's prefix if it needs one: `math:sqrt`, `concat`. */
  readonly name: string;
  readonly aliases?: readonly string[];
  /**
   * Programs may already use the name for something else. So it is an atom when it stands alone in a body, and it takes
   * no short name away from another entry.
   */
  readonly added?: boolean;
  readonly minArgs: number;
  /** `Infinity` for any number. */
  readonly maxArgs: number;
  /** For the reference page: `substring(S,From,To)`. */
  readonly signature: string;
  readonly summary: string;
}

export interface FunctionDefinition extends Documented {
  readonly library: string;
  /** An expression and the value that it prints, shown on the reference page and run as a test. */
  readonly example?: readonly [expression: string, result: string];
  /** Without this, a null argument never reaches `evaluate`: the engine gives a null instead. */
  readonly seesNulls?: boolean;
  /** It can give a null for arguments that are none: `evaluate` then returns undefined. */
  readonly givesNull?: boolean;
  /** The result is a collection, and the body has one match for each of its elements. */
  readonly explodes?: boolean;
  /** Where the result of a function that `explodes` only describes its elements, this gives them. */
  readonly elementsOf?: (items: readonly Value[]) => Elements;
  /** The result never falls when an argument rises, so it may carry a value that a recursive aggregate improves. */
  readonly monotone?: boolean;
  /** Its arguments are compared or computed with together, so a double literal beside a decimal is a decimal. */
  readonly mixesNumbers?: boolean;
  /** So many leading arguments must be strings, in a call that has them. An untyped column is read as text for them. */
  readonly readsText?: number;
  /** Without `seesNulls`, the types of the arguments have no nulls. */
  readonly gives: ResultType;
  /** The arguments, as a range for `slice`, whose values or elements come out in the result as they went in. */
  readonly passesOn?: readonly [start: number, end?: number];
  readonly evaluate: (args: readonly Value[], context: FunctionContext, innerNull?: InnerNulls) => Value | undefined;
}

/** The `name` of an entry in the table of aggregates. */
export type AggregateName = string;

export type SqlAggregation = "count" | "min" | "max" | "sum" | "mean" | "median" | "product" | "list" | "set" | "union";

/** The running value of one aggregate in one group. Its result does not depend on the order of the calls. */
export interface Accumulator {
  add(value: Value): void;
  /** Takes back a value added earlier, because its contributor now has a better one. */
  replace(previous: Value, value: Value): void;
  /** Undefined stands for a null. */
  result(): Value | undefined;
}

export interface AggregateDefinition extends Documented {
  /** The way its value moves as matches arrive. One without a direction may not be used in recursion. */
  readonly direction?: "up" | "down";
  /** Which of a contributor's values counts. With `all`, each distinct one does. */
  readonly keeps: "greatest" | "least" | "all";
  readonly skipsNulls: boolean;
  /**
   * For one that needs several arguments of each match: their positions, with the one first by which a contributor's
   * values are ranked. Its accumulator is given the list of them.
   */
  readonly operands?: readonly number[];
  /** What it asks of its values. One that takes `nothing` counts matches, and its argument is never evaluated. */
  readonly takes: "numbers" | "ordered values" | "anything" | "nothing";
  /** From the type of the values that count. */
  readonly gives: ResultType;
  /** Giving it a value twice is the same as giving it once. */
  readonly idempotent?: boolean;
  /** The result is the one value that it `keeps`, and so stands for all that came before. */
  readonly selects?: boolean;
  /** The result is a collection of the values, or for a union of their elements. */
  readonly collects?: "list" | "set" | "union";
  /** Only the groups with the greatest total give a fact. */
  readonly comparesGroups?: boolean;
  /** The operation that computes it in SQL. Without one it cannot run on Spark. */
  readonly sql?: SqlAggregation;
  /** The least and the greatest number that cannot move it against its direction. Any other stops a recursion. */
  readonly monotoneWithin?: readonly [least: bigint, greatest?: bigint];
  /** Whether a value is outside `monotoneWithin`. */
  readonly opposes?: (value: Value) => boolean;
  readonly start: () => Accumulator;
}
