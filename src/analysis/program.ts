import type { Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import type {
  Binding,
  Change,
  ExplanationRequests,
  Implementation,
  Mapping,
  Model,
  PostStep,
  TimeColumn,
} from "./declarations.js";
import type { Atom, ExternalRule, Rule } from "./rules.js";
import type { TimeSettings } from "./temporal/model.js";

export interface Predicate {
  readonly name: string;
  /** Undefined when no atom, mapping or model shows it: the source or the query that fills it then decides. */
  readonly arity: number | undefined;
  /** Its first definition, or else its first mention. */
  readonly span?: Span;
  /** The `@input` annotation, if it has one. */
  readonly input?: Span;
  /** The bindings that are read. */
  readonly sources: readonly Binding[];
  /** The bindings that are written. With both `@input` and `@output`, a binding is in both lists. */
  readonly targets: readonly Binding[];
  readonly mappings: readonly Mapping[];
  readonly model?: Model;
  readonly post: readonly PostStep[];
  readonly change?: Change;
  /** For each column, the first variable that a head of this predicate has there. */
  readonly headVariables: readonly (string | undefined)[];
  /** It stands for temporal syntax or alternatives, and is none of the user's predicates. */
  readonly isHelper?: boolean;
  /** It is the helper that collects the matches of a constraint. */
  readonly holdsViolations?: boolean;
  /** It is a helper that stands for some items of one body. An explanation shows those in its place. */
  readonly isPartOfBody?: boolean;
  /** Set if the program writes it with names: the name of each column that an explanation shows. */
  readonly shownNames?: readonly (string | undefined)[];
  /** Its `mappings` are the names that its atoms use, which its sources must have. Its last column numbers the rows. */
  readonly namesFromSource?: boolean;
  /** The predicate whose `-i` and `--facts-dir` files it reads, together with the columns of their intervals. */
  readonly readAs?: string;
  /** By position, the columns of its sources that hold the ends of those intervals. */
  readonly timeColumns?: ReadonlyMap<number, TimeColumn>;
}

/** Rules that depend on each other, and so reach their fixpoint together. */
export interface Stratum {
  /** What it derives. A predicate with rules is in exactly one stratum; the heads of one rule may be in several. */
  readonly predicates: readonly string[];
  /**
   * Ids of its rules. A rule with several heads is in the earliest stratum of any of them. An equality rule is in the
   * one stratum of all the predicates that can hold the nulls it merges, but for those derived wholly after it.
   */
  readonly rules: readonly number[];
  readonly recursive: boolean;
  /** Its facts hold on intervals. */
  readonly timed?: boolean;
  /** From `@tolerance`, by predicate. */
  readonly tolerances?: ReadonlyMap<string, number>;
  /** One that is not monotone reads only earlier strata. */
  readonly externals: readonly ExternalRule[];
  /**
   * For its predicates, the columns that carry a value which an aggregate in this recursion still improves. The engine
   * derives these predicates afresh from the final values. One whose rule tests such a value the wrong way, under
   * `@relaxedSafety`, is left out, so that what it derived on the way stays.
   */
  readonly improvingColumns: ReadonlyMap<string, readonly number[]>;
}

export interface ChaseAnalysis {
  /** `datalog` makes no nulls; `finite` is jointly acyclic; `warded` may be endless; `relaxed` has no guarantee. */
  readonly programClass: "datalog" | "finite" | "warded" | "relaxed";
  readonly warded: boolean;
  /** Sentences for `vadalog check` that say why. */
  readonly reasons: readonly string[];
  /** Rules, with existential variables or Skolem terms, whose nulls can flow back into their own body. */
  readonly cyclicRules: ReadonlySet<number>;
  /**
   * The Skolem functions, by name, and the existential rules, by id, whose nulls can be endless. A cyclic rule may also
   * make others, which stay finite.
   */
  readonly endlessMakers: ReadonlySet<string | number>;
  /**
   * For each rule that joins on endless nulls, the number of variables on which it does. A null is endless if a cyclic
   * rule made it or it was made from an endless one; the engine treats every other null as a constant.
   */
  readonly harmfulJoins: ReadonlyMap<number, number>;
  /**
   * By rule, the variables that can hold endless nulls. Set only for a warded program in which no external rule reads
   * such nulls.
   */
  readonly endlessVariables?: readonly (readonly string[])[];
}

export interface CheckedProgram {
  readonly predicates: ReadonlyMap<string, Predicate>;
  /** The ground facts of the program text. A fact with an expression in it is a rule with no atom in its body. */
  readonly facts: readonly ast.FactBlock[];
  readonly rules: readonly Rule[];
  readonly constraints: readonly Constraint[];
  /** In evaluation order. */
  readonly strata: readonly Stratum[];
  readonly chase: ChaseAnalysis;
  /** The predicates of `@output`, `@update` and `@delete`, once each, in the order written. */
  readonly outputs: readonly string[];
  readonly implementations: readonly Implementation[];
  readonly executionMode: "streaming" | "distributed";
  readonly relaxedSafety: boolean;
  readonly explanations: ExplanationRequests;
  /** Absent in a program without time. */
  readonly time?: TimeSettings;
  /** Every stand-alone annotation, for the features that read their own. */
  readonly annotations: readonly ast.Annotation[];
}

export interface Constraint {
  /** The rule whose head collects the matches. The sides of `#F :- a ; b.` have one each, with the same span. */
  readonly rule: number;
  readonly matches: Atom;
  /** The text of `@message`. */
  readonly message?: string;
  readonly onlyWarns: boolean;
}
