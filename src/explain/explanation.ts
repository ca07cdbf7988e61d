export interface RuleReference {
  /** The rule as it was written, on one line. */
  readonly text: string;
  /** Such as `main.vada:3`. Stored chase rows do not have it. */
  readonly place?: string;
}

/** Where a given fact was read, or where the program states it. */
export type Source = { readonly source: string; readonly row: number } | { readonly place: string };

export type StepKind =
  | "given"
  | "derived"
  /** A negated atom that holds. */
  | "absent"
  /** A condition, an assignment or a total, with its values. */
  | "condition"
  /** What a rule drew on, where that is no single fact. */
  | "note"
  /** A fact that does not hold. Its premises are the attempts to derive it. */
  | "missing"
  /** One rule's attempt. Its premises are what matched, and then what failed. */
  | "attempt"
  | "matched"
  | "failed";

/** A node of a derivation. */
export interface Step {
  readonly kind: StepKind;
  /** The fact or condition, as a program would write it. */
  readonly fact: string;
  /** The same in the words of its `@model`, if it has a description. */
  readonly verbalization: string;
  /** Positions in `Explanation.steps`, all before this step's own, in the order of the rule's body. */
  readonly premises: readonly number[];
  readonly rule?: RuleReference;
  /** Further rules that contribute to its total. */
  readonly otherRules?: readonly RuleReference[];
  readonly origin?: Source;
  /** What a reader is told about a note. */
  readonly remark?: string;
}

/** Derivations as a flat graph: each fact has one step, however often it is used. It is plain data. */
export interface Explanation {
  readonly question: string;
  readonly holds: boolean;
  /** One for each fact that answers the question, or else the one `missing` step. */
  readonly roots: readonly number[];
  readonly steps: readonly Step[];
}

/** A language model's rewording of an explanation. */
export interface Report {
  readonly model: string;
  readonly text: string;
}

/** The data, the program and the parameters of the run that is explained. */
export interface Evidence {
  readonly sources: readonly {
    readonly label: string;
    readonly predicate: string;
    readonly rows: number;
    readonly sha256: string;
    /** A table has no bytes to hash. */
    readonly isHashOfFacts: boolean;
  }[];
  readonly programFiles: readonly { readonly label: string; readonly sha256: string }[];
  readonly parameters: readonly { readonly name: string; readonly value: string }[];
}

export const NO_PREMISES: readonly number[] = [];

/** A step with no premises and no description. */
export function leaf(kind: StepKind, fact: string): Step {
  return { kind, fact, verbalization: fact, premises: NO_PREMISES };
}

/** Such as `shares.csv, row 4` or `main.vada:3`. */
export function placeOfStep({ origin, rule }: Step): string | undefined {
  if (!origin) return rule?.place;
  return "place" in origin ? origin.place : `${origin.source}, row ${origin.row}`;
}
