// The lower half of the physical plan: one rule as nested loops. Each operator runs once for every match of those
// before it in its list.
import type { Atom, AtomLiteral, Formula, Term } from "../analysis/rules.js";
import type { Access, Step } from "../plan/join-steps.js";
import type { Effect, Invention, PlanRule } from "../plan/plan.js";
import type { TypedFormula } from "./expressions.js";

export type Operator = Loop | Test | Computation | Sink;

interface Reading {
  readonly atom: AtomLiteral;
  /** The variables that it binds and that are read later. */
  readonly loads: readonly string[];
  /** Rows of its relation are being retired. */
  readonly skipsRetired: boolean;
  /** Where the number of rows is known and is all that matters, these run once in place of the loop. */
  readonly counted?: readonly Aggregate[];
}

/** Loops over the rows that the caller supplies. Every pipeline starts with one. */
export interface Scan extends Reading {
  readonly kind: "scan";
}

/** Loops over the rows that agree with a key: all of them, a group of a hash index, or a block of row numbers. */
export interface Probe extends Reading, Access {
  readonly kind: "probe";
  readonly method: "rows" | "index" | "block";
}

/** Loops over the rows that an ordered index finds for a key and some bounds. `Search` in `plan/` explains the parts. */
export interface Range extends Reading, Access {
  readonly kind: "range";
  readonly equalities: readonly { readonly key: Formula; readonly value: TypedFormula }[];
  readonly order?: RangeKey;
  readonly second?: RangeKey;
  readonly filters: readonly Formula[];
  /** Only the first match from each end matters. With `uniform`, only if all keys are of one kind. */
  readonly ends?: "any" | "uniform";
}

export interface RangeKey {
  readonly key: Formula;
  readonly bounds: readonly { readonly test: TypedFormula; readonly computes: boolean }[];
}

export type Loop =
  | Scan
  | Probe
  | Range
  /** Loops over the shortest of several lists of one variable's values, and tests the other atoms. */
  | { readonly kind: "intersect"; readonly accesses: readonly Access[]; readonly variable: string }
  /** Goes on with `passed` if no more rows agree with the first key than with the second. It ends its list. */
  | {
      readonly kind: "shorter";
      readonly accesses: readonly [Access, Access];
      readonly passed: readonly Operator[];
      readonly failed: readonly Operator[];
    };

export type Test =
  /** The atom's terms are all bound. With `isEarlier`, the fact must be older than the suspect that is being checked. */
  | {
      readonly kind: "member";
      readonly atom: AtomLiteral;
      readonly method: "set" | "rowNumbers";
      readonly isEarlier?: boolean;
    }
  /** Looks for one match of its body, whose variables are not bound afterwards. */
  | { readonly kind: "exists"; readonly isNegated: boolean; readonly body: readonly Operator[] }
  /** `step` is its place in the pipeline's steps. With `isSettled`, the last range has usually tested it already. */
  | { readonly kind: "filter"; readonly test: TypedFormula; readonly step: number; readonly isSettled: boolean }
  | { readonly kind: "notNull"; readonly variables: readonly string[] }
  /** Passes the scanned suspects that are not known to be supported yet. */
  | { readonly kind: "unsupported"; readonly relation: string };

/** Binds a variable, or compares with it if it is bound: to a value, each element of one, or each id that equals one. */
export interface Computation {
  readonly kind: "compute";
  readonly variable: string;
  readonly expression: TypedFormula;
  readonly yields: "value" | "elements" | "equals";
  readonly step: number;
}

export interface Aggregate {
  readonly kind: "aggregate";
  readonly effect: Extract<Effect, { kind: "contribute" }>;
}

/** What happens for each match. */
export type Sink =
  /** `append` does not look for the row, which is known to be new. `intern` looks only while it adds one that likely is. */
  | { readonly kind: "insert"; readonly atom: Atom; readonly method: "append" | "pairs" | "hash" | "intern" }
  /** Adds to a binary relation all the values of a set at once, a word at a time. */
  | { readonly kind: "unite"; readonly relation: string; readonly key: Term; readonly values: UnitedSet }
  /** With `isDistinct`, each row of the scan brings another trigger, which can spare looking it up. */
  | { readonly kind: "invent"; readonly origin: number; readonly invention: Invention; readonly isDistinct: boolean }
  | { readonly kind: "offer"; readonly atom: Atom; readonly generations: number; readonly isDistinct: boolean }
  | Aggregate
  /** With `oncePerGroup`, a group of the last probe is made equal in one pass, and later gives only its first row. */
  | {
      readonly kind: "equate";
      readonly rule: PlanRule;
      readonly terms: readonly [Term, Term];
      readonly oncePerGroup: boolean;
    }
  | { readonly kind: "violate"; readonly rule: PlanRule }
  /** Hands the values to the caller, who may stop the pipeline. */
  | { readonly kind: "visit"; readonly variables: readonly string[] }
  /** Notes that a fact has lost a derivation. */
  | { readonly kind: "suspect"; readonly atom: Atom }
  /** Notes that the scanned suspect has a derivation, and goes on to the next. */
  | { readonly kind: "support"; readonly relation: string };

export type UnitedSet =
  /** The scanned row says where the key's new values are packed. */
  | { readonly kind: "packed"; readonly start: string; readonly end: string }
  | { readonly kind: "stored"; readonly relation: string; readonly key: string };

export interface Pipeline {
  /** The id of the user's rule, if it evaluates one. */
  readonly origin?: number;
  /** How the driver's new rows reach the scan: as they stand, grouped by their first column, or one row for each such key. */
  readonly feed: "rows" | "keys" | "packedKeys";
  readonly operators: readonly Operator[];
  /** The join that it was lowered from. What is left of it decides whether a failed expression is an error. */
  readonly steps: readonly Step[];
  /** The Skolem functions that make endless nulls. */
  readonly cyclicSkolems?: readonly string[];
}

/** A rule of an update, which runs only for the rows of one relation. */
export interface DrivenRule extends PlanRule {
  /** The atom that those rows match. It need not be in the body. */
  readonly driver: AtomLiteral;
  readonly rows: string;
  /** `suspect` notes each head in place of adding it. `support` is driven by suspects, and finds those that it derives. */
  readonly purpose: "derive" | "suspect" | "support";
}

export function isDriven(rule: PlanRule): rule is DrivenRule {
  return "driver" in rule;
}
