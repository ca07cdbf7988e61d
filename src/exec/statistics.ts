export interface RuleStatistics {
  /** The rule's id in the checked program. */
  readonly rule: number;
  readonly milliseconds: number;
  /** The matches of its body that the engine met. It may meet one twice, and passes over those that can add nothing. */
  readonly matches?: number;
  readonly facts: number;
  /** How many of `facts` are rows of helper relations, such as totals that are yet to be tested. */
  readonly helperFacts?: number;
  /** How many matches it gave to totals that are its head's facts. One rule of those that share them has the facts. */
  readonly contributions?: number;
}

export interface Statistics {
  readonly facts: number;
  readonly rounds: number;
  /** How many threads did some of the work. */
  readonly threads: number;
  readonly rules: readonly RuleStatistics[];
  /** The id of the Spark application, if that did the work. */
  readonly application?: string;
}
