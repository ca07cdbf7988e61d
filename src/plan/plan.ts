// The logical plan: strata of rules with their effects. It is plain data, so it prints and crosses threads.
import type { AggregateLiteral, Atom, AtomLiteral, ExternalRule, Literal, Rule, Term } from "../analysis/rules.js";
import type { AggregateName } from "../functions/definition.js";
import type { Catalog } from "./helpers.js";

export type PlanLiteral = Exclude<Literal, AggregateLiteral>;

/** Remembers what each contributor has given to a group, so that it counts once. */
export interface Ledger {
  readonly name: string;
  readonly key: readonly Term[];
  /** The key is the match itself, which recursion can meet more than once. */
  readonly implicit: boolean;
}

export interface Contribution {
  readonly value?: Term;
  readonly ledger?: Ledger;
}

/** What a rule does with each match of its body. */
export type Effect =
  | { readonly kind: "insert"; readonly atom: Atom }
  /**
   * Puts a trigger before the gate of the atom's relation, which admits it now or makes it wait. The first of a shape
   * is admitted with its descendants, for this many `generations` in all, or 1.
   */
  | { readonly kind: "offer"; readonly atom: Atom; readonly generations?: number }
  | {
      readonly kind: "contribute";
      /** The aggregation's relation. */
      readonly relation: string;
      readonly group: readonly Term[];
      /** One for each of the aggregation's totals. */
      readonly inputs: readonly Contribution[];
      /** The body reads the stratum, so a contribution must not move a total the wrong way. */
      readonly recursive: boolean;
    }
  | { readonly kind: "equate"; readonly left: Term; readonly right: Term }
  | { readonly kind: "violate" };

/** Binds `variables` to nulls, the same ones for the same values of `frontier`. */
export interface Invention {
  readonly variables: readonly string[];
  readonly frontier: readonly string[];
  /** Its nulls are endless, whatever they are made from. */
  readonly cyclic?: boolean;
}

export interface PlanRule {
  /** The id of the user's rule that it came from. */
  readonly origin: number;
  readonly body: readonly PlanLiteral[];
  readonly invention?: Invention;
  /** The nulls that it makes can flow back into its body. */
  readonly cyclic?: boolean;
  /** The Skolem functions of its body whose nulls are endless, whatever they are made from. */
  readonly cyclicSkolems?: readonly string[];
  readonly effects: readonly Effect[];
  /** Its head holds at other times than its body. */
  readonly operator?: Rule["operator"];
}

/** Totals by group, which appear as one row a group in `relation`. */
export interface Aggregation {
  readonly relation: string;
  readonly origin: number;
  readonly groupColumns: readonly number[];
  readonly totals: readonly { readonly column: number; readonly aggregate: AggregateName }[];
  /** It shows its totals after every round and retires the outgrown ones. It is its relation's only writer. */
  readonly recursive: boolean;
  /**
   * A recursive one shows a total only if it has moved by more than this, and only once all else in the stratum has
   * reached its fixpoint. So the result depends neither on the order of the rules nor on the shards.
   */
  readonly tolerance?: number;
  /** Its one total is recursive, and until that is final it only goes into further contributions to itself. */
  readonly feedsOnlyItself?: boolean;
}

/** Further chase rounds, which release waiting triggers until joins on nulls can find nothing new. */
export interface Deepening {
  readonly gates: readonly string[];
  /** The strata to bring up to date in each round, in order. */
  readonly strata: readonly number[];
  /** The relations that the joins depend on. Only a new shape in one of these can lead to new matches. */
  readonly watched: readonly string[];
  /** The most variables on which one rule joins nulls. */
  readonly width: number;
}

/** Rows that are dealt out to the shards by the value of one column. */
export interface Slice {
  /** The name under which a shard sees its part. */
  readonly name: string;
  readonly source: string;
  readonly column: number;
}

/** How a stratum falls apart into shards that exchange nothing, because one value passes through every rule. */
export interface Sharding {
  /** For each relation that the stratum writes, the column with that value. */
  readonly pivots: ReadonlyMap<string, number>;
  /** Rules that run once, before the split. */
  readonly seeds: readonly PlanRule[];
  /** The other rules, reading slices where they read no relation of the stratum. */
  readonly rules: readonly PlanRule[];
  readonly slices: readonly Slice[];
}

export interface PlanStratum {
  /** The user's predicates that are finished after it. */
  readonly predicates: readonly string[];
  readonly recursive: boolean;
  /** Its facts hold on intervals. */
  readonly timed?: boolean;
  readonly rules: readonly PlanRule[];
  readonly externals: readonly ExternalRule[];
  readonly aggregations: readonly Aggregation[];
  /** Facts that change relation first, so that they can compete for a minimum or maximum. */
  readonly moves: readonly { readonly from: string; readonly to: string }[];
  /** Relations that may hold outgrown values, and are derived afresh from the final ones. */
  readonly rederived: readonly string[];
  /** What it derives may depend on which totals are passed on in which round. */
  readonly dependsOnOrder?: boolean;
  readonly deepening?: Deepening;
  readonly sharding?: Sharding;
  /** Relations that no later stratum reads. Those that are not wanted are freed. */
  readonly lastUses?: readonly string[];
}

/** A plan while passes still rewrite it. */
export interface Draft extends Catalog {
  readonly strata: readonly PlanStratum[];
  /** Relations whose facts are read after the run. */
  readonly wanted: ReadonlySet<string>;
  /** Predicates that can have facts which no rule derived. */
  readonly given: ReadonlySet<string>;
  /** Relations that do not get all their facts as they are: only those that are asked for, or with a blank column. */
  readonly partial: ReadonlySet<string>;
  /** For a rule that explanations show, by its id: atoms of demand, of which each match that the run drew on fits one. */
  readonly guards: ReadonlyMap<number, readonly AtomLiteral[]>;
}

export interface Plan extends Draft {
  /** The predicates on which something wanted, a constraint or an equality depends. */
  readonly needed: ReadonlySet<string>;
  /** The user's rules, by id. */
  readonly origins: readonly Rule[];
  /** The names of the user's own functions. */
  readonly implemented: ReadonlySet<string>;
  /** Whether a null made by a rule can be wanted. Nulls are named in the order of the rows, which then matters. */
  readonly showsMadeNulls: boolean;
}
