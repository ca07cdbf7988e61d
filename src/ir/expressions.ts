// Expressions of the physical plan.
import type { Formula, Term } from "../analysis/rules.js";
import type { Representation } from "../functions/unboxed.js";

/** What a value is expected to be. Generated code checks that as it reads the value, so a wrong type only costs time. */
export interface UnboxedType {
  readonly representation: Representation;
  /** A decimal is held as its value times ten to this power. */
  readonly scale?: number;
}

export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";

/**
 * A formula on unboxed values. It has no effect and never fails, so it can run outside the loops that do not change it.
 * Its result is "unknown" for a value of another type, a null, an overflow or an error.
 */
export type Unboxed = { readonly type: UnboxedType } & (
  | { readonly kind: "read"; readonly term: Term }
  /** `==` on two ids. */
  | { readonly kind: "same"; readonly terms: readonly [Term, Term] }
  | { readonly kind: "isNull"; readonly term: Term }
  | { readonly kind: "convert" | "not"; readonly args: readonly [Unboxed] }
  | {
      readonly kind: "arithmetic";
      readonly operator: "+" | "-" | "*" | "/";
      readonly args: readonly [Unboxed, Unboxed];
    }
  | { readonly kind: "compare"; readonly operator: Comparison; readonly args: readonly [Unboxed, Unboxed] }
  | { readonly kind: "choose"; readonly args: readonly [test: Unboxed, passed: Unboxed, failed: Unboxed] }
  /** `overload` is a position in the function's entry of `UNBOXED_FUNCTIONS`. */
  | { readonly kind: "call"; readonly name: string; readonly overload: number; readonly args: readonly Unboxed[] }
);

export interface TypedFormula {
  /** It is evaluated on boxed values if there is no unboxed form, or where that one's result is unknown. */
  readonly formula: Formula;
  readonly unboxed?: Unboxed;
  /** The parts of `formula` that the innermost loop does not change. Each keeps its last result. */
  readonly invariants: readonly Formula[];
  /** The calls in `formula` that depend on one variable of an inner loop. Each keeps its result for each value. */
  readonly memoised: readonly Formula[];
}
